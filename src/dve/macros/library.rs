//! DiVinE's macros for parameters, truth values, stacks and queues.

use super::builtins::value;
use super::call::Call;
use super::expander::Form::{Free, Listed, Naming};
use super::expander::{Builtin, Definition, Expanded, Expander, Native};
use crate::dve::limits::ARRAY_LENGTH;
use crate::dve::text::shown;

pub const MACROS: &[Builtin] = &[
    ("default", Naming, default),
    ("true", Free, |m4, call| m4.expand_to("1", call)),
    ("false", Free, |m4, call| m4.expand_to("0", call)),
    ("bool", Free, |m4, call| m4.expand_to("byte", call)),
    ("stack", Listed, declare),
    ("queue", Listed, declare),
    ("full", Listed, |m4, call| m4.expand_to("$1_act == $1_size", call)),
    ("empty", Listed, |m4, call| m4.expand_to("$1_act == 0", call)),
    ("top", Listed, |m4, call| m4.expand_to("$1[$1_act - 1]", call)),
    ("front", Listed, |m4, call| m4.expand_to("$1[0]", call)),
    ("push", Listed, push),
    ("pop", Listed, |m4, call| m4.expand_to("$1[$1_act - 1] = 0, $1_act = $1_act - 1", call)),
    ("pop_front", Listed, |m4, call| m4.expand_then_call(call, pop_front, &[], "$1,$1_size")),
];

/// Fails unless `call` has an argument for each of `names`.
pub fn require<'a>(m4: &Expander<'a>, call: &Call, names: &[&str]) -> Expanded<'a> {
    if call.count() >= names.len() {
        return Ok(());
    }
    let name = call.name();
    Err(m4
        .problem(format!("`{name}` needs {} arguments, but has {}", names.len(), call.count()))
        .help(format!("write `{name}({})`", names.join(", "))))
}

/// A builtin does not count as a definition, so that a parameter may be called `len` or `top`.
fn default<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let name = call.word(1);
    if m4.definitions.stack(name).last().and_then(Definition::body).is_some() {
        return Ok(());
    }
    let definition = match m4.model_values.get(name) {
        Some(value) => Definition::Given(value.as_str().into()),
        None => Definition::written(call.argument(2)),
    };
    m4.definitions.define(name, definition);
    m4.defaults.push((name.to_owned(), call.word(2).to_owned()));
    Ok(())
}

fn declare<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    require(m4, call, &["NAME", "SIZE"])?;
    let declare: Native = |m4, call| {
        m4.definitions
            .define(&format!("{}_size", call.word(1)), Definition::written(call.argument(2)));
        m4.expand_to("byte $1[$2]; byte $1_act = 0;\n", call)
    };
    m4.expand_then_call(call, declare, &[], "$1,$2")
}

fn push<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    require(m4, call, &["NAME", "VALUE"])?;
    m4.expand_to("$1[$1_act] = $2, $1_act = $1_act + 1", call)
}

/// By now the second argument is the size.
fn pop_front<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    if call.word(2).strip_suffix("_size") == Some(call.word(1)) {
        return Err(m4
            .problem(format!("there is no queue called {}", shown(call.word(1))))
            .help("declare it further up, with `queue(NAME, SIZE)`"));
    }
    let effects = removal_of_front("$1", size(m4, call)?);
    m4.expand_to(&effects, call)
}

/// The size of a queue, which is the second argument.
pub fn size<'a>(m4: &Expander<'a>, call: &Call) -> Expanded<'a, usize> {
    let size = value(m4, call, call.word(2))?;
    usize::try_from(size).ok().filter(|size| (1..=ARRAY_LENGTH).contains(size)).ok_or_else(|| {
        m4.problem(format!("the size of a queue must be from 1 to {ARRAY_LENGTH}, not {size}"))
    })
}

/// The effects that take the oldest value out of a queue.
pub fn removal_of_front(queue: &str, size: usize) -> String {
    let moves = (1..size).map(|cell| format!("{queue}[{}] = {queue}[{cell}], ", cell - 1));
    let last = format!("{queue}[{}] = 0, {queue}_act = {queue}_act - 1", size - 1);
    moves.chain([last]).collect()
}
