//! Random formulas over two atoms, their text, and what the oracles say of them.

use std::array;

use dvecheck::internals::formula::Quantifier::{self, All, Exists};
use dvecheck::internals::formula::{Ctl, Ltl};
use fastrand::Rng;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::demands::Demands;
use crate::graph::Graph;
use crate::{Q, linear, oracle, random, tableau};

#[derive(Debug, PartialEq)]
pub enum Formula {
    Branching(Ctl),
    Linear(Ltl),
}

impl Formula {
    pub fn of_the_fragment(rng: &mut Rng) -> Self {
        let goals = [Q, Q, Q, Ctl::Deadlock, Ctl::Or(vec![Ctl::Deadlock, Q])];
        let eight = random::the_eight(&rng.choice(goals).unwrap());
        Self::Branching(rng.choice(eight).unwrap().0)
    }

    pub fn nested(rng: &mut Rng) -> Self {
        let config = Config { rng_seed: RngSeed::Fixed(rng.u64(..)), ..Config::default() };
        Self::Branching(random::nested().new_tree(&mut TestRunner::new(config)).unwrap().current())
    }

    /// Some have an assumption.
    pub fn linear(rng: &mut Rng) -> Self {
        Self::Linear(match rng.usize(..5) {
            0 => Ltl::Or(vec![Ltl::Not(linear::formula(rng, 2).into()), linear::formula(rng, 1)]),
            size => linear::formula(rng, size.min(3)),
        })
    }

    /// Whether it holds, under each fairness.
    pub fn verdicts<const N: usize>(&self, graph: &Graph, each: &[Demands; N]) -> [bool; N] {
        match self {
            Self::Branching(it) => array::from_fn(|n| oracle::label_under(graph, it, &each[n])[0]),
            Self::Linear(it) => tableau::verdicts(graph, it, each),
        }
    }

    pub fn text(&self, atoms: &[String; 2]) -> String {
        match self {
            Self::Branching(formula) => branching(formula, atoms),
            // With no temporal operator it would be read as CTL, which keeps the runs that fault.
            Self::Linear(formula) if is_timeless(formula) => {
                format!("false U {}", linear(formula, atoms))
            }
            Self::Linear(formula) => linear(formula, atoms),
        }
    }
}

fn is_timeless(formula: &Ltl) -> bool {
    matches!(formula, Ltl::Now(_) | Ltl::Not(_) | Ltl::And(_) | Ltl::Or(_) | Ltl::Iff(..))
        && formula.operands().into_iter().all(is_timeless)
}

fn branching(formula: &Ctl, atoms: &[String; 2]) -> String {
    let text = |operand: &Ctl| branching(operand, atoms);
    let joined = |operands: &[Ctl], by| operands.iter().map(text).collect::<Vec<_>>().join(by);
    let letter = |quantifier: &Quantifier| match quantifier {
        Exists => 'E',
        All => 'A',
    };
    let bare = match formula {
        Ctl::Constant(value) => value.to_string(),
        Ctl::Atom(atom) => atoms[*atom].clone(),
        Ctl::Deadlock => "deadlock".to_owned(),
        Ctl::Not(p) => format!("not {}", text(p)),
        Ctl::And(operands) => joined(operands, " and "),
        Ctl::Or(operands) => joined(operands, " or "),
        Ctl::Next(quantifier, p) => format!("{}X {}", letter(quantifier), text(p)),
        Ctl::Eventually(quantifier, p) => format!("{}<> {}", letter(quantifier), text(p)),
        Ctl::Always(quantifier, p) => format!("{}[] {}", letter(quantifier), text(p)),
        Ctl::Until(quantifier, p, q) => {
            format!("{} ({} U {})", letter(quantifier), text(p), text(q))
        }
    };
    format!("({bare})")
}

fn linear(formula: &Ltl, atoms: &[String; 2]) -> String {
    let operator = match formula {
        Ltl::Now(predicate) => return branching(predicate, atoms),
        Ltl::Not(_) => "not",
        Ltl::Next(_) => "X",
        Ltl::Eventually(_) => "F",
        Ltl::Always(_) => "G",
        Ltl::And(_) => "and",
        Ltl::Or(_) => "or",
        Ltl::Iff(..) => "<->",
        Ltl::Until(..) => "U",
        Ltl::WeakUntil(..) => "W",
        Ltl::Release(..) => "R",
    };
    let operands: Vec<_> = formula.operands().into_iter().map(|it| linear(it, atoms)).collect();
    match &operands[..] {
        [only] => format!("({operator} {only})"),
        all => format!("({})", all.join(&format!(" {operator} "))),
    }
}
