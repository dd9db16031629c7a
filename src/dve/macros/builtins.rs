//! The builtins of GNU m4 1.4.
//!
//! Where m4 only warns, as of a surplus argument, these do what it does. Where it reports an error
//! and goes on, they stop.

use super::call::Call;
use super::eval::{self, Mistake};
use super::expander::Form::{Free, Listed};
use super::expander::{Builtin, Definition, Expanded, Expander};
use crate::dve::syntax::tokens::{is_blank, is_word};
use crate::dve::text::{Problem, Traced, shown};

const SUPPORTED: &[Builtin] = &[
    ("define", Listed, define),
    ("undefine", Listed, undefine),
    ("pushdef", Listed, pushdef),
    ("popdef", Listed, popdef),
    ("ifdef", Listed, ifdef),
    ("ifelse", Listed, ifelse),
    ("shift", Listed, shift),
    ("len", Listed, len),
    ("incr", Listed, |m4, call| add(m4, call, 1)),
    ("decr", Listed, |m4, call| add(m4, call, -1)),
    ("eval", Listed, eval),
    ("dnl", Free, dnl),
    ("divert", Free, divert),
    ("undivert", Free, undivert),
];

const OUTWARD: &str = "syscmd esyscmd include sinclude maketemp mkstemp debugfile";

const UNSUPPORTED: &str = "builtin changecom changequote debugmode defn dumpdef errprint format \
                           index m4exit m4wrap patsubst regexp substr traceoff traceon translit";

/// All of m4's names. Some only say why they are refused.
pub fn all() -> impl Iterator<Item = Builtin> {
    let outward = OUTWARD.split(' ').map(|name| (name, Listed, outward as _));
    let unsupported = UNSUPPORTED.split(' ').map(|name| (name, Listed, unsupported as _));
    SUPPORTED.iter().copied().chain(outward).chain(unsupported)
}

fn outward<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let name = call.name();
    Err(m4.problem(format!("`{name}` is refused: a model may not run commands or touch files")))
}

fn unsupported<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let names: Vec<_> = SUPPORTED.iter().map(|(name, ..)| *name).collect();
    Err(m4
        .problem(format!("m4's `{}` is not supported", call.name()))
        .help(format!("the builtins are {} and indir", names.join(", "))))
}

fn define<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let name = call.word(1);
    if matches!(m4.definitions.get(name), Some(Definition::Given(value)) if **value != *call.word(2))
        && !m4.definitions.is_used(name)
    {
        let problem = m4.problem(format!("this overrides the parameter {}", shown(name)));
        m4.warnings.add(problem.help("to let the parameter win, write `default` for `define`"));
    }
    m4.definitions.define(name, Definition::written(call.argument(2)));
    Ok(())
}

fn undefine<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    call.words().for_each(|name| m4.definitions.stack(name).clear());
    Ok(())
}

fn pushdef<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    m4.definitions.stack(call.word(1)).push(Definition::written(call.argument(2)));
    Ok(())
}

fn popdef<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    call.words().for_each(|name| _ = m4.definitions.stack(name).pop());
    Ok(())
}

fn ifdef<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let chosen = if m4.definitions.stack(call.word(1)).is_empty() { 3 } else { 2 };
    m4.read_next(call.argument(chosen).to_traced())
}

/// Arguments come in threes: two to compare, and a result. What is left over is the `else`.
fn ifelse<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    if call.count() < 3 {
        return Ok(());
    }
    let mut tests = (1..=call.count() - 2).step_by(3);
    let passed = tests.find(|&first| call.word(first) == call.word(first + 1));
    let chosen = passed.map_or(call.count() / 3 * 3 + 1, |first| first + 2);
    m4.read_next(call.argument(chosen).to_traced())
}

fn shift<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let mut rest = Traced::default();
    call.list(2, true, &mut rest);
    m4.read_next(rest)
}

