//! Dates, times and durations, with the partial orders of XML Schema.

use std::cmp::Ordering;

use super::decimal::all_digits;

pub(super) const DAY: i128 = 86_400;
/// The largest time-zone offset, in seconds.
pub(super) const ZONE_REACH: i128 = 14 * 3600;
/// The leap year that stands in where a type has none.
pub(super) const STAND_IN_YEAR: i128 = 1972;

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
    pub(super) fn layout(self) -> &'static str {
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
pub(super) fn first_day(year: i128, month: i128) -> i128 {
    let months = year * 12 + month - 3;
    let (year, month) = (months.div_euclid(12), months.rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * month + 2) / 5
}

/// The year, month and day of a day number of [`first_day`].
pub(super) fn civil_date(day: i128) -> (i128, i128, i128) {
    let (era, day) = (day.div_euclid(146_097), day.rem_euclid(146_097) as i32);
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let day = day - (153 * month + 2) / 5 + 1;
    (era * 400 + i128::from(year + (month + 2) / 12), ((month + 2) % 12 + 1).into(), day.into())
}

struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn eat(&mut self, expected: char) -> bool {
        self.0.strip_prefix(expected).map(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, expected: char) -> Option<()> {
        self.eat(expected).then_some(())
    }

    fn digits(&mut self) -> &'a str {
        let digits;
        (digits, self.0) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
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
        Some(self.digits()).filter(|digits| !digits.is_empty()).map(|d| d.trim_end_matches('0'))
    }

    /// The year, counted so that the one before 1 is 0.
    fn year(&mut self) -> Option<i128> {
        let (negative, digits) = (self.eat('-'), self.digits());
        let year = number(digits).filter(|&year| year != 0)?;
        (digits.len() == 4 || digits.len() > 4 && !digits.starts_with('0')).then_some(if negative {
            1 - year
        } else {
            year
        })
    }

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
    pub(super) seconds: i128,
    fraction: Box<str>,
    pub(super) zoned: bool,
}

impl Moment {
    pub(super) fn parse(calendar: Calendar, text: &str) -> Option<Self> {
        let mut cursor = Cursor(text);
        let (mut year, mut month, mut day, mut time, mut fraction) = (STAND_IN_YEAR, 1, 1, 0, "");
        for field in calendar.layout().chars() {
            match field {
                'Y' => year = cursor.year()?,
                'M' => month = cursor.two_digits(1, 12)?,
                'D' => {
                    day =
                        cursor.two_digits(1, first_day(year, month + 1) - first_day(year, month))?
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
        if (time, fraction) > (DAY, "") {
            return None;
        }
        if calendar == Calendar::Time {
            time %= DAY;
        }
        let zoned = !cursor.0.is_empty();
        let offset = if !zoned || cursor.eat('Z') {
            0
        } else {
            let sign = if cursor.eat('+') { 1 } else { cursor.expect('-').map(|()| -1)? };
            sign * cursor.hours_and_minutes(14).filter(|&offset| offset <= ZONE_REACH)?
        };
        let seconds = (first_day(year, month) + day - 1) * DAY + time - offset;
        cursor.0.is_empty().then(|| Self { calendar, seconds, fraction: fraction.into(), zoned })
    }

    pub(super) fn calendar(&self) -> Calendar {
        self.calendar
    }

    /// The digits of the fraction of a second, without trailing zeros.
    pub(super) fn fraction(&self) -> &str {
        &self.fraction
    }

    /// A moment without a zone may lie in any, so it is unordered against those near it.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        let reach = if self.zoned == other.zoned { 0 } else { ZONE_REACH };
        let shifted =
            |by| (self.seconds + by, &self.fraction).cmp(&(other.seconds, &other.fraction));
        Some(shifted(reach)).filter(|&order| order == shifted(-reach))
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

impl Duration {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut cursor = Cursor(text);
        let negative = cursor.eat('-');
        cursor.expect('P')?;
        if text.ends_with(['P', 'T']) {
            return None;
        }
        let (mut months, mut seconds, mut fraction) = (0, 0, "");
        let mut units = [('Y', 12, 0), ('M', 1, 0), ('D', 0, DAY)].into_iter();
        let mut in_time = false;
        while !cursor.0.is_empty() {
            if !in_time && cursor.eat('T') {
                (in_time, units) = (true, [('H', 0, 3600), ('M', 0, 60), ('S', 0, 1)].into_iter());
            }
            let count = number(cursor.digits())?;
            let has_point = cursor.0.starts_with('.');
            fraction = cursor.fraction()?;
            let (unit, in_months, in_seconds) = units.find(|&(unit, ..)| cursor.eat(unit))?;
            if has_point && unit != 'S' {
                return None;
            }
            months += count * in_months;
            seconds += count * in_seconds;
        }
        let negative = negative && (months, seconds, fraction) != (0, 0, "");
        Some(Self { negative, months, seconds, fraction: fraction.into() })
    }

    /// The digits of the fraction of a second, without trailing zeros.
    pub(super) fn fraction(&self) -> &str {
        &self.fraction
    }

    /// The signed months and whole seconds.
    pub(super) fn parts(&self) -> (i128, i128) {
        if self.negative { (-self.months, -self.seconds) } else { (self.months, self.seconds) }
    }

    /// Months vary in length: an order holds only if it does from each of four set dates.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.negative != other.negative {
            return Some(other.negative.cmp(&self.negative));
        }
        let orders = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].map(|(year, month)| {
            let length = |duration: &Self| {
                let days = first_day(year, month + duration.parts().0) - first_day(year, month);
                days.abs() * DAY + duration.seconds
            };
            length(self).cmp(&length(other)).then_with(|| self.fraction.cmp(&other.fraction))
        });
        let order = orders.iter().all(|&order| order == orders[0]).then_some(orders[0])?;
        Some(if self.negative { order.reverse() } else { order })
    }
}
