//! Advice for what a habit from another language would write: C, Promela, UPPAAL, TLA+, NuSMV,
//! or the DVE of DiVinE 3. None of it is legal, so this only ever adds to an error.

use nom::Offset;

use super::tokens::{peek, token};
use crate::dve::text::Problem;

/// Advice for a `->` that may have been meant as an implication.
pub const ARROW: &str =
    "`P->x` is the variable `x` of process `P`; an implication reads `p imply q`";

pub(super) const MESSAGE: &str = "several values go in braces, as in `c!{a, b}` and `c?{a, b}`";

pub(super) const TEMPLATE: &str = "templates and their instances belong to DiVinE 3 and UPPAAL: \
                                   write each process out, or let a `.mdve` file's macros do it";
const PROCESS: &str = "a process reads `process P { state a, b; init a; trans a -> b {}; }`";
pub(super) const CHANNEL: &str =
    "a rendezvous reads `channel c;`, and a queue of four bytes `channel {byte} c[4];`";
const CONSTANT: &str = "a constant reads `const byte N = 3;`";
const IMPLY: &str = "an implication reads `p imply q`";
const LEADS_TO: &str = "\"leads to\" reads `p ==> q`";
const EQUIVALENCE: &str = "for \"if and only if\", compare two conditions: `(p) == (q)`; a formula can also say `p <-> q`";
const UNEQUAL: &str = "\"not equal\" reads `!=`";
const CONNECTIVES: &str = "the connectives are `and`, `or`, `not` and `imply`, in lower case";
const QUANTIFIER: &str = "there are no quantifiers over values: join the cases with `and` or `or`";

/// Advice for the token that begins `input`, where something else was `expected`.
pub(super) fn advice(input: &str, expected: &str) -> Option<&'static str> {
    let (rest, found) = token(input).ok()?;
    let by_place = match expected {
        _ if expected.contains("an operator") => after_expression(found, rest),
        _ if expected.contains("`const`") || expected == "`process` or `system`" => {
            declaration(found)
        }
        _ if expected.contains("`byte`") => ty(found),
        _ if expected.contains("`effect`") => in_transition(found),
        _ => elsewhere(found, rest, expected),
    };
    let non_ascii = "outside comments, only ASCII characters have a meaning";
    by_place.or((!found.is_ascii()).then_some(non_ascii))
}

fn ty(found: &str) -> Option<&'static str> {
    Some(match found {
        "bool" | "boolean" | "bit" | "char" | "short" | "long" | "unsigned" | "pid" => {
            "the types of DVE are `byte` and `int`"
        }
        "mtype" | "enum" => "there are no enumerations: write `const byte ACK = 0, NAK = 1;`",
        "typedef" | "struct" => "there are no records or named types: declare each field apart",
        "clock" => "DVE has no clocks: count ticks in a variable",
        _ => return None,
    })
}

fn declaration(found: &str) -> Option<&'static str> {
    Some(match found {
        "input" => {
            "`input` belongs to DiVinE 3: write `const` instead, and set its value with \
             `-D NAME=VALUE`"
        }
        "template" => TEMPLATE,
        "process" => "processes nest only in DiVinE 3: end one with `}` before the next begins",
        "chan" => CHANNEL,
        "broadcast" | "urgent" => {
            "a channel is neither urgent nor broadcast: it reads `channel c;`"
        }
        "proctype" | "active" | "MODULE" => PROCESS,
        "VAR" | "VARIABLE" | "VARIABLES" | "var" => "a variable reads `byte x = 0;`",
        "CONSTANT" | "CONSTANTS" | "DEFINE" => CONSTANT,
        "#" => "DVE has no preprocessor; a constant reads `const byte N = 3;`",
        "inline" | "void" => "DVE has no functions; a `.mdve` file can define macros",
        "never" => "a never claim is a process, which `system async property NAME;` names",
        "ltl" | "LTLSPEC" | "CTLSPEC" | "SPEC" | "INVARSPEC" => {
            "formulas go on the command line, or after `#property` in a file beside the model"
        }
        _ => return ty(found),
    })
}

fn in_transition(found: &str) -> Option<&'static str> {
    Some(match found {
        "assign" | "update" => "assignments follow `effect`",
        "select" => "there is no `select`: write one transition for each value",
        "if" | "when" | "await" => "a condition follows `guard`",
        "skip" => "a transition that does nothing has empty braces",
        "assert" => "an assertion belongs to a location: write `assert a: x < 2;` before `trans`",
        "atomic" | "d_step" => "a transition is one step already, and `commit` joins several",
        _ => return None,
    })
}

