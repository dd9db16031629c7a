//! Expressions and state formulas as DVE text that other tools read as we do.
//!
//! DiVinE's interpreter and its compiled models group operators differently, so parentheses leave
//! nothing to grouping. They also differ on a negative right side of a connective, but in an atom
//! that side is always 0 or 1.
//!
//! Plain DVE has no `if`. So both branches are evaluated, and each is multiplied by whether it is
//! taken. Where it is not, its indices are 0 and its divisors 1, so that it cannot fault.

use std::cell::Cell;
use std::slice;

use super::names::Names;
use super::{Text, too_long};
use crate::dve::limits::FILE_BYTES;
use crate::dve::model::{BinaryOp, Expr, Place, ProcessId, UnaryOp};
use crate::dve::{Atom, Model};
use crate::formula::Ctl;

/// Within a branch of an `if`, the text that is 1 where the branch is taken, and else 0.
pub type Taken<'t> = Option<&'t str>;

pub struct Printer<'m> {
    pub model: &'m Model,
    pub names: Names,
    /// The process that is being written.
    pub process: Cell<Option<ProcessId>>,
    /// The bytes that text which is written several times may still take.
    room: Cell<usize>,
}

#[cfg(feature = "unstable-internals")]
impl crate::logic::Property {
    /// For the tests: a formula over these atoms as a DVE expression that is safe to use as an operand, in a model
    /// that is written in plain DVE.
    pub fn dve_text(&self, model: &Model, formula: &Ctl) -> Text {
        Printer::new(model, Names::as_written(model)).formula(&self.atoms, formula)
    }
}

impl<'m> Printer<'m> {
    pub fn new(model: &'m Model, names: Names) -> Self {
        Self { model, names, process: Cell::new(None), room: Cell::new(FILE_BYTES) }
    }

    pub fn formula(&self, atoms: &[Atom], formula: &Ctl) -> Text {
        let joined = |operands: &[Ctl], connective| {
            let texts = operands.iter().map(|operand| self.formula(atoms, operand));
            Ok(format!("({})", texts.collect::<Result<Vec<_>, _>>()?.join(connective)))
        };
        match formula {
            Ctl::Constant(value) => Ok(i32::from(*value).to_string()),
            Ctl::Atom(atom) if let Atom::Expr(expr) = &atoms[*atom] => {
                match self.expression(expr, None)? {
                    text if text.contains('^') => {
                        Err("DiVinE crashes on the operator `^`".to_owned())
                    }
                    text => Ok(text),
                }
            }
            Ctl::Not(operand) => Ok(format!("(not {})", self.formula(atoms, operand)?)),
            Ctl::And(operands) => joined(operands, " && "),
            Ctl::Or(operands) => joined(operands, " || "),
            Ctl::Deadlock => Err("a guard cannot test for `deadlock`".to_owned()),
            _ => Err("a guard cannot hold a temporal formula".to_owned()),
        }
    }

