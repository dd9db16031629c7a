//! State formulas as DVE text that other tools read as we do.
//!
//! DiVinE's interpreter and its compiled models group operators differently, so parentheses leave
//! nothing to grouping. They also differ on a negative right side of a connective, but in an atom
//! that side is always 0 or 1.

use super::Text;
use crate::dve::model::{BinaryOp, Expr, UnaryOp};
use crate::dve::{Atom, Model};
use crate::formula::Ctl;
use crate::logic::Property;

impl Property {
    /// A formula over these atoms as a DVE expression that is safe to use as an operand.
    pub fn dve_text(&self, model: &Model, formula: &Ctl) -> Text {
        let joined = |operands: &[Ctl], connective| {
            let texts = operands.iter().map(|operand| self.dve_text(model, operand));
            Ok(format!("({})", texts.collect::<Result<Vec<_>, _>>()?.join(connective)))
        };
        match formula {
            Ctl::Constant(value) => Ok(i32::from(*value).to_string()),
            Ctl::Atom(atom) if let Atom::Expr(expr) = &self.atoms[*atom] => expression(model, expr),
            Ctl::Not(operand) => Ok(format!("(not {})", self.dve_text(model, operand)?)),
            Ctl::And(operands) => joined(operands, " && "),
            Ctl::Or(operands) => joined(operands, " || "),
            Ctl::Deadlock => Err("a guard cannot test for `deadlock`".to_owned()),
            _ => Err("a guard cannot hold a temporal formula".to_owned()),
        }
    }
}

fn expression(model: &Model, expr: &Expr) -> Text {
    Ok(match expr {
        Expr::Number(i32::MIN) => format!("({} - 1)", i32::MIN + 1),
        Expr::Number(negative @ ..0) => format!("({negative})"),
        Expr::Number(number) => number.to_string(),
        Expr::Read(place) => {
            let name = model.qualified_name(place.variable);
            match place.indices.first() {
                Some(index) => format!("{name}[{}]", expression(model, index)?),
                None if !model[place.variable].dimensions.is_empty() => format!("{name}[0]"),
                None => name,
            }
        }
        Expr::Lookup(table, indices) => {
            let name = model.qualified(model[*table].owner, &model[*table].name);
            format!("{name}[{}]", expression(model, &indices[0])?)
        }
        // A compiled model turns this into a comparison.
        Expr::At(process, location) => {
            let process = &model[*process];
            format!("({}.{})", process.name, process.locations[location.0].name)
        }
        Expr::Length(_) => return Err("a guard cannot ask for the length of a channel".to_owned()),
        Expr::If(_) => return Err("a guard cannot hold an `if`".to_owned()),
        Expr::Unary(op, operand) => {
            let symbol = match op {
                UnaryOp::Negate => "-",
                UnaryOp::Complement => "~",
                UnaryOp::Not => "not ",
            };
            format!("({symbol}{})", expression(model, operand)?)
        }
        Expr::Chain(first, links) => chain(model, first, links)?,
    })
}

/// A run of one operator shares its parentheses: everybody groups it to the left.
fn chain(model: &Model, first: &Expr, links: &[(BinaryOp, Expr)]) -> Text {
    let runs: Vec<_> = links.chunk_by(|a, b| a.0 == b.0 && a.0 != BinaryOp::Imply).collect();
    let opening =
        |run: &&[(BinaryOp, Expr)]| if run[0].0 == BinaryOp::Imply { "((not " } else { "(" };
    let mut text: String = runs.iter().rev().map(opening).collect();
    text += &expression(model, first)?;
    for run in runs {
        for (op, operand) in run {
            text += symbol(*op)?;
            text += &expression(model, operand)?;
        }
        text.push(')');
    }
    Ok(text)
}

fn symbol(op: BinaryOp) -> Result<&'static str, String> {
    Ok(match op {
        BinaryOp::BitXor => return Err("DiVinE crashes on the operator `^`".to_owned()),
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
    })
}
