//! DiVinE's loops.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::builtins::value;
use super::call::Call;
use super::expander::Form::{Listed, Naming};
use super::expander::{Builtin, Definition, Expanded, Expander, Native};
use super::input::Loop;
use super::library::require;
use crate::dve::syntax::tokens::is_word;
use crate::dve::text::{Traced, shown, word_at};

pub const MACROS: &[Builtin] = &[
    ("forloop", Naming, |m4, call| with_bounds(m4, call, forloop)),
    ("myloop", Naming, |m4, call| with_bounds(m4, call, myloop)),
    ("forallx", Listed, forallx),
];

/// The bounds may have been quoted, so they are expanded once more. `next` gets the variable, the
/// body, the separator and the two bounds.
fn with_bounds<'a>(m4: &mut Expander<'a>, call: &Call, next: Native) -> Expanded<'a> {
    require(m4, call, &["VARIABLE", "FIRST", "LAST", "BODY"])?;
    let kept = [call.argument(1).trim(), call.argument(4), call.argument(5)];
    m4.expand_then_call(call, next, &kept, "$2,$3")
}

fn forallx<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let (variable, nothing) = (Traced::made("x", call.place), Traced::default());
    m4.expand_then_call(call, forloop, &[variable.all(), call.argument(1), nothing.all()], "0,N-1")
}

fn forloop<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let values = value(m4, call, call.word(4))?..=value(m4, call, call.word(5))?;
    let body = Rc::new(call.argument(2).to_traced());
    begin(m4, call, values, Rc::clone(&body), body)
}

fn myloop<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let (first, last) = (value(m4, call, call.word(4))?, value(m4, call, call.word(5))?);
    let mut last_item = call.argument(2).to_traced();
    last_item.push_made(" ", call.place);
    let mut item = last_item.clone();
    item.push(call.argument(3));
    begin(m4, call, first.min(last)..=last, Rc::new(item), Rc::new(last_item))
}

fn begin<'a>(
    m4: &mut Expander<'a>,
    call: &Call,
    values: RangeInclusive<i32>,
    item: Rc<Traced>,
    last_item: Rc<Traced>,
) -> Expanded<'a> {
    let variable = call.word(1).to_owned();
    if !is_word(&variable) || word_at(&variable, 0).end < variable.len() {
        return Err(
            m4.problem(format!("a loop's variable must be a name, not {}", shown(&variable)))
        );
    }
    m4.definitions.stack(&variable).push(Definition::Given("".into()));
    m4.input.push_loop(Box::new(Loop { variable, values, item, last_item, place: call.place }));
    Ok(())
}
