//! The automaton of a formula of LTL as the property process of a model.

use crate::dve::limits::EXPANDED_MODEL_BYTES;
use crate::dve::model::{
    BinaryOp, DeclaredProperty, Expr, Location, LocationId, Process, ProcessId, Transition,
    TransitionId, UnaryOp,
};
use crate::dve::{Atom, Model};
use crate::formula::ltl::{Automaton, Cube};
use crate::formula::{Ctl, Query};
use crate::logic::Property;

/// Gives `model` a property process that accepts the runs on which `formula` fails, with the name
/// and the place of its declaration. The error says why there can be none.
pub(super) fn add_refuter(
    model: &mut Model,
    declared: &DeclaredProperty,
    formula: &Property,
) -> Result<(), &'static str> {
    let Query::Linear(linear) = formula.query() else { unreachable!("it is declared as LTL") };
    let (automaton, process) = (&linear.refuter, ProcessId(model.processes.len()));
    let conditions = conditions(automaton, &formula.atoms)?;
    let mut locations = Vec::new();
    for (source, state) in automaton.states.iter().enumerate() {
        let first = model.transitions.len();
        model.transitions.extend(state.transitions.iter().map(|transition| Transition {
            process,
            source: LocationId(source),
            target: LocationId(transition.target),
            guard: (!transition.is_unconditional()).then(|| any_of(&transition.guard, &conditions)),
            sync: None,
            effects: Vec::new(),
            action: None,
            selected: Vec::new(),
            span: declared.span.clone(),
        }));
        locations.push(Location {
            name: format!("q{source}"),
            accepting: state.accepting,
            outgoing: (first..model.transitions.len()).map(TransitionId).collect(),
            span: declared.span.clone(),
            ..Location::default()
        });
    }
    let (name, slot) = (free_name(model, &declared.name), model.initial.len());
    model.initial.push(0);
    model.domains.push(0..=locations.len() as i32 - 1);
    let span = declared.span.clone();
    model.processes.push(Process { name, slot, locations, fairness: None, span });
    model.property = Some(process);
    Ok(())
}

/// What each proposition of the automaton stands for.
fn conditions<'a>(automaton: &Automaton, atoms: &'a [Atom]) -> Result<Vec<&'a Expr>, &'static str> {
    let condition = |proposition: &Ctl| match proposition {
        Ctl::Atom(atom) if let Atom::Expr(expr) = &atoms[*atom] => Ok(expr),
        _ => Err("a guard cannot test for `deadlock`"),
    };
    let conditions = automaton.propositions.iter().map(condition).collect::<Result<Vec<_>, _>>()?;
    let transitions = automaton.states.iter().flat_map(|state| &state.transitions);
    let (cubes, mut terms) = (transitions.map(|it| it.guard.len()).sum::<usize>(), 0);
    conditions.iter().for_each(|condition| condition.for_each(|_| terms += 1));
    if cubes * terms > EXPANDED_MODEL_BYTES {
        return Err("its guards would be too large");
    }
    Ok(conditions)
}

/// No cube may be empty.
fn any_of(cubes: &[Cube], conditions: &[&Expr]) -> Expr {
    let all_of = |cube: &Cube| {
        let literals = conditions.iter().enumerate().filter_map(|(bit, &condition)| {
            match (cube.required_true >> bit & 1, cube.required_false >> bit & 1) {
                (1, _) => Some(condition.clone().truth()),
                (_, 1) => Some(Expr::Unary(UnaryOp::Not, condition.clone().into())),
                _ => None,
            }
        });
        literals.reduce(|all, literal| all.then(BinaryOp::And, literal))
    };
    let cases = cubes.iter().filter_map(all_of);
    cases.reduce(|any, case| any.then(BinaryOp::Or, case)).expect("a guard has a cube")
}

/// `name`, with underscores while another part of the state has it.
fn free_name(model: &Model, name: &str) -> String {
    let variables = model.variables.iter().map(|it| &it.name);
    let channels = model.channels.iter().map(|it| &it.name);
    let taken: Vec<_> =
        variables.chain(channels).chain(model.processes.iter().map(|it| &it.name)).collect();
    let mut name = name.to_owned();
    while taken.contains(&&name) {
        name.push('_');
    }
    name
}
