//! Random expressions, ranges and places.

use std::rc::Rc;

use super::generator::{Generator, LOCATIONS};
use super::reference::{KINDS, Scope, Term};

/// Given the left value, and a way to evaluate the right one.
type Operator = fn(i32, &dyn Fn() -> Option<i32>) -> Option<i32>;

const PLUS: (&str, Operator) = ("+", |left, right| Some(left.wrapping_add(right()?)));
const REMAINDER: (&str, Operator) = ("%", |left, right| left.checked_rem(right()?));
const MINUS: (&str, Operator) = ("-", |left, right| Some(left.wrapping_sub(right()?)));
const AND: (&str, Operator) = ("and", |left, right| Some((left != 0 && right()? > 0).into()));
const LESS: (&str, Operator) = ("<", |left, right| Some((left < right()?).into()));

/// These neither fault nor give a negative number.
const TAME: [(&str, Operator); 7] = [
    PLUS,
    AND,
    LESS,
    ("*", |left, right| Some(left.wrapping_mul(right()?))),
    ("==", |left, right| Some((left == right()?).into())),
    ("!=", |left, right| Some((left != right()?).into())),
    ("or", |left, right| Some((left != 0 || right()? > 0).into())),
];

fn number(value: i32) -> Term<i32> {
    Term::new(value.to_string(), move |_, _| Some(value))
}

fn named(name: &'static str) -> Term<i32> {
    Term::new(name.to_owned(), move |scope, _| Some(scope.constants[name]))
}

/// With no parentheses round it, so that a macro has to supply them.
fn bare(left: Term<i32>, (sign, apply): (&str, Operator), right: Term<i32>) -> Term<i32> {
    Term::new(format!("{left} {sign} {right}"), move |scope, state| {
        apply(left.at(scope, state)?, &|| right.at(scope, state))
    })
}

fn enclosed(mut term: Term<i32>) -> Term<i32> {
    term.text = format!("({term})");
    term
}

fn binary(left: Term<i32>, operator: (&str, Operator), right: Term<i32>) -> Term<i32> {
    enclosed(bare(left, operator, right))
}

fn value_of(place: Term<String>) -> Term<i32> {
    Term::new(place.text.clone(), move |scope, state| state.get(&place.at(scope, state)?))
}

fn global(name: &'static str) -> Term<String> {
    Term::new(name.to_owned(), move |_, _| Some(name.to_owned()))
}

fn local(name: &'static str) -> Term<String> {
    Term::new(name.to_owned(), move |scope, _| Some(format!("{}->{name}", scope.process)))
}

fn member(process: Term<String>, name: &'static str) -> Term<String> {
    Term::new(format!("{process}->{name}"), move |scope, _| {
        Some(format!("{}->{name}", process.constant(scope)))
    })
}

fn element(array: Term<String>, index: Term<i32>) -> Term<String> {
    Term::new(format!("{array}[{index}]"), move |scope, state| {
        Some(format!("{}[{}]", array.at(scope, state)?, index.at(scope, state)?))
    })
}

fn node(key: Term<i32>) -> Term<String> {
    Term::new(format!("Node({key})"), move |scope, _| {
        Some(format!("Node({})", key.constant(scope)))
    })
}

impl Generator {
    /// Small, and not negative.
    pub fn constant(&mut self) -> Term<i32> {
        match self.random.u8(..10) {
            0..3 => number(self.random.i32(0..3)),
            3 => binary(self.constant(), PLUS, number(1)),
            4..7 => named(self.constants[self.constants.len() - 1]),
            _ => named(self.constants[self.random.usize(..self.constants.len())]),
        }
    }

    pub fn kind_name(&mut self) -> Term<i32> {
        let kind = self.random.i32(0..KINDS);
        Term::new(format!("k{kind}"), move |_, _| Some(kind))
    }

    pub fn constant_below(&mut self, bound: i32) -> Term<i32> {
        binary(self.constant(), REMAINDER, number(bound))
    }

    /// A name, which may hide another, and a range that gives a scope for each of its values.
    pub fn range(&mut self) -> (&'static str, Term<Vec<Scope>>) {
        let name = self.random.choice(["a", "a", "b", "i"]).unwrap();
        let (first, last) = match self.random.u8(..3) {
            0 => (number(0), bare(named("N"), MINUS, number(1))),
            _ => (self.constant_below(2), self.constant_below(3)),
        };
        let (text, first, last) = match self.percent(20) {
            true => (format!("{name} : Kind"), number(0), number(KINDS - 1)),
            false => (format!("{name} : {first} .. {last}"), first, last),
        };
        let range = Term::new(text, move |scope, _| {
            let values = first.constant(scope)..=last.constant(scope);
            Some(values.map(|value| scope.with(name, value)).collect())
        });
        (name, range)
    }

    fn process(&mut self) -> Term<String> {
        if self.percent(30) {
            return Term::new("Hub(N, 1)".to_owned(), |_, _| Some("Hub".to_owned()));
        }
        node(bare(self.constant(), REMAINDER, named("N")))
    }

