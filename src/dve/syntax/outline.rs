//! The outline of a file: declarations, processes and the `system` line.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::preceded;

use super::declarations::{channels, values};
use super::errors::{finish, require, unexpected};
use super::parsed::Parsed;
use super::processes::process;
use super::tokens::{exact, name, peek};
use super::tree::File;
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
        require("nothing after the `system` line", exact("")),
    )
        .parse(rest)?;
    let synchronous = (kind == "sync").then_some(kind);
    Ok((rest, File { globals, processes, synchronous, property }))
}
