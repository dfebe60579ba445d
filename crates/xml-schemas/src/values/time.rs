//! Dates, times and durations, with the partial orders of XML Schema.
//!
//! A date or time of any type is kept as the second at which it begins, in the proleptic Gregorian
//! calendar. The arithmetic starts each year on 1 March. The leap day then comes last, and the
//! lengths of the months follow one rule: every five months have 153 days.

use std::cmp::Ordering;

use super::decimal::all_digits;
use crate::version::XsdVersion;

/// The seconds of a day.
pub(crate) const DAY: i128 = 86_400;
/// The largest time-zone offset, in seconds.
pub(crate) const ZONE_REACH: i128 = 14 * 3600;
/// The leap year that stands in where a type has none.
pub(crate) const STAND_IN_YEAR: i128 = 1972;

/// The fields that a date or time type has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Calendar {
    DateTime,
    Time,
    Date,
    YearMonth,
    Year,
    MonthDay,
    Day,
    Month,
}

impl Calendar {
    /// The lexical form, with `Y`, `M`, `D` and `t` (time of day) for the fields.
    pub(crate) fn layout(self) -> &'static str {
        match self {
            Self::DateTime => "Y-M-DTt",
            Self::Time => "t",
            Self::Date => "Y-M-D",
            Self::YearMonth => "Y-M",
            Self::Year => "Y",
            Self::MonthDay => "--M-D",
            Self::Day => "---D",
            Self::Month => "--M",
        }
    }
}

/// Days from 1 March of year 0 to the first day of `month` (from 1) in `year`.
pub(crate) fn first_day(year: i128, month: i128) -> i128 {
    let months = year * 12 + month - 3;
    let year = months.div_euclid(12);
    let month = months.rem_euclid(12);
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * month + 2) / 5
}

/// The year, month and day of a day number of [`first_day`].
pub(crate) fn civil_date(day: i128) -> (i128, i128, i128) {
    // The calendar repeats after an era of 400 years.
    const DAYS_PER_ERA: i128 = 146_097;
    let era = day.div_euclid(DAYS_PER_ERA);
    let day_of_era = day.rem_euclid(DAYS_PER_ERA) as i32;
    // Without the leap days, one in 4 years but not in 100 but again in 400, each year has 365.
    let leap_days = day_of_era / 1460 - day_of_era / 36_524 + day_of_era / 146_096;
    let year_of_era = (day_of_era - leap_days) / 365;
    let day_of_year = day_of_era - (365 * year_of_era + year_of_era / 4 - year_of_era / 100);
    let month_from_march = (5 * day_of_year + 2) / 153;
    let day_of_month = day_of_year - (153 * month_from_march + 2) / 5 + 1;
    // January and February belong to the next civil year.
    let month_from_january = month_from_march + 2;
    let year = era * 400 + i128::from(year_of_era + month_from_january / 12);
    let month = month_from_january % 12 + 1;
    (year, month.into(), day_of_month.into())
}

