//! The outline of a file, and the declarations of variables, constants and channels.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::multi::many0;
use nom::sequence::{preceded, terminated};

use super::errors::{Parsed, finish, require, unexpected};
use super::expressions::{Term, closing, expression};
use super::processes::process;
use super::tokens::{end, exact, list, name, peek};
use super::tree::{Declaration, Declarator, File, Initial};
use crate::dve::limits::MESSAGE_VALUES;
use crate::dve::model::Type;
use crate::dve::text::Problem;

pub fn file(text: &str) -> Result<File<'_>, Problem<'_>> {
    finish(text, outline(text))
}

fn outline(input: &str) -> Parsed<'_, File<'_>> {
    let (rest, globals) = many0(alt((values, channels))).parse(input)?;
    let (rest, processes) = many0(process).parse(rest)?;
    if processes.is_empty() {
        let problem = unexpected(rest, "`byte`, `int`, `const`, `channel` or `process`");
        return Err(match peek(rest) {
            "" | "system" => problem.help("a model has at least one process").into(),
            _ => problem.into(),
        });
    }
    let (rest, Some(_)) = opt(exact("system")).parse(rest)? else {
        let problem = unexpected(rest, "`process` or `system`");
        return Err(match peek(rest) {
            "" => problem.help("end the model with `system async;`").into(),
            "byte" | "int" | "const" | "channel" => {
                problem.help("global declarations come before the first process").into()
            }
            _ => problem.into(),
        });
    };
    let (rest, (kind, property, _, _)) = (
        require("`async` or `sync`", alt((exact("async"), exact("sync")))),
        opt(preceded(exact("property"), require("the name of a process", name))),
        require("`property` or `;`", exact(";")),
        require("nothing after the `system` line", end),
    )
        .parse(rest)?;
    let synchronous = (kind == "sync").then_some(kind);
    Ok((rest, File { globals, processes, synchronous, property }))
}

fn ty(input: &str) -> Parsed<'_, Type> {
    alt((value(Type::Byte, exact("byte")), value(Type::Int, exact("int")))).parse(input)
}

/// A declaration of variables or of constants.
pub(super) fn values(input: &str) -> Parsed<'_, Declaration<'_>> {
    let constant = preceded(exact("const"), require("`byte` or `int`", ty));
    let (rest, (is_constant, ty)) =
        alt((constant.map(|ty| (true, ty)), ty.map(|ty| (false, ty)))).parse(input)?;
    let declarator = (require("a name", name), opt(size), opt(preceded(exact("="), initial)))
        .map(|(name, size, initial)| Declarator { name, size, initial });
    let (rest, names) = list(declarator, ";", "`,` or `;`")(rest)?;
    Ok((rest, Declaration::Values { is_constant, ty, names }))
}

fn size(input: &str) -> Parsed<'_, Term<'_>> {
    let (rest, size) =
        preceded(exact("["), terminated(expression, |rest| closing(rest, "]"))).parse(input)?;
    if let bracket @ "[" = peek(rest) {
        let problem = Problem::new(bracket, "an array has only one dimension");
        return Err(problem
            .help("declare `v[ROWS * COLUMNS]`, and read `v[i * COLUMNS + j]`")
            .into());
    }
    Ok((rest, size))
}

fn initial(input: &str) -> Parsed<'_, Initial<'_>> {
    let elements =
        alt((exact("}").map(|_| Vec::new()), list(expression, "}", "an operator, `,` or `}`")));
    alt((preceded(exact("{"), elements).map(Initial::List), expression.map(Initial::Scalar)))
        .parse(input)
}

fn channels(input: &str) -> Parsed<'_, Declaration<'_>> {
    let (rest, keyword) = exact("channel")(input)?;
    let types = list(require("`byte` or `int`", ty), "}", "`,` or `}`");
    let (rest, types) = opt(preceded(exact("{"), types)).parse(rest)?;
    if types.as_ref().is_some_and(|types| types.len() > MESSAGE_VALUES) {
        return Err(Problem::over_limit(keyword, "values in a message", MESSAGE_VALUES).into());
    }
    let declarator = (require("the name of a channel", name), opt(size))
        .map(|(name, size)| Declarator { name, size, initial: None });
    let (rest, names) = list(declarator, ";", "`,` or `;`")(rest)?;
    Ok((rest, Declaration::Channels { types, names }))
}
