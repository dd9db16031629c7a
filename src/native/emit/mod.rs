//! Writing a program as Cranelift functions.
//!
//! Register allocation takes more than linear time in the size of a function, so a large model is
//! cut into several functions, which run one after another.

mod answers;
mod frame;
mod function;
mod guards;
mod operand;
mod pack;
mod rendezvous;
mod steps;
mod terms;
mod undo;

use cranelift_module::FuncId;

use self::function::{Compiler, Shape};
use super::CompileError;
use super::analysis::Proven;
use super::inverse::Inverse;
use super::jit::Code;
use super::layout::Layout;
use super::program::{Program, Role, Rule};

/// The size at which a function is closed, in the measure of [`Rule::size`].
const FUNCTION_SIZE: usize = 4000;

/// Code for the successors and the atoms. Its groups are the system, or each process of a
/// synchronous one, and then the property process.
pub(super) fn forward(
    program: &Program,
    proven: &Proven,
    layout: &Layout,
) -> Result<Code, CompileError> {
    let mut compiler = Compiler::new(program, layout)?;
    let mut by_process = vec![Vec::new(); program.locations.len()];
    for rule in program.rules.iter().filter(|rule| !matches!(rule.role, Role::Receive { .. })) {
        by_process[rule.process.0].push(rule);
    }
    let property = program.property.map(|property| by_process.remove(property.0));
    let system = if program.synchronous { by_process } else { vec![by_process.concat()] };

    let mut groups = Vec::new();
    for rules in system {
        let (committed, ordinary): (Vec<_>, Vec<_>) = rules.iter().partition(|rule| rule.committed);
        groups.push(
            [steps(&mut compiler, &committed, false)?, steps(&mut compiler, &ordinary, true)?]
                .concat(),
        );
    }
    if let Some(rules) = property {
        groups.push(steps(&mut compiler, &rules, false)?);
    }
    rendezvous::define_answers(&mut compiler, proven)?;

    let tests =
        program.atoms.iter().map(|atom| compiler.function(Shape::Test, |code| code.atom(atom)));
    let tests = tests.collect::<Result<Vec<_>, _>>()?;
    compiler.link(&groups, &tests)
}

/// Code for the predecessors, in one group.
pub(super) fn backward(
    program: &Program,
    layout: &Layout,
    inverses: &[Inverse],
) -> Result<Code, CompileError> {
    let mut compiler = Compiler::new(program, layout)?;
    let functions = pieces(inverses, |inverse| 2 * inverse.rule.size())
        .map(|inverses| compiler.function(Shape::List, |code| code.undo_all(inverses)));
    let group = functions.collect::<Result<_, _>>()?;
    compiler.link(&[group], &[])
}

fn steps<'p>(
    compiler: &mut Compiler<'p>,
    rules: &[&'p Rule],
    unless_urgent: bool,
) -> Result<Vec<FuncId>, CompileError> {
    let functions = pieces(rules, |rule| rule.size());
    functions
        .map(|rules| compiler.function(Shape::List, |code| code.steps(rules, unless_urgent)))
        .collect()
}

/// Cuts `items` into runs that each make a function.
fn pieces<T>(items: &[T], size: impl Fn(&T) -> usize) -> impl Iterator<Item = &[T]> {
    let mut total = 0;
    items.split_inclusive(move |item| {
        total += size(item);
        let is_full = total >= FUNCTION_SIZE;
        if is_full {
            total = 0;
        }
        is_full
    })
}