    /// `line`, or else an inbox: this process's own, or any.
    pub fn channel(&mut self, is_inbox: bool, is_own: bool) -> Term<String> {
        match (is_inbox, is_own) {
            (false, _) => global("line"),
            (true, true) => local("inbox"),
            (true, false) => member(self.process(), "inbox"),
        }
    }

    /// A variable or an element, and the global that it belongs to.
    pub fn place(&mut self, depth: u32) -> (Term<String>, Option<&'static str>) {
        match self.random.u8(..10) {
            0..4 => (local("own"), None),
            4..6 => (global("x"), Some("x")),
            6 => (global("kind"), Some("kind")),
            7 => (element(global("count"), self.small(depth)), Some("count")),
            _ => {
                let row = element(global("m"), self.below(named("N"), depth));
                (element(row, self.small(depth)), Some("m"))
            }
        }
    }

    /// It fits every variable, unless it is wild.
    pub fn small(&mut self, depth: u32) -> Term<i32> {
        self.below(number(KINDS), depth)
    }

    fn below(&mut self, bound: Term<i32>, depth: u32) -> Term<i32> {
        if self.percent(self.wildness) {
            return bare(value_of(local("own")), MINUS, self.constant());
        }
        bare(self.expression(depth), REMAINDER, bound)
    }

    pub fn operation(&mut self, depth: u32) -> Term<i32> {
        let left = self.expression(depth);
        match self.random.u8(..2) {
            _ if !self.percent(self.wildness) => {
                bare(left, TAME[self.random.usize(..TAME.len())], self.expression(depth))
            }
            0 => bare(left, MINUS, self.expression(depth)),
            _ => bare(left, REMAINDER, value_of(global("x"))),
        }
    }

    /// It can be the operand of any operator.
    pub fn expression(&mut self, depth: u32) -> Term<i32> {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        match self.random.u8(..12) {
            0..2 => self.leaf(),
            2..5 => value_of(self.place(depth).0),
            5..7 => self.quantifier(depth),
            7 => self.conditional(depth),
            8..10 if !self.macros.is_empty() => self.macro_use(depth),
            _ => enclosed(self.operation(depth)),
        }
    }

    fn leaf(&mut self) -> Term<i32> {
        if self.in_macro && self.percent(40) {
            return Term::new("p".to_owned(), |scope, state| {
                let (argument, written_in) = &**scope.argument.as_ref().unwrap();
                argument.at(written_in, state)
            });
        }
        match self.random.u8(..12) {
            0..4 => self.constant(),
            4 => self.kind_name(),
            5 => value_of(member(self.process(), "own")),
            6 => {
                let process = self.process();
                self.location_test(process)
            }
            // This may name an instance that does not exist.
            7 => {
                let key = self.constant();
                binary(binary(key.clone(), LESS, named("N")), AND, self.location_test(node(key)))
            }
            8 => {
                let is_own = self.random.bool();
                let buffer = self.channel(self.has_buffered_inboxes, is_own);
                Term::new(format!("len({buffer})"), move |scope, state| {
                    Some(state.buffers[&*buffer.constant(scope)].len() as i32)
                })
            }
            9 => value_of(global("x")),
            _ => value_of(local("own")),
        }
    }

    fn location_test(&mut self, process: Term<String>) -> Term<i32> {
        let location = self.random.i32(0..LOCATIONS);
        Term::new(format!("{process}.s{location}"), move |scope, state| {
            Some((state.values[&*process.constant(scope)] == location).into())
        })
    }

    fn quantifier(&mut self, depth: u32) -> Term<i32> {
        let word = self.random.choice(["forall", "exists", "sum"]).unwrap();
        let (name, range) = self.range();
        let body = self.with_bound(name, |this| this.operation(depth));
        Term::new(format!("{word} ({range}) {{ {body} }}"), move |scope, state| {
            let mut total = 0_i32;
            for inner in range.constant(scope) {
                match (word, body.at(&inner, state)?) {
                    ("forall", 0) => return Some(0),
                    ("exists", value) if value != 0 => return Some(1),
                    (_, value) => total = total.wrapping_add(value),
                }
            }
            Some(if word == "sum" { total } else { (word == "forall").into() })
        })
    }

    fn conditional(&mut self, depth: u32) -> Term<i32> {
        let [test, then, otherwise] = [(); 3].map(|()| self.expression(depth));
        Term::new(
            format!("if ({test}) {{ {then} }} else {{ {otherwise} }}"),
            move |scope, state| {
                if test.at(scope, state)? != 0 { &then } else { &otherwise }.at(scope, state)
            },
        )
    }

    /// The body's names are those at the use. Its ranges do not capture the argument's.
    fn macro_use(&mut self, depth: u32) -> Term<i32> {
        let (name, body) = self.macros[self.random.usize(..self.macros.len())].clone();
        let argument = self.operation(depth);
        Term::new(format!("{name}({argument})"), move |scope, state| {
            let argument = Some(Rc::new((argument.clone(), scope.clone())));
            body.at(&Scope { argument, ..scope.clone() }, state)
        })
    }
}