fn add<'a>(m4: &mut Expander<'a>, call: &Call, amount: i32) -> Expanded<'a> {
    let sum = number(m4, call, call.word(1))?.wrapping_add(amount);
    m4.expand_to(&sum.to_string(), call)
}

/// The second argument is a radix, and the third the least number of digits.
fn eval<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let value = if call.word(1).is_empty() { 0 } else { value(m4, call, call.word(1))? };
    let radix = if call.word(2).is_empty() { 10 } else { number(m4, call, call.word(2))? };
    let radix @ 2..=36 = radix else {
        return Err(m4.problem(format!("the radix must be from 2 to 36, not {radix}")));
    };
    let width = if call.count() < 3 { 1 } else { number(m4, call, call.word(3))? };
    let width = usize::try_from(width).map_err(|_| m4.problem("the width is negative"))?;
    m4.check_limits(width, 0)?;
    m4.expand_to(&eval::written(value, radix as u32, width), call)
}

fn dnl<'a>(m4: &mut Expander<'a>, _: &Call) -> Expanded<'a> {
    m4.input.take_line(&mut Traced::default());
    Ok(())
}

fn divert<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    m4.output.current = number(m4, call, call.word(1))?;
    Ok(())
}

/// The text goes straight to the output, even from within an argument, and is not scanned again.
fn undivert<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let numbers = match call.count() {
        0 => m4.output.waiting(),
        _ => (call.words().map(|word| number(m4, call, word)).collect::<Result<_, _>>())
            .map_err(|_| m4.problem("`undivert` takes numbers: a model may not read files"))?,
    };
    for number in numbers {
        if let Some(text) = m4.output.take(number) {
            m4.count_text(&text)?;
            m4.output.push(text.all());
        }
    }
    Ok(())
}

/// An argument that must be a decimal number. An empty one is 0.
fn number<'a>(m4: &Expander<'a>, call: &Call, text: &str) -> Expanded<'a, i32> {
    let text = text.trim_matches(is_blank);
    if text.is_empty() {
        return Ok(0);
    }
    text.parse().map_err(|_| {
        let problem = m4.problem(format!("`{}` needs a number, not {}", call.name(), shown(text)));
        match eval::evaluate(text) {
            Ok(_) => problem.help("to compute one, use `eval`"),
            Err(mistake) => with_advice(problem, &mistake),
        }
    })
}

/// The value of an argument that is an expression.
pub fn value<'a>(m4: &Expander<'a>, call: &Call, text: &str) -> Expanded<'a, i32> {
    eval::evaluate(text).map_err(|mistake| {
        let cause = match mistake {
            Mistake::Token("") => "it ends too early".to_owned(),
            Mistake::Token(name) if is_word(name) => format!("{} is no number", shown(name)),
            Mistake::Token(token) => format!("{} is out of place", shown(token)),
            Mistake::Undefined(cause) => cause.to_owned(),
        };
        let message = format!("`{}` cannot compute {}: {cause}", call.name(), shown(text));
        with_advice(m4.problem(message), &mistake)
    })
}

fn with_advice<'a>(problem: Problem<'a>, mistake: &Mistake<'_>) -> Problem<'a> {
    match mistake {
        Mistake::Token(name) if is_word(name) => problem.help(
            "macros see no variable or `const`: give a name its value with `default(NAME, VALUE)` \
             or with `-D NAME=VALUE`",
        ),
        _ => problem,
    }
}

/// m4's counts bytes. DVE's, whose argument names a queue as `q` or `P->q`, is left as it stands.
fn len<'a>(m4: &mut Expander<'a>, call: &Call) -> Expanded<'a> {
    let argument = call.word(1);
    let name = argument.rsplit("->").next().unwrap_or_default().trim();
    if m4.queues.contains(name) {
        return m4.expand_to("`len'($1)", call);
    }
    m4.measured.insert(name.to_owned());
    m4.expand_to(&argument.len().to_string(), call)
}
