//! The table of figures: one row for each schema set, and how they stand to their targets.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// The least percentage of the reachable names that balanced samples must show.
pub(super) const LEAST_NAMES: f64 = 90.0;
/// The greatest percentage of the elements that may have a needless `xsi:type`.
pub(super) const MOST_NEEDLESS: f64 = 10.0;
/// The total variation distance that samples must stay under, from the document that they are like.
pub(super) const MOST_DISTANCE: f64 = 0.1;
/// The least percentage of its names that the median schema must show.
const MEDIAN_NAMES: f64 = 98.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Column {
    Reachable,
    Names,
    Needless,
    Like,
    /// Any figure here says that the large samples are valid.
    Large,
    Example,
    ItemDocuments,
    ItemSeconds,
    TransitionDocuments,
    TransitionSeconds,
    FitSeconds,
    FitMemory,
    Rate,
    CompareSeconds,
    CompareMemory,
}

/// Each column with its heading and its number of decimals.
const COLUMNS: [(Column, &str, usize); 15] = [
    (Column::Reachable, "names", 0),
    (Column::Names, "seen %", 1),
    (Column::Needless, "xsi:type %", 1),
    (Column::Like, "like", 3),
    (Column::Large, "large", 0),
    (Column::Example, "example", 0),
    (Column::ItemDocuments, "items", 0),
    (Column::ItemSeconds, "items s", 2),
    (Column::TransitionDocuments, "transitions", 0),
    (Column::TransitionSeconds, "transitions s", 2),
    (Column::FitSeconds, "fit s", 2),
    (Column::FitMemory, "fit MiB", 0),
    (Column::Rate, "rate", 2),
    (Column::CompareSeconds, "compare s", 2),
    (Column::CompareMemory, "compare MiB", 0),
];

#[derive(Clone, Copy, Debug)]
enum Statistic {
    Minimum,
    Median,
    Maximum,
}

impl Statistic {
    fn name(self) -> &'static str {
        match self {
            Self::Minimum => "minimum",
            Self::Median => "median",
            Self::Maximum => "maximum",
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Bound {
    AtLeast(f64),
    AtMost(f64),
}

const TARGETS: [(&str, Column, Statistic, Bound); 12] = [
    ("names seen, in %", Column::Names, Statistic::Minimum, Bound::AtLeast(LEAST_NAMES)),
    ("names seen, in %", Column::Names, Statistic::Median, Bound::AtLeast(MEDIAN_NAMES)),
    ("needless xsi:type, in %", Column::Needless, Statistic::Maximum, Bound::AtMost(MOST_NEEDLESS)),
    ("distance under --like", Column::Like, Statistic::Maximum, Bound::AtMost(MOST_DISTANCE)),
    ("seconds to cover items", Column::ItemSeconds, Statistic::Maximum, Bound::AtMost(10.0)),
    (
        "seconds to cover transitions",
        Column::TransitionSeconds,
        Statistic::Maximum,
        Bound::AtMost(10.0),
    ),
    ("seconds to load and fit", Column::FitSeconds, Statistic::Median, Bound::AtMost(1.0)),
    ("seconds to load and fit", Column::FitSeconds, Statistic::Maximum, Bound::AtMost(10.0)),
    ("MiB to load and fit", Column::FitMemory, Statistic::Maximum, Bound::AtMost(1024.0)),
    ("balanced rate over uniform", Column::Rate, Statistic::Minimum, Bound::AtLeast(0.5)),
    ("seconds to compare", Column::CompareSeconds, Statistic::Maximum, Bound::AtMost(5.0)),
    ("MiB to compare", Column::CompareMemory, Statistic::Maximum, Bound::AtMost(1024.0)),
];

type Rows = BTreeMap<String, BTreeMap<Column, f64>>;

/// The figures so far, by the name of their set.
#[derive(Debug, Default)]
pub(super) struct Figures(Mutex<Rows>);

impl Figures {
    pub(super) fn record(&self, set: &str, column: Column, figure: f64) {
        let mut rows = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        rows.entry(set.to_owned()).or_default().insert(column, figure);
    }

    fn statistic(&self, column: Column, statistic: Statistic) -> Option<f64> {
        let rows = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut figures: Vec<_> =
            rows.values().filter_map(|row| row.get(&column).copied()).collect();
        figures.sort_by(f64::total_cmp);
        let last = figures.len().checked_sub(1)?;
        Some(match statistic {
            Statistic::Minimum => figures[0],
            Statistic::Median => f64::midpoint(figures[last / 2], figures[last.div_ceil(2)]),
            Statistic::Maximum => figures[last],
        })
    }

    /// Whether the median share of the names misses its target, which no single check can see.
    pub(super) fn misses_median(&self) -> bool {
        self.statistic(Column::Names, Statistic::Median).is_some_and(|names| names < MEDIAN_NAMES)
    }

    /// Prints the table in Markdown, if it has a row.
    pub(super) fn print_table(&self) {
        let rows = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if rows.is_empty() {
            return;
        }
        println!();
        print_row("schema", COLUMNS.map(|(_, heading, _)| heading.to_owned()));
        print_row("---", COLUMNS.map(|_| "---:".to_owned()));
        for (set, row) in &rows {
            print_row(set, cells(|column| row.get(&column).copied()));
        }
        for statistic in [Statistic::Minimum, Statistic::Median, Statistic::Maximum] {
            print_row(statistic.name(), cells(|column| self.statistic(column, statistic)));
        }
    }

    pub(super) fn print_targets(&self) {
        println!();
        for (what, column, statistic, bound) in TARGETS {
            let Some(figure) = self.statistic(column, statistic) else { continue };
            let (is_met, target) = match bound {
                Bound::AtLeast(least) => (figure >= least, format!("at least {least}")),
                Bound::AtMost(most) => (figure <= most, format!("at most {most}")),
            };
            let verdict = if is_met { "met" } else { "MISSED" };
            println!(
                "{verdict}: {what}: the {} is {figure:.3}, and is to be {target}",
                statistic.name()
            );
        }
    }
}

fn cells(figure_in: impl Fn(Column) -> Option<f64>) -> [String; COLUMNS.len()] {
    COLUMNS.map(|(column, _, decimals)| match figure_in(column) {
        None => "-".to_owned(),
        Some(_) if column == Column::Large => "valid".to_owned(),
        Some(figure) => format!("{figure:.decimals$}"),
    })
}

fn print_row(name: &str, cells: [String; COLUMNS.len()]) {
    let mut line = format!("| {name:<18} |");
    for (cell, (_, heading, _)) in cells.iter().zip(COLUMNS) {
        line += &format!(" {cell:>width$} |", width = heading.len().max(5));
    }
    println!("{line}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_of_an_even_number_lies_between_the_middle_two() {
        let figures = Figures::default();
        for (set, names) in [("a", 100.0), ("b", 90.0), ("c", 99.0), ("d", 96.0)] {
            figures.record(set, Column::Names, names);
        }
        assert_eq!(figures.statistic(Column::Names, Statistic::Median), Some(97.5));
        assert!(figures.misses_median());
        figures.record("e", Column::Names, 98.0);
        assert!(!figures.misses_median());
    }
}
