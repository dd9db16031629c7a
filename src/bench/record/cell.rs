//! Values as the text of one cell, in spellings that survive a spreadsheet, pandas and R.

use std::str::FromStr;

use super::{Engine, Experiment, PeerSetting, Scale, Status, Tool, Verdict};
use crate::checker::Count;
use crate::space::Fairness;

/// A spreadsheet takes a cell that starts with one of these for a formula of its own, and the
/// paper's formulas can start with `-`. A leading apostrophe keeps such a cell text.
const NEEDS_APOSTROPHE: [char; 5] = ['=', '+', '-', '@', '\''];

/// What a spreadsheet leaves in a cell that it failed to compute.
const SPREADSHEET_ERRORS: [&str; 5] = ["#NAME?", "#VALUE!", "#REF!", "#ERROR!", "Err:5"];

/// How R and pandas spell an empty cell.
const NOT_AVAILABLE: [&str; 4] = ["", "NA", "<NA>", "nan"];

/// Not a space, which some locales read as the separator of thousands.
const LIST_SEPARATOR: &str = "|";

pub(super) trait Cell: Sized {
    /// Whether a file may lack the column altogether.
    const OPTIONAL: bool = false;

    fn write(&self) -> String;

    /// The error says what was expected.
    fn read(text: &str) -> Result<Self, String>;
}

impl Cell for String {
    fn write(&self) -> String {
        // One line a row is what lets a reader tell a torn row from a damaged file.
        let line = self.replace(char::is_control, " ");
        let line = line.trim();
        if line.starts_with(NEEDS_APOSTROPHE) { format!("'{line}") } else { line.to_owned() }
    }

    fn read(text: &str) -> Result<Self, String> {
        if SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error)) {
            return Err("text; a spreadsheet has replaced it with an error".to_owned());
        }
        let escaped = text.strip_prefix('\'').filter(|rest| rest.starts_with(NEEDS_APOSTROPHE));
        Ok(escaped.unwrap_or(text).to_owned())
    }
}

/// `yes` and `no`, because spreadsheets translate `true` and `false`.
impl Cell for bool {
    fn write(&self) -> String {
        if *self { "yes" } else { "no" }.to_owned()
    }

    fn read(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "yes" => Ok(true),
            "no" => Ok(false),
            _ => Err("yes or no".to_owned()),
        }
    }
}

impl Cell for f64 {
    fn write(&self) -> String {
        format!("{self:.6}")
    }

    fn read(text: &str) -> Result<Self, String> {
        let number = text.replace(',', ".").parse().ok();
        number
            .filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0)
            .ok_or_else(|| "a number of seconds, with no separator of thousands".to_owned())
    }
}

macro_rules! named_values {
    ($($type:ty),*) => {$(
        impl Cell for $type {
            fn write(&self) -> String {
                self.name().to_owned()
            }

            fn read(text: &str) -> Result<Self, String> {
                let value = Self::ALL.into_iter().find(|v| v.name().eq_ignore_ascii_case(text));
                value.ok_or_else(|| format!("one of {}", Self::ALL.map(Self::name).join(", ")))
            }
        }
    )*};
}
named_values!(Engine, Experiment, Fairness, PeerSetting, Scale, Status, Tool, Verdict);

macro_rules! whole_numbers {
    ($($type:ty: $parse:expr),*) => {$(
        impl Cell for $type {
            fn write(&self) -> String {
                self.to_string()
            }

            fn read(text: &str) -> Result<Self, String> {
                let digits = as_digits(text).unwrap_or_else(|| text.to_owned());
                $parse(&digits).ok_or_else(|| expected_whole_number(text))
            }
        }
    )*};
}
whole_numbers!(u32: parsed, u64: parsed, usize: parsed, Count: Count::parse);

fn parsed<T: FromStr>(digits: &str) -> Option<T> {
    digits.parse().ok()
}

/// A whole number that was kept as a float: pandas does that to a column with gaps, and R to large
/// numbers. Gives `None` where digits may have been lost.
fn as_digits(text: &str) -> Option<String> {
    let (number, exponent) = match text.split_once('e') {
        Some((number, exponent)) => (number, exponent.parse::<u8>().ok()?.into()),
        None => (text, 0),
    };
    let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, ""));
    let (moved, rest) = fraction.split_at_checked(fraction.len().min(exponent))?;
    let digits = format!("{whole}{moved:0<exponent$}");
    // Within 64 bits, R writes an exponent only where that is exact and shorter, as in `1e+05`.
    let is_exact = moved.len() == exponent || (text.len() + 1..=20).contains(&digits.len());
    let may_be_thousands = exponent == 0 && number.ends_with(",000");
    let is_whole = !whole.is_empty() && rest.bytes().all(|digit| digit == b'0');
    (is_whole && is_exact && !may_be_thousands).then_some(digits)
}

fn expected_whole_number(text: &str) -> String {
    let rounded = text.to_ascii_uppercase().contains("E+");
    let advice = if rounded { "; a spreadsheet has rounded it" } else { ", in digits alone" };
    format!("a whole number{advice}")
}

impl<T: Cell> Cell for Option<T> {
    const OPTIONAL: bool = true;

    fn write(&self) -> String {
        self.as_ref().map(T::write).unwrap_or_default()
    }

    fn read(text: &str) -> Result<Self, String> {
        if NOT_AVAILABLE.contains(&text) { Ok(None) } else { T::read(text).map(Some) }
    }
}

impl<T: Cell> Cell for Vec<T> {
    const OPTIONAL: bool = true;

    fn write(&self) -> String {
        self.iter().map(T::write).collect::<Vec<_>>().join(LIST_SEPARATOR)
    }

    fn read(text: &str) -> Result<Self, String> {
        let text = if NOT_AVAILABLE.contains(&text) { "" } else { text };
        text.split_terminator(LIST_SEPARATOR).map(T::read).collect()
    }
}
