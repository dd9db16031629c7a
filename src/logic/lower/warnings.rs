//! Whose warning is whose: a property has its own, and those of the definitions that it uses.

use std::sync::Arc;

use super::Lowering;
use crate::dve::Diagnostic;
use crate::dve::model::BinaryOp;
use crate::dve::text::Problem;
use crate::logic::syntax::{Logic, Modality};

/// More warnings from definitions than this would hide a property's own.
const INHERITED: usize = 10;

impl<'a> Lowering<'a> {
    pub fn warn(&mut self, problem: Problem<'a>) {
        self.environment.warnings.add(problem);
    }

    /// Ends the current text, and gives all the warnings that concern it.
    pub fn take_warnings(&mut self) -> Vec<Arc<Diagnostic>> {
        let own = self.environment.warnings.take();
        self.all_warnings.extend(own.iter().cloned());
        self.inherited.drain(..).chain(own.into_iter().map(Arc::new)).collect()
    }

    pub(super) fn inherit_warnings(&mut self, name: &str) {
        for warning in &self.definitions[name].warnings {
            if self.inherited.len() < INHERITED && !self.inherited.contains(warning) {
                self.inherited.push(Arc::clone(warning));
            }
        }
    }

    pub(super) fn warn_of_grouping(&mut self, logic: &Logic<'a>, text: &'a str) {
        let problem = match logic {
            Logic::Temporal { operator, cut: Some(connective), .. } => {
                let problem =
                    Problem::new(text, format!("this temporal formula ends before `{connective}`"))
                        .help("add parentheses to say so, or to let the operator reach further");
                match *connective {
                    "==>" | "-->" if operator.is_every(Modality::Always) => problem.help(
                        "an invariant reads `A[] (p imply q)`, and \"leads to\" `p ==> q` alone",
                    ),
                    _ => problem,
                }
            }
            Logic::Until { cut: Some(connective), .. } => {
                Problem::new(text, format!("this temporal formula stops at `{connective}`"))
                    .label("its operator binds tighter")
                    .help("add parentheses to say so, or to let the operator reach further")
            }
            Logic::Connective(BinaryOp::Imply, operands) if operands.len() > 2 => {
                Problem::new(text, "`imply` groups to the left, as it does in DVE")
                    .help("write `(a imply b) imply c` or `a imply (b imply c)`")
            }
            _ => return,
        };
        self.warn(problem);
    }
}