/// The text that is left to read. A method that gives `None` has found it malformed.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    /// Skips `expected` if it comes next, and tells whether it did.
    fn eat(&mut self, expected: char) -> bool {
        let Some(rest) = self.0.strip_prefix(expected) else { return false };
        self.0 = rest;
        true
    }

    fn expect(&mut self, expected: char) -> Option<()> {
        if self.eat(expected) { Some(()) } else { None }
    }

    fn digits(&mut self) -> &'a str {
        let count = self.0.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.0.split_at(count);
        self.0 = rest;
        digits
    }

    fn two_digits(&mut self, min: i128, max: i128) -> Option<i128> {
        let digits = self.0.get(..2).filter(|digits| all_digits(digits))?;
        self.0 = &self.0[2..];
        digits.parse().ok().filter(|number| (min..=max).contains(number))
    }

    /// The digits after a decimal point, if there is one, without trailing zeros.
    fn fraction(&mut self) -> Option<&'a str> {
        if !self.eat('.') {
            return Some("");
        }
        let digits = self.digits();
        if digits.is_empty() {
            return None;
        }
        Some(digits.trim_end_matches('0'))
    }

    /// The year, counted so that the one before 1 is 0.
    fn year(&mut self, version: XsdVersion) -> Option<i128> {
        let negative = self.eat('-');
        let digits = self.digits();
        let year = number(digits)?;
        // It is padded to four digits and no further.
        let is_padded_right = digits.len() == 4 || (digits.len() > 4 && !digits.starts_with('0'));
        if !is_padded_right {
            return None;
        }
        match version {
            // It has no year 0, so its year -1 is the one before 1.
            XsdVersion::V1_0 if year == 0 => None,
            XsdVersion::V1_0 if negative => Some(1 - year),
            _ => Some(if negative { -year } else { year }),
        }
    }

    /// The offset of a time zone in seconds.
    fn zone(&mut self) -> Option<i128> {
        if self.eat('Z') {
            return Some(0);
        }
        let is_east = self.eat('+');
        if !is_east {
            self.expect('-')?;
        }
        let offset = self.hours_and_minutes(14).filter(|&offset| offset <= ZONE_REACH)?;
        Some(if is_east { offset } else { -offset })
    }

    /// Reads `hh:mm`, and gives it in seconds.
    fn hours_and_minutes(&mut self, max_hour: i128) -> Option<i128> {
        let hours = self.two_digits(0, max_hour)?;
        self.expect(':')?;
        Some(hours * 3600 + self.two_digits(0, 59)? * 60)
    }
}

/// A field's number. The cap keeps all later arithmetic inside `i128`.
fn number(digits: &str) -> Option<i128> {
    digits.parse().ok().filter(|&number| number < 10i128.pow(28))
}

/// The instant at which a date or time begins.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Moment {
    calendar: Calendar,
    /// Since day 0 of [`first_day`]; in UTC if `zoned`.
    pub(crate) seconds: i128,
    fraction: Box<str>,
    pub(super) zoned: bool,
}

impl Moment {
    /// Reads it as XSD 1.0 does.
    pub(super) fn parse(calendar: Calendar, text: &str) -> Option<Self> {
        Self::parse_in(XsdVersion::V1_0, calendar, text)
    }

    pub(super) fn parse_in(version: XsdVersion, calendar: Calendar, text: &str) -> Option<Self> {
        let mut cursor = Cursor(text);
        let mut year = STAND_IN_YEAR;
        let mut month = 1;
        let mut day = 1;
        let mut time = 0;
        let mut fraction = "";
        for field in calendar.layout().chars() {
            match field {
                'Y' => year = cursor.year(version)?,
                'M' => month = cursor.two_digits(1, 12)?,
                'D' => {
                    let days_in_month = first_day(year, month + 1) - first_day(year, month);
                    day = cursor.two_digits(1, days_in_month)?;
                }
                't' => {
                    time = cursor.hours_and_minutes(24)?;
                    cursor.expect(':')?;
                    time += cursor.two_digits(0, 59)?;
                    fraction = cursor.fraction()?;
                }
                literal => cursor.expect(literal)?,
            }
        }
        // The hour 24 stands only in 24:00:00, the start of the next day.
        if time > DAY || (time == DAY && !fraction.is_empty()) {
            return None;
        }
        if calendar == Calendar::Time {
            time %= DAY;
        }
        let zoned = !cursor.0.is_empty();
        let offset = if zoned { cursor.zone()? } else { 0 };
        if !cursor.0.is_empty() {
            return None;
        }
        let seconds = (first_day(year, month) + day - 1) * DAY + time - offset;
        Some(Self { calendar, seconds, fraction: fraction.into(), zoned })
    }

    pub(crate) fn calendar(&self) -> Calendar {
        self.calendar
    }

