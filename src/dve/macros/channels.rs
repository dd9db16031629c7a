//! DiVinE's channel macros. Each declares two rendezvous channels, and a process between them.

use nom::Offset;

use super::call::Call;
use super::expander::Form::Listed;
use super::expander::{Builtin, Definition, Expanded, Expander};
use super::library::{removal_of_front, require, size};
use crate::dve::syntax::tokens::tokens;
use crate::dve::text::Traced;

/// The processes are not scanned for macros, so the arguments are expanded once more beforehand.
pub const MACROS: &[Builtin] = &[
    ("async_channel", Listed, |m4, call| m4.expand_then_call(call, reliable, &[], "$1")),
    ("loosy_channel", Listed, |m4, call| m4.expand_then_call(call, lossy, &[], "$1")),
    ("bounded_loosy_channel", Listed, |m4, call| {
        require(m4, call, &["NAME", "LOSSES"])?;
        m4.expand_then_call(call, boundedly_lossy, &[], "$1,$2")
    }),
    ("buffer_channel", Listed, |m4, call| {
        require(m4, call, &["NAME", "SIZE"])?;
        m4.expand_then_call(call, buffered, &[], "$1,$2")
    }),
];

const RELAY: &str = "byte v;\n  state ready, tr;\n  init ready;";
const RECEIVE: &str = "ready -> tr { sync $1_in?v; }";
const DELIVER: &str = "tr -> ready { sync $1_out!v; }";

fn reliable<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    declare(m4, call, RELAY, &[RECEIVE, DELIVER])
}

fn lossy<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    declare(m4, call, RELAY, &[RECEIVE, "tr -> ready {}", DELIVER])
}

fn boundedly_lossy<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let lose = "tr -> ready { guard lost < $2; effect lost = lost + 1; }";
    let deliver = "tr -> ready { sync $1_out!v; effect lost = 0; }";
    declare(m4, call, &format!("byte lost;\n  {RELAY}"), &[RECEIVE, lose, deliver])
}

fn buffered<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let head = "byte buf[$2];\n  byte buf_act = 0;\n  state q;\n  init q;";
    let receive = "q -> q { guard not (buf_act == $2); sync $1_in?buf[buf_act]; \
                   effect buf_act = buf_act + 1; }";
    let removal = removal_of_front("buf", size(m4, call)?);
    let deliver =
        format!("q -> q {{ guard not (buf_act == 0); sync $1_out!buf[0]; effect {removal}; }}");
    declare(m4, call, head, &[receive, &deliver])
}

fn declare<'a>(
    m4: &mut Expander<'a>,
    call: &Call,
    head: &str,
    transitions: &[&str],
) -> Expanded<'a> {
    let transitions = transitions.join(",\n    ");
    let process = format!("process channel_$1 {{\n  {head}\n  trans\n    {transitions};\n}}\n\n");
    let process = m4.fill(&Traced::made(&process, call.place), call)?;
    m4.count_text(&process)?;
    m4.channels.push(process.all());

    let name = call.word(1);
    m4.definitions.define(&format!("{name}!"), Definition::Given(format!("{name}_in!").into()));
    m4.definitions.define(&format!("{name}?"), Definition::Given(format!("{name}_out?").into()));
    m4.expand_to("channel $1_in, $1_out;\n", call)
}

/// Puts the processes before the keyword `system`. That word in a comment must not swallow them.
pub fn insert(model: Traced, processes: &Traced) -> Traced {
    if processes.as_str().is_empty() {
        return model;
    }
    let text = model.as_str();
    let Some(keyword) = tokens(text).find(|&token| token == "system") else { return model };
    let start = text.offset(keyword);
    let mut whole = model.part(0..start).to_traced();
    whole.push(processes.all());
    whole.push(model.part(start..text.len()));
    whole
}

/// The channels that the text of a model declares with a size.
pub fn queues(text: &str) -> impl Iterator<Item = &str> {
    let mut is_among_channels = false;
    tokens(text).zip(tokens(text).skip(1)).filter_map(move |(token, next)| {
        is_among_channels = token == "channel" || (is_among_channels && token != ";");
        (is_among_channels && next == "[").then_some(token)
    })
}