fn after_expression(found: &str, rest: &str) -> Option<&'static str> {
    Some(match found {
        "=" => "to compare two values, write `==`",
        "?" => "there is no `?:`; a comparison is 0 or 1, so multiply by it",
        "~" if rest.starts_with('>') => LEADS_TO,
        "leadsto" => LEADS_TO,
        "implies" | "=>" | "IMPLIES" | "IMPLY" => IMPLY,
        "->" => ARROW,
        "<->" | "iff" | "equiv" | "xnor" => EQUIVALENCE,
        "xor" => "for exclusive or, compare two conditions: `(p) != (q)`",
        "AND" | "OR" | "And" | "Or" => CONNECTIVES,
        "\\" if rest.starts_with('/') => "`\\/` reads `or`",
        "#" => UNEQUAL,
        "~" if rest.starts_with('=') => UNEQUAL,
        "mod" => "the remainder reads `%`",
        "div" => "division reads `/`",
        "@" => "to ask where a process is, write `P.location`",
        ":" if peek(rest) != "=" => "a local variable of a process reads `P->x`",
        "." => "each process has a plain name of its own, as in `P_0.location`",
        "'" => "there are no primed variables: an effect reads `x = x + 1`",
        _ => return None,
    })
}

fn elsewhere(found: &str, rest: &str, expected: &str) -> Option<&'static str> {
    Some(match (expected, found) {
        ("`=`", "==" | ":" | "+" | "-" | "*" | "|" | "&" | "'") => {
            "an assignment reads `x = x + 1`"
        }
        ("`,` or `;`", ":") if rest.starts_with('=') => "an initial value reads `byte x = 1;`",
        ("`->`", "-->") => "a transition reads `a -> b {}`",
        ("`!` or `?`", "[") => {
            "there are no arrays of channels: `channel {byte} c[4];` is one queue"
        }
        ("a name", "[") => "there are no ranges, and a size follows the name, as in `byte v[3];`",
        ("the name of a channel", "byte" | "int") => CHANNEL,
        ("`async` or `sync`", _) if matches!(peek(rest), "," | "<") => {
            "every process runs, so none is listed: write `system async;`"
        }
        ("an expression", "\\") if matches!(peek(rest), "A" | "E") => QUANTIFIER,
        _ => return None,
    })
}

/// The error for a foreign operator that begins like DVE's `symbol`, the first token of `input`.
pub(super) fn operator<'a>(symbol: &str, input: &'a str) -> Option<Problem<'a>> {
    const FOREIGN: [(&str, &str); 6] = [
        ("<=>", EQUIVALENCE),
        ("<>", UNEQUAL),
        ("/=", UNEQUAL),
        ("!==", UNEQUAL),
        ("===", "to compare two values, write `==`"),
        ("/\\", "`/\\` reads `and`"),
    ];
    let input = &input[input.offset(symbol)..];
    // A `\` at the end of a line is white space, and then something else is wrong.
    let (spelling, advice) = FOREIGN.iter().find(|(spelling, _)| {
        input.starts_with(spelling)
            && spelling[symbol.len()..].starts_with(peek(&input[symbol.len()..]))
    })?;
    let problem =
        Problem::new(&input[..spelling.len()], format!("there is no operator `{spelling}`"));
    Some(problem.help(*advice))
}

/// The error for `name(`. DVE has no calls, so an operand never goes on like this.
pub(super) fn call(name: &str) -> Option<Problem<'_>> {
    let advice = match name {
        "len" => "only a formula can ask for the length of a channel; in a model, keep a count",
        "empty" | "nempty" | "full" | "nfull" => {
            "a formula can compare `len(q)`; in a model, a `sync` waits for a message or for room"
        }
        "forall" | "exists" => QUANTIFIER,
        "NOT" | "Not" => CONNECTIVES,
        "next" => "there are no next values: an effect reads `x = x + 1`",
        _ => return None,
    };
    Some(Problem::new(name, format!("there is no function `{name}` here")).help(advice))
}

/// Advice for a name that is not declared, but has a meaning elsewhere.
pub fn undeclared(name: &str) -> Option<&'static str> {
    Some(match name {
        "TRUE" | "FALSE" | "True" | "False" => "`true` and `false` are in lower case",
        "else" => "there is no `else`: negate the other guards",
        "timeout" => "there is no `timeout`; a formula can ask for `deadlock`",
        "_pid" | "self" => "a process has no number of its own: give it a local constant",
        "_" => "a receive stores every value: declare a variable for the one to drop",
        _ => return None,
    })
}