    /// The digits of the fraction of a second, without trailing zeros.
    pub(crate) fn fraction(&self) -> &str {
        &self.fraction
    }

    /// The offset in seconds of the zone that `text`, which spells this moment, ends in.
    pub(crate) fn offset_in(&self, text: &str) -> Option<i128> {
        if !self.zoned {
            return None;
        }
        let length = if text.ends_with('Z') { 1 } else { "+00:00".len() };
        Cursor(&text[text.len() - length..]).zone()
    }

    /// A moment without a zone may lie in any, so it is unordered against those near it.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        let reach = if self.zoned == other.zoned { 0 } else { ZONE_REACH };
        let shifted =
            |by| (self.seconds + by, &self.fraction).cmp(&(other.seconds, &other.fraction));
        let at_latest = shifted(reach);
        let at_earliest = shifted(-reach);
        (at_latest == at_earliest).then_some(at_latest)
    }
}

/// A number of months and a number of seconds, with one sign.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Duration {
    negative: bool,
    months: i128,
    seconds: i128,
    fraction: Box<str>,
}

/// A unit of a duration, and what one of it is worth.
struct Unit {
    letter: char,
    months: i128,
    seconds: i128,
}

const DATE_UNITS: [Unit; 3] = [
    Unit { letter: 'Y', months: 12, seconds: 0 },
    Unit { letter: 'M', months: 1, seconds: 0 },
    Unit { letter: 'D', months: 0, seconds: DAY },
];
const TIME_UNITS: [Unit; 3] = [
    Unit { letter: 'H', months: 0, seconds: 3600 },
    Unit { letter: 'M', months: 0, seconds: 60 },
    Unit { letter: 'S', months: 0, seconds: 1 },
];

/// The years and months from which XML Schema compares durations. The months after them differ most in length.
const REFERENCE_MONTHS: [(i128, i128); 4] = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)];

impl Duration {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut cursor = Cursor(text);
        let negative = cursor.eat('-');
        cursor.expect('P')?;
        if text.ends_with(['P', 'T']) {
            return None;
        }
        let mut months = 0;
        let mut seconds = 0;
        let mut fraction = "";
        // Finding a unit uses up those before it, so they must come in order.
        let mut units = DATE_UNITS.iter();
        let mut in_time = false;
        while !cursor.0.is_empty() {
            if !in_time && cursor.eat('T') {
                in_time = true;
                units = TIME_UNITS.iter();
            }
            let count = number(cursor.digits())?;
            let has_point = cursor.0.starts_with('.');
            fraction = cursor.fraction()?;
            let unit = units.find(|unit| cursor.eat(unit.letter))?;
            if has_point && unit.letter != 'S' {
                return None;
            }
            months += count * unit.months;
            seconds += count * unit.seconds;
        }
        let is_zero = months == 0 && seconds == 0 && fraction.is_empty();
        let negative = negative && !is_zero;
        Some(Self { negative, months, seconds, fraction: fraction.into() })
    }

    /// The digits of the fraction of a second, without trailing zeros.
    pub(crate) fn fraction(&self) -> &str {
        &self.fraction
    }

    /// The signed months and whole seconds.
    pub(crate) fn parts(&self) -> (i128, i128) {
        if self.negative { (-self.months, -self.seconds) } else { (self.months, self.seconds) }
    }

    /// Months vary in length: an order holds only if it does from each of four set dates.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.negative != other.negative {
            return Some(other.negative.cmp(&self.negative));
        }
        let orders = REFERENCE_MONTHS.map(|(year, month)| {
            let length = |duration: &Self| {
                let days = first_day(year, month + duration.parts().0) - first_day(year, month);
                days.abs() * DAY + duration.seconds
            };
            length(self).cmp(&length(other)).then_with(|| self.fraction.cmp(&other.fraction))
        });
        let order = orders[0];
        if orders.iter().any(|&other| other != order) {
            return None;
        }
        Some(if self.negative { order.reverse() } else { order })
    }
}
