//! Just enough syntax to write the tests' formulas.
//!
//! Atoms are `p0`, `p1` and so on, with `a` to `e` for the first five; `0` and `1` are constants.
//! The binary operators are `&`, `|`, `>`, `=`, `U`, `W` and `R`. They group to the left.

use std::iter::Peekable;
use std::str::Chars;

use dvecheck::internals::formula::{Ctl, Ltl};

pub fn ltl(text: &str) -> Ltl {
    chain(&mut text.replace(' ', "").chars().peekable())
}

/// The pattern for each number below `count`, in place of its `#`, joined by the operator.
pub fn repeat(pattern: &str, operator: &str, count: usize) -> String {
    let each = (0..count).map(|number| format!("({})", pattern.replace('#', &number.to_string())));
    format!("({})", each.collect::<Vec<_>>().join(operator))
}

fn chain(input: &mut Peekable<Chars>) -> Ltl {
    let mut left = operand(input);
    while let Some(operator) = input.next().filter(|&next| next != ')') {
        let right = operand(input);
        left = match operator {
            '&' => Ltl::And(vec![left, right]),
            '|' => Ltl::Or(vec![left, right]),
            '>' => Ltl::Or(vec![Ltl::Not(left.into()), right]),
            '=' => Ltl::Iff(left.into(), right.into()),
            'U' => Ltl::Until(left.into(), right.into()),
            'W' => Ltl::WeakUntil(left.into(), right.into()),
            'R' => Ltl::Release(left.into(), right.into()),
            other => panic!("`{other}` is no operator"),
        };
    }
    left
}

fn operand(input: &mut Peekable<Chars>) -> Ltl {
    match input.next().expect("an operand") {
        '(' => chain(input),
        '!' => Ltl::Not(operand(input).into()),
        'X' => Ltl::Next(operand(input).into()),
        'F' => Ltl::Eventually(operand(input).into()),
        'G' => Ltl::Always(operand(input).into()),
        digit @ ('0' | '1') => Ltl::Now(Ctl::Constant(digit == '1')),
        name @ 'a'..='e' => Ltl::Now(Ctl::Atom(name as usize - 'a' as usize)),
        'p' => {
            let digits = std::iter::from_fn(|| input.next_if(char::is_ascii_digit));
            Ltl::Now(Ctl::Atom(digits.collect::<String>().parse().expect("a number")))
        }
        other => panic!("`{other}` is no operand"),
    }
}
