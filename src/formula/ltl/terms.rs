//! Formulas in negation normal form, each stored once, with the classes that their syntax shows.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::guards::{ENTRY_STEPS, Guard, Guards};
use super::limits::Limited;

/// A formula. Its operands have smaller ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `F p` is `true U p`, and `G p` is `false R p`. The operands of `And` and `Or` are sorted.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Form {
    Now(Guard),
    And(Rc<[Term]>),
    Or(Rc<[Term]>),
    Next(Term),
    Until(Term, Term),
    Release(Term, Term),
    /// `G F p1 & .. & G F pn`, pursued one at a time. A state of the tableau has at most one.
    Turns(Turns),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Turns {
    /// Each `F p`. They are guarantees, so the work on one comes to an end.
    pub goals: Rc<[Term]>,
    pub turn: usize,
    /// What is left to do for the goal whose turn it is.
    pub pending: Rc<[Term]>,
}

impl Turns {
    pub fn new(goals: Rc<[Term]>, turn: usize) -> Self {
        Self { pending: [goals[turn]].into(), goals, turn }
    }
}

/// The classes of Etessami and Holzmann, and of Manna and Pnueli.
#[derive(Clone, Copy, Default)]
pub struct Class {
    /// `p` means `F p`.
    pub eventual: bool,
    /// `p` means `G p`.
    pub universal: bool,
    /// A run that violates it has a prefix that does.
    safety: bool,
    /// A run that satisfies it has a prefix that does.
    pub guarantee: bool,
    /// It is a Boolean combination of those two kinds.
    pub obligation: bool,
}

impl Class {
    const CONSTANT: Self =
        Self { eventual: true, universal: true, safety: true, guarantee: true, obligation: true };

    /// No finite prefix matters to it, as with `G F p`.
    pub fn is_suspendable(self) -> bool {
        self.eventual && self.universal
    }

    fn common(self, other: Self) -> Self {
        Self {
            eventual: self.eventual && other.eventual,
            universal: self.universal && other.universal,
            safety: self.safety && other.safety,
            guarantee: self.guarantee && other.guarantee,
            obligation: self.obligation && other.obligation,
        }
    }
}

pub struct Terms {
    pub guards: Guards,
    /// What [`Self::implies`] has answered.
    pub implications: FxHashMap<(Term, Term), bool>,
    classes: IndexMap<Form, Class, FxBuildHasher>,
}

impl Terms {
    pub fn new() -> Self {
        let constants = [Guard::FALSE, Guard::TRUE].map(|it| (Form::Now(it), Class::CONSTANT));
        let classes = IndexMap::from_iter(constants);
        Self { guards: Guards::new(), implications: FxHashMap::default(), classes }
    }

    pub fn form(&self, term: Term) -> Form {
        self.classes.keys()[term.index()].clone()
    }

    pub fn class(&self, term: Term) -> Class {
        self.classes[term.index()]
    }

    pub fn conjuncts(&self, term: Term) -> Vec<Term> {
        match self.form(term) {
            Form::And(operands) => operands.to_vec(),
            Form::Now(Guard::TRUE) => Vec::new(),
            _ => vec![term],
        }
    }

    pub fn disjuncts(&self, term: Term) -> Vec<Term> {
        match self.form(term) {
            Form::Or(operands) => operands.to_vec(),
            Form::Now(Guard::FALSE) => Vec::new(),
            _ => vec![term],
        }
    }

    /// The term of just this form, with no rewriting.
    pub fn intern(&mut self, form: Form) -> Limited<Term> {
        self.guards.budget.spend(ENTRY_STEPS)?;
        let known = self.classes.get_index_of(&form);
        let index = known.unwrap_or_else(|| {
            let class = self.classify(&form);
            self.classes.insert_full(form, class).0
        });
        Ok(Term(index as u32))
    }

    fn classify(&self, form: &Form) -> Class {
        match *form {
            Form::Now(_) => Class { eventual: false, universal: false, ..Class::CONSTANT },
            Form::And(ref operands) | Form::Or(ref operands) => {
                operands.iter().map(|&each| self.class(each)).fold(Class::CONSTANT, Class::common)
            }
            Form::Turns(_) => Class::default(),
            Form::Next(operand) => self.class(operand),
            Form::Until(hold, goal) => {
                let (left, right) = (self.class(hold), self.class(goal));
                Class {
                    eventual: hold == Term::TRUE,
                    universal: right.universal && (hold == Term::TRUE || left.universal),
                    safety: false,
                    guarantee: left.guarantee && right.guarantee,
                    obligation: left.obligation && right.guarantee,
                }
            }
            Form::Release(release, hold) => {
                let (left, right) = (self.class(release), self.class(hold));
                Class {
                    eventual: right.eventual && (release == Term::FALSE || left.eventual),
                    universal: release == Term::FALSE,
                    safety: left.safety && right.safety,
                    guarantee: false,
                    obligation: left.obligation && right.safety,
                }
            }
        }
    }
}
