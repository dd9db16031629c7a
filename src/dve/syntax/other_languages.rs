//! Advice for what a habit from another language would write: C, Promela, UPPAAL, TLA+ or
//! NuSMV. None of it is legal, so this only ever adds to an error.

use nom::Offset;

use super::tokens::{is_name, is_number, peek, token, tokens};
use crate::dve::text::Problem;

/// Advice for a `->` that may have been meant as an implication.
pub const ARROW: &str =
    "`P->x` is the variable `x` of process `P`; an implication reads `p imply q`";

pub const MESSAGE: &str = "several values go in braces, as in `c!{a, b}` and `c?{a, b}`";

pub const TEMPLATE: &str =
    "a template reads `process Node(key i) { ... }`, and an instance `process Node(0);`";
pub const RANGE: &str = "a range reads `i : 0 .. N - 1`, or `c : Colour` for an enumeration";
pub(super) const BODY: &str =
    "a body stands in braces, as in `if (c) { a } else { b }` and `sum (i : 0 .. 2) { v[i] }`";
pub const CHANNELS: &str = "there are no arrays of channels: declare one in a template, and reach \
                            it as `Node(i)->c`";
pub(super) const LOCAL_CHANNEL: &str =
    "the channel of another process reads `P->c` or `Node(i)->c`";
const CHOICE: &str = "a choice of two values reads `if (c) { a } else { b }`";
const MACRO: &str = "a macro stands outside processes, and reads `expression near(k) { x < k }`";
const PROCESS: &str = "a process reads `process P { state a, b; init a; trans a -> b {}; }`";
pub(super) const CHANNEL: &str =
    "a rendezvous reads `channel c;`, and a queue of four bytes `channel {byte} c[4];`";
const FAIRNESS: &str =
    "among the sections of a process, write `fair weak enter;` or `fair strong;`";
const CONSTANT: &str = "a constant reads `const byte N = 3;`";
const IMPLY: &str = "an implication reads `p imply q`";
const LEADS_TO: &str = "\"leads to\" reads `p ==> q`";
const EQUIVALENCE: &str = "for \"if and only if\", compare two conditions: `(p) == (q)`; a formula can also say `p <-> q`";
const UNEQUAL: &str = "\"not equal\" reads `!=`";
const CONNECTIVES: &str = "the connectives are `and`, `or`, `not` and `imply`, in lower case";
const QUANTIFIER: &str = "a quantifier reads `forall (i : 0 .. N - 1) { v[i] == 0 }`";

/// Advice for the token that begins `input`, where something else was `expected`.
pub(super) fn advice(input: &str, expected: &str) -> Option<&'static str> {
    let (rest, found) = token(input).ok()?;
    let by_place = match expected {
        "an operator, `,` or `}`" | "an operator or `}`" if found == ";" => {
            Some("between these braces, no `;` ends an expression or an assignment")
        }
        "an operator or `]`" if found == "," => {
            Some("each index and each size has its own brackets, as in `m[i][j]`")
        }
        _ if found.starts_with("WF_") || found.starts_with("SF_") => Some(FAIRNESS),
        _ if expected.contains("an operator") => after_expression(found, rest),
        _ if expected.contains("`const`") => declaration(found),
        _ if expected.contains("`effect`") => in_transition(found),
        _ => elsewhere(found, rest, expected),
    };
    let non_ascii = "outside comments, only ASCII characters have a meaning";
    by_place.or((!found.is_ascii()).then_some(non_ascii))
}

/// Advice for a word that stands where a declaration or a type should begin.
pub fn declaration(found: &str) -> Option<&'static str> {
    Some(match found {
        "bool" | "boolean" | "bit" | "char" | "short" | "long" | "unsigned" | "pid" => {
            "beside enumerations, the types of DVE are `byte` and `int`"
        }
        "mtype" | "enum" => {
            "an enumeration stands outside processes, and reads `enum Kind { ack, nak }`"
        }
        "typedef" | "struct" => {
            "there are no records, and the only named types are enumerations, as in \
             `enum Kind { ack, nak }`"
        }
        "clock" => "DVE has no clocks: count ticks in a variable",
        "input" => "an input has a type, as in `input byte N = 3;`",
        "template" | "run" => TEMPLATE,
        "for" => "a loop stands outside processes, or in an `effect`",
        "fair" => FAIRNESS,
        "process" => "processes do not nest: end one with `}` before the next begins",
        ";" => "no `;` follows a process, a macro, a loop or a property",
        "chan" => CHANNEL,
        "broadcast" | "urgent" => {
            "a channel is neither urgent nor broadcast: it reads `channel c;`"
        }
        "proctype" | "active" | "MODULE" => PROCESS,
        "VAR" | "VARIABLE" | "VARIABLES" | "var" => "a variable reads `byte x = 0;`",
        "CONSTANT" | "CONSTANTS" | "DEFINE" => CONSTANT,
        "#" => "DVE has no preprocessor; a constant reads `const byte N = 3;`",
        "expression" | "inline" | "void" => MACRO,
        "never" => "a never claim reads `property process Never { ... }`",
        "ltl" | "LTLSPEC" | "CTLSPEC" | "SPEC" | "INVARSPEC" => {
            "a formula reads `property ltl live \"GF home\"`, or follows `#property` in a file \
             beside the model"
        }
        _ => return None,
    })
}

