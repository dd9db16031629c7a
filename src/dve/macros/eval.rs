//! The expressions of `eval`: C's operators and `**` on 32 bits, by Dijkstra's shunting yard.

use crate::dve::limits::MACRO_DEPTH;
use crate::dve::model::UnaryOp;
use crate::dve::syntax::expressions::{binary_operator, unary_operator};
use crate::dve::syntax::tokens::{is_blank, is_number};
use crate::dve::text::word_at;

/// From the loosest to the tightest. A single `=` compares too.
const BINARY: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!=", "="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
    &["**"],
];

pub enum Mistake<'t> {
    /// This cannot stand where it does. It is empty at the end.
    Token(&'t str),
    /// The expression is well formed, but has no value.
    Undefined(&'static str),
}

/// A fault is a value too, since `&&` and `||` may yet ignore it.
type Value = Result<i32, &'static str>;

/// What waits for the operand to its right.
enum Pending<'t> {
    Parenthesis,
    /// `None` for `+`.
    Unary(Option<UnaryOp>),
    Binary {
        left: Value,
        operator: &'t str,
        level: usize,
    },
}

pub fn evaluate(mut text: &str) -> Result<i32, Mistake<'_>> {
    let mut pending = Vec::new();
    while pending.len() <= MACRO_DEPTH {
        let mut value = match token(&mut text) {
            "(" => {
                pending.push(Pending::Parenthesis);
                continue;
            }
            operator @ ("+" | "-" | "~" | "!") => {
                pending.push(Pending::Unary(unary_operator(operator)));
                continue;
            }
            token => Ok(literal(token).ok_or(Mistake::Token(token))?),
        };
        let operator = loop {
            let token = token(&mut text);
            if !matches!(token, ")" | "") {
                break token;
            }
            value = reduce(&mut pending, value, 0);
            match (token, pending.pop()) {
                (")", Some(_)) => {}
                ("", None) => return value.map_err(Mistake::Undefined),
                _ => return Err(Mistake::Token(token)),
            }
        };
        let level = level(operator).ok_or(Mistake::Token(operator))?;
        // Only `**` groups to the right.
        let left = reduce(&mut pending, value, level + usize::from(operator == "**"));
        pending.push(Pending::Binary { left, operator, level });
    }
    Err(Mistake::Undefined("it is nested too deeply"))
}

fn level(operator: &str) -> Option<usize> {
    BINARY.iter().position(|operators| operators.contains(&operator))
}

/// Applies the pending operators from the level `loosest` up.
fn reduce(pending: &mut Vec<Pending<'_>>, mut value: Value, loosest: usize) -> Value {
    loop {
        value = match pending.last() {
            Some(Pending::Unary(op)) => value.map(|value| op.map_or(value, |op| op.apply(value))),
            Some(&Pending::Binary { left, operator, level }) if level >= loosest => {
                binary(left, operator, value)
            }
            _ => return value,
        };
        pending.pop();
    }
}

fn binary(left: Value, operator: &str, right: Value) -> Value {
    let (a, b) = match (left?, operator) {
        (0, "&&") => return Ok(0),
        (a, "||") if a != 0 => return Ok(1),
        (a, _) => (a, right?),
    };
    Ok(match operator {
        "||" | "&&" => i32::from(b != 0),
        "=" => i32::from(a == b),
        _ if let Some((op, _)) = binary_operator(operator) => {
            op.apply(a, b).ok_or("it divides by zero")?
        }
        _ if b < 0 => return Err("an exponent is negative"),
        _ if a == 0 && b == 0 => return Err("0 ** 0 has no value"),
        _ => a.wrapping_pow(b as u32),
    })
}

/// Takes a word, a number, an operator or a stray character from the front of `text`.
fn token<'t>(text: &mut &'t str) -> &'t str {
    let rest = text.trim_start_matches(is_blank);
    let length = match word_at(rest, 0).end {
        0 if rest.get(..2).and_then(level).is_some() => 2,
        0 => rest.ceil_char_boundary(1),
        end if is_number(rest) && rest[end..].starts_with(':') => word_at(rest, end + 1).end,
        end => end,
    };
    *text = &rest[length..];
    &rest[..length]
}

/// A number as in C, or as `0b101`, or as `0r36:z`.
fn literal(token: &str) -> Option<i32> {
    let (radix, digits) = match token.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &token[2..]),
        [b'0', b'b' | b'B', ..] => (2, &token[2..]),
        [b'0', b'r' | b'R', ..] => {
            let (radix, digits) = token[2..].split_once(':')?;
            (radix.parse().ok().filter(|radix| (2..=36).contains(radix))?, digits)
        }
        [b'0', ..] => (8, token),
        [b'1'..=b'9', ..] => (10, token),
        _ => return None,
    };
    digits.chars().try_fold(0_i32, |value, digit| {
        Some(value.wrapping_mul(radix as i32).wrapping_add(digit.to_digit(radix)? as i32))
    })
}

/// `value` with at least `width` digits, and at least one.
pub fn written(value: i32, radix: u32, width: usize) -> String {
    let quotients = |&rest: &u32| Some(rest / radix).filter(|&next| next > 0);
    let digits: Vec<_> = std::iter::successors(Some(value.unsigned_abs()), quotients)
        .filter_map(|rest| char::from_digit(rest % radix, radix))
        .collect();
    let mut text = String::from(if value < 0 { "-" } else { "" });
    text.push_str(&"0".repeat(width.saturating_sub(digits.len())));
    text.extend(digits.iter().rev());
    text
}
