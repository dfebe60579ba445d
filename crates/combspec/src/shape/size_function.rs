//! Bounds that depend on the size.

use std::fmt;
use std::str::FromStr;

use tree_core::{InputError, Limit, Source};

/// A number, or a function of the size `n` such as `2*log2(n)` or `sqrt(n) + 1`.
///
/// It may use `+ - * / ^`, brackets, `log2`, `log10`, `ln`, `log` (base 2), `sqrt`, `floor`, `ceil`, `min`
/// and `max`. The value is rounded down, and one below 0 counts as 0.
///
/// ```
/// let bound: combspec::SizeFunction = "2*log2(n)".parse()?;
/// assert_eq!([1, 8, 1000].map(|n| bound.at(n)), [0, 6, 19]);
/// # Ok::<(), combspec::tree_core::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct SizeFunction {
    text: String,
    /// In postfix order.
    steps: Vec<Step>,
}

/// An instruction of the stack machine that evaluates a [`SizeFunction`].
#[derive(Clone, Copy, Debug)]
enum Step {
    Number(f64),
    Size,
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

/// Results this close to an integer are that integer, on every platform.
const ROUNDING: f64 = 1e-9;

/// A name comes before those that begin it, as the parser takes the first that fits.
const FUNCTIONS: [(&str, Step); 9] = [
    ("log2", Step::Unary(f64::log2)),
    ("log10", Step::Unary(f64::log10)),
    ("log", Step::Unary(f64::log2)),
    ("ln", Step::Unary(f64::ln)),
    ("sqrt", Step::Unary(f64::sqrt)),
    ("floor", Step::Unary(|x| (x + ROUNDING).floor())),
    ("ceil", Step::Unary(|x| (x - ROUNDING).ceil())),
    ("min", Step::Binary(f64::min)),
    ("max", Step::Binary(f64::max)),
];

/// From the loosest to the tightest.
const OPERATORS: [[(&str, Step); 2]; 2] = [
    [("+", Step::Binary(|a, b| a + b)), ("-", Step::Binary(|a, b| a - b))],
    [("*", Step::Binary(|a, b| a * b)), ("/", Step::Binary(|a, b| a / b))],
];

impl SizeFunction {
    /// The bound for members of `size`, in time linear in the expression.
    pub fn at(&self, size: u64) -> u64 {
        let mut stack = Vec::new();
        for step in &self.steps {
            let mut pop = || stack.pop().unwrap_or(0.0);
            let value = match *step {
                Step::Number(number) => number,
                Step::Size => size as f64,
                Step::Unary(function) => function(pop()),
                Step::Binary(function) => {
                    let right = pop();
                    function(pop(), right)
                }
            };
            stack.push(value);
        }
        // The cast rounds down, and turns negative numbers and NaN into 0.
        (stack[0] + ROUNDING) as u64
    }

    pub(crate) fn is_constant(&self) -> bool {
        !self.steps.iter().any(|step| matches!(step, Step::Size))
    }
}

impl From<u64> for SizeFunction {
    fn from(bound: u64) -> Self {
        Self { text: bound.to_string(), steps: vec![Step::Number(bound as f64)] }
    }
}

impl fmt::Display for SizeFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl FromStr for SizeFunction {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let mut parser = Parser { rest: text.trim_start(), steps: Vec::new(), depth: 0 };
        if let Err(what) = parser.whole() {
            let at = text.len() - parser.rest.len();
            return Err(
                Source::new("the bound", text).error(at..at + 1, format!("expected {what}"))
            );
        }
        Ok(Self { text: text.to_owned(), steps: parser.steps })
    }
}

/// It is stored as its text. Needs the feature `serde`.
#[cfg(feature = "serde")]
impl serde::Serialize for SizeFunction {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

/// Needs the feature `serde`.
#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for SizeFunction {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(serde::de::Error::custom)
    }
}

/// A recursive-descent parser that writes steps in postfix order. An error is what was expected.
struct Parser<'a> {
    rest: &'a str,
    steps: Vec<Step>,
    depth: u64,
}

impl Parser<'_> {
    fn whole(&mut self) -> Result<(), &'static str> {
        self.operation(0)?;
        if self.rest.is_empty() { Ok(()) } else { Err("an operator") }
    }

    /// Operands that are joined by the [`OPERATORS`] of `level`, from left to right.
    fn operation(&mut self, level: usize) -> Result<(), &'static str> {
        let Some(operators) = OPERATORS.get(level) else { return self.power() };
        self.operation(level + 1)?;
        while let Some(&(_, step)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            self.operation(level + 1)?;
            self.steps.push(step);
        }
        Ok(())
    }

    /// An operand with any exponents, which group to the right.
    fn power(&mut self) -> Result<(), &'static str> {
        self.depth += 1;
        if self.depth > Limit::Nesting.default_value() {
            return Err("less nesting");
        }
        self.operand()?;
        if self.eat("^") {
            self.power()?;
            self.steps.push(Step::Binary(f64::powf));
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<(), &'static str> {
        let function = FUNCTIONS.into_iter().find(|(name, _)| self.eat(name)).map(|(_, step)| step);
        if self.eat("(") {
            self.operation(0)?;
            if let Some(Step::Binary(_)) = function {
                if !self.eat(",") {
                    return Err("`,`");
                }
                self.operation(0)?;
            }
            self.steps.extend(function);
            return if self.eat(")") { Ok(()) } else { Err("`)`") };
        }
        if function.is_some() {
            return Err("`(`");
        }
        if self.eat("n") {
            self.steps.push(Step::Size);
            return Ok(());
        }
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let number = self.rest[..self.rest.len() - after.len()].parse();
        self.steps.push(Step::Number(number.map_err(|_| "a number, `n` or a function")?));
        self.rest = after.trim_start();
        Ok(())
    }

    /// Skips `text` and the space after it, if it comes next.
    fn eat(&mut self, text: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(text) else { return false };
        self.rest = rest.trim_start();
        true
    }
}