    pub fn expression(&self, expr: &Expr, taken: Taken) -> Text {
        let Self { model, names, .. } = self;
        Ok(match expr {
            Expr::Number(i32::MIN) => format!("({} - 1)", i32::MIN + 1),
            Expr::Number(negative @ ..0) => format!("({negative})"),
            Expr::Number(number) => number.to_string(),
            Expr::Read(place) => self.place(place, taken)?,
            Expr::Lookup(table, indices) => {
                let offset = self.offset(&model[*table].dimensions, indices, taken)?;
                format!("{}[{offset}]", names.tables[table.0])
            }
            // A compiled model turns this into a comparison.
            Expr::At(process, location) => {
                let location = &model[*process].locations[location.0].name;
                format!("({}.{location})", names.processes[process.0])
            }
            Expr::Length(channel) => match names.buffers.get(channel) {
                Some(arrays) => arrays.length.clone(),
                None => return Err("a guard cannot ask for the length of a channel".to_owned()),
            },
            Expr::Unary(op, operand) => {
                let symbol = match op {
                    UnaryOp::Negate => "-",
                    UnaryOp::Complement => "~",
                    UnaryOp::Not => "not ",
                };
                format!("({symbol}{})", self.expression(operand, taken)?)
            }
            Expr::Chain(first, links) => self.chain(first, links, taken)?,
            Expr::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let branch = |test: &str, value| {
                    let taken = both(taken, test);
                    self.or_zero(self.expression(value, Some(&taken))?, Some(&taken))
                };
                let test = self.test(condition)?;
                let (then, otherwise) =
                    (branch(&test, then)?, branch(&format!("(not {test})"), otherwise)?);
                format!("({then} + {otherwise})")
            }
        })
    }

    /// A condition as 0 or 1.
    pub fn test(&self, condition: &Expr) -> Text {
        self.expression(&condition.clone().truth(), None)
    }

    pub fn place(&self, Place { variable, indices }: &Place, taken: Taken) -> Text {
        let (owner, mut name) =
            (self.model[*variable].owner, self.names.variables[variable.0].clone());
        if let Some(owner) = owner
            && self.names.with_locals.contains(&owner)
            && self.process.get() != Some(owner)
        {
            name = format!("{}->{name}", self.names.processes[owner.0]);
        }
        Ok(match &self.model[*variable].dimensions[..] {
            [] => name,
            dimensions => format!("{name}[{}]", self.offset(dimensions, indices, taken)?),
        })
    }

    /// The one index of an array whose rows lie end to end.
    pub fn offset(&self, dimensions: &[usize], indices: &[Expr], taken: Taken) -> Text {
        let index = |index| self.or_zero(self.expression(index, taken)?, taken);
        match (indices, self.model.fixed_offset(dimensions, indices)) {
            ([only], Some(_)) if taken.is_none() => index(only),
            (_, Some(offset)) => Ok(offset.to_string()),
            ([only], None) => index(only),
            (_, None) => {
                let (mut terms, mut stride) = (Vec::new(), dimensions.iter().product::<usize>());
                for (each, &bound) in indices.iter().zip(dimensions) {
                    stride /= bound;
                    terms.push(match self.model.fixed_offset(&[bound], slice::from_ref(each)) {
                        Some(fixed) => (fixed * stride).to_string(),
                        None => format!("{} * {stride}", self.below(index(each)?, bound)?),
                    });
                }
                Ok(terms.join(" + "))
            }
        }
    }

    /// The value where the branch is taken, and else 0.
    pub fn or_zero(&self, value: String, taken: Taken) -> Text {
        let Some(taken) = taken else { return Ok(value) };
        self.spend(taken.len())?;
        Ok(format!("({taken} * {value})"))
    }

    /// The value if it is from 0 to below the bound, and else a division by zero.
    pub fn below(&self, value: String, bound: usize) -> Text {
        self.spend(2 * value.len())?;
        Ok(format!("({value} / (0 <= {value} && {value} < {bound}))"))
    }

    /// Nested repetitions are exponential, so they are stopped on the way.
    pub fn spend(&self, bytes: usize) -> Result<(), String> {
        self.room.set(self.room.get().checked_sub(bytes).ok_or_else(too_long)?);
        Ok(())
    }

    /// A run of one operator shares its parentheses: everybody groups it to the left.
    fn chain(&self, first: &Expr, links: &[(BinaryOp, Expr)], taken: Taken) -> Text {
        let runs: Vec<_> = links.chunk_by(|a, b| a.0 == b.0 && a.0 != BinaryOp::Imply).collect();
        let opening =
            |run: &&[(BinaryOp, Expr)]| if run[0].0 == BinaryOp::Imply { "((not " } else { "(" };
        let mut text: String = runs.iter().rev().map(opening).collect();
        text += &self.expression(first, taken)?;
        for run in runs {
            for (op, operand) in run {
                let mut right = self.expression(operand, taken)?;
                if taken.is_some() && self.model.may_divide_by_zero(*op, operand) {
                    right = format!("({} + 1)", self.or_zero(format!("({right} - 1)"), taken)?);
                }
                text.extend([symbol(*op), &right]);
            }
            text.push(')');
        }
        Ok(text)
    }
}

/// Whether a branch is taken and a test, which is not evaluated otherwise, passes.
pub fn both(taken: Taken, test: &str) -> String {
    taken.map_or_else(|| test.to_owned(), |taken| format!("({taken} && {test})"))
}

fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::BitXor => " ^ ",
        BinaryOp::Imply => ") || ",
        BinaryOp::Or => " || ",
        BinaryOp::And => " && ",
        BinaryOp::BitOr => " | ",
        BinaryOp::BitAnd => " & ",
        BinaryOp::Equal => " == ",
        BinaryOp::NotEqual => " != ",
        BinaryOp::Less => " < ",
        BinaryOp::LessEqual => " <= ",
        BinaryOp::Greater => " > ",
        BinaryOp::GreaterEqual => " >= ",
        BinaryOp::ShiftLeft => " << ",
        BinaryOp::ShiftRight => " >> ",
        BinaryOp::Add => " + ",
        BinaryOp::Subtract => " - ",
        BinaryOp::Multiply => " * ",
        BinaryOp::Divide => " / ",
        BinaryOp::Remainder => " % ",
    }
}