fn in_transition(found: &str) -> Option<&'static str> {
    Some(match found {
        "assign" | "update" => "assignments follow `effect`",
        "if" | "when" | "await" => "a condition follows `guard`, and assignments follow `effect`",
        "for" => "a loop follows `effect`",
        "skip" => "a transition that does nothing has empty braces",
        "assert" => "an assertion belongs to a location: write `assert a: x < 2;` before `trans`",
        "atomic" | "d_step" => "a transition is one step already, and `commit` joins several",
        _ => return None,
    })
}

fn after_expression(found: &str, rest: &str) -> Option<&'static str> {
    Some(match found {
        "=" => "to compare two values, write `==`",
        "?" => CHOICE,
        "in" if peek(rest) == "{" => "there are no sets: write `x == a or x == b`",
        "in" => RANGE,
        "if" | "for" => "a `,` comes between two effects, also after a `}`",
        "\\" if peek(rest) == "in" => RANGE,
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
        "." => "an instance has its keys in parentheses, as in `Node(0).location`",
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
        ("`!` or `?`", ".") => LOCAL_CHANNEL,
        ("`weak` or `strong`", _) => FAIRNESS,
        ("a formula in quotes", _) => "a formula reads `property ltl live \"GF home\"`",
        ("`else`", _) => "an `if` that gives a value has both branches",
        ("a parameter", "byte" | "int" | "const") => "a parameter is a number, and has no type",
        ("`,` or `}`", "=") => "the names of an enumeration stand for 0, 1 and so on",
        ("a name", "=") => "a declaration has a type, as in `const byte N = 3;`",
        ("an expression", "[") if tokens(rest).nth(2) == Some("of") => CHANNEL,
        ("a name", "[") => "a type has no range, and a size follows the name: `byte v[3];`",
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

/// The error for a `return`, or an `if` or a quantifier that lacks its parentheses. `rest` follows `word`.
pub(super) fn construct<'a>(word: &'a str, rest: &str) -> Option<Problem<'a>> {
    let (cause, advice) = match word {
        "if" | "IF" => ("lacks its parentheses", CHOICE),
        "forall" | "exists" => ("lacks its parentheses", QUANTIFIER),
        "return" => ("is no part of an expression", MACRO),
        _ => return None,
    };
    // In a formula, an operator of LTL may follow a variable of such a name.
    let next = peek(rest);
    let is_operand = (is_name(next) || is_number(next)) && !matches!(next, "U" | "W" | "R" | "V");
    is_operand.then(|| Problem::new(word, format!("`{word}` {cause}")).help(advice))
}

/// Advice for a call of what is no macro.
pub fn function(name: &str) -> Option<&'static str> {
    Some(match name {
        "empty" | "nempty" | "full" | "nfull" => "compare `len(q)`, the number of messages in `q`",
        "forall" | "exists" | "sum" => QUANTIFIER,
        "if" | "ite" => CHOICE,
        "min" | "max" | "abs" => {
            "define it, as in `expression abs(n) { if (n < 0) { -n } else { n } }`"
        }
        "eval" => "a pattern is a constant; to match a variable, `select` its value first",
        "NOT" | "Not" => CONNECTIVES,
        "next" => "there are no next values: an effect reads `x = x + 1`",
        _ => return None,
    })
}

/// Advice for a name that is not declared, but has a meaning elsewhere.
pub fn undeclared(name: &str) -> Option<&'static str> {
    Some(match name {
        "TRUE" | "FALSE" | "True" | "False" => "`true` and `false` are in lower case",
        "else" => "`else` is no guard: negate the other guards",
        "timeout" => "there is no `timeout`; a formula can ask for `deadlock`",
        "_pid" | "self" => "a template names the number of its instance: `process Node(key i)`",
        "_" => "a receive stores or matches every value: declare a variable for the one to drop",
        _ => return None,
    })
}
