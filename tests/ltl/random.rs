//! Seeded random formulas and lassos.

use dvecheck::internals::formula::{Ctl, Ltl};
use fastrand::Rng;

use crate::oracle::{DEADLOCK, Lasso};

const ATOMS: usize = 3;

pub const EVERY_OPERATOR: &str = "!&|=XFFGGUUWR";

/// A formula with this many operators, drawn from those given.
pub fn formula(rng: &mut Rng, operators: &str, size: usize) -> Ltl {
    let Some(rest) = size.checked_sub(1) else { return Ltl::Now(predicate(rng, 2)) };
    let operator = operators.as_bytes()[rng.usize(..operators.len())];
    let left = if b"!XFG".contains(&operator) { rest } else { rng.usize(..=rest) };
    let p = formula(rng, operators, left);
    let mut q = || formula(rng, operators, rest - left);
    match operator {
        b'!' => Ltl::Not(p.into()),
        b'X' => Ltl::Next(p.into()),
        b'F' => Ltl::Eventually(p.into()),
        b'G' => Ltl::Always(p.into()),
        b'&' => Ltl::And(vec![p, q()]),
        b'|' => Ltl::Or(vec![p, q()]),
        b'=' => Ltl::Iff(p.into(), q().into()),
        b'U' => Ltl::Until(p.into(), q().into()),
        b'W' => Ltl::WeakUntil(p.into(), q().into()),
        _ => Ltl::Release(p.into(), q().into()),
    }
}

fn predicate(rng: &mut Rng, depth: usize) -> Ctl {
    let operands = |rng: &mut Rng| (0..rng.usize(..4)).map(|_| predicate(rng, depth - 1)).collect();
    match rng.usize(..32) {
        0 => Ctl::Constant(rng.bool()),
        1 => Ctl::Deadlock,
        2..4 if depth > 0 => Ctl::And(operands(rng)),
        4..6 if depth > 0 => Ctl::Or(operands(rng)),
        6..16 if depth > 0 => Ctl::Not(predicate(rng, depth - 1).into()),
        _ => Ctl::Atom(rng.usize(..ATOMS)),
    }
}

pub fn lasso(rng: &mut Rng) -> Lasso {
    let letter = |rng: &mut Rng| rng.u64(..1 << ATOMS) | u64::from(rng.bool()) << DEADLOCK;
    let letters: Vec<u64> = (0..rng.usize(1..8)).map(|_| letter(rng)).collect();
    Lasso { loop_start: rng.usize(..letters.len()), letters }
}
