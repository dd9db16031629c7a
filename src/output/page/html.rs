//! The markup of a page. Users' text enters it only through [`Text`] and [`InScript`].

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;

use super::coverage::{Coverage, DeadLine};
use super::recording::Recording;
use super::{Entry, Page, Tone, counted, listing};
use crate::checker::Gap;
use crate::output::html::Text;

const STYLE: &str = concat!(include_str!("page.css"), include_str!("viewer.css"));
const VIEWER: &str = include_str!("viewer.html");
const SCRIPT: &str = concat!(
    include_str!("script/dom.js"),
    include_str!("script/rows.js"),
    include_str!("script/run.js"),
    include_str!("script/arrows.js"),
    include_str!("script/chart.js"),
    include_str!("script/state.js"),
    include_str!("script/step.js"),
    include_str!("script/source.js"),
    include_str!("script/main.js"),
);
const GENERATOR: &str = concat!("dvecheck ", env!("CARGO_PKG_VERSION"));

/// What the script reads: `Data` in `script/main.js`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data<'a> {
    source: &'a str,
    dead_lines: &'a [DeadLine],
    traces: Vec<Shown<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Shown<'a> {
    title: &'a str,
    subject: &'a str,
    /// Whether its lines are those of the page's source.
    in_source: bool,
    recording: &'a Recording,
}

pub(super) fn write(page: &Page, out: &mut impl Write) -> io::Result<()> {
    // The policy admits only the style and the script that carry this, which no input can know.
    let nonce = format!("{:032x}", fastrand::u128(..));
    let name = Text(page.model.source().name());
    write!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="{GENERATOR}">
<title>{name} · dvecheck</title>
<style nonce="{nonce}">
{STYLE}</style>
</head>
<body>
<header>
<h1>{name}</h1>
<p>{}</p>
<span class="faint">{GENERATOR}</span>
<button id="theme" hidden>Light or dark</button>
</header>
"#,
        Text(&tally(&page.entries)),
    )?;
    if !page.conditions.is_empty() {
        let conditions = page.conditions.join(", ");
        writeln!(out, "<p id=\"conditions\"><b>Checked with</b> {}</p>", Text(&conditions))?;
    }
    writeln!(out, "<section id=\"results\" aria-label=\"Results\">")?;
    let mut traces = 0;
    for each in &page.entries {
        entry(each, &mut traces, out)?;
    }
    if let Some(found) = &page.coverage {
        coverage(found, out)?;
    }
    warnings(&page.warnings, out)?;
    write!(out, "</section>\n{VIEWER}<script id=\"data\" type=\"application/json\">")?;
    serde_json::to_writer(InScript(&mut *out), &data(page))?;
    writeln!(out, "</script>\n<script type=\"module\" nonce=\"{nonce}\">\n{SCRIPT}</script>")?;
    writeln!(out, "</body>\n</html>")?;
    out.flush()
}

/// How often each verdict is given, as `holds: 2, violated: 1`, if there are several.
fn tally(entries: &[Entry]) -> String {
    let mut counts = IndexMap::<&str, usize>::new();
    for entry in entries.iter().filter(|_| entries.len() > 1) {
        *counts.entry(&entry.word).or_default() += 1;
    }
    counts.iter().map(|(word, count)| format!("{word}: {count}")).collect::<Vec<_>>().join(", ")
}

/// `traces` counts the traces of the entries so far.
fn entry(entry: &Entry, traces: &mut usize, out: &mut impl Write) -> io::Result<()> {
    let tone = match entry.tone {
        Tone::Good => "good",
        Tone::Doubtful => "doubtful",
        Tone::Bad => "bad",
    };
    writeln!(out, "<article>\n<b class=\"verdict {tone}\">{}</b>", Text(&entry.word))?;
    writeln!(out, "<div class=\"about\">\n<h2>{}</h2>", Text(&entry.title))?;
    for titled in &entry.traces {
        *traces += 1;
        let (title, shape) = (Text(&titled.title), Text(&titled.shape));
        writeln!(out, "<a class=\"trace\" href=\"#trace={traces}\">{title}: {shape}</a>")?;
    }
    writeln!(out, "<span class=\"figures\">{}</span>", Text(&entry.figures))?;
    if !entry.definitions.is_empty() {
        let definitions: Vec<_> = (entry.definitions.iter())
            .map(|(name, body)| format!("<dfn>{}</dfn> is <code>{}</code>", Text(name), Text(body)))
            .collect();
        writeln!(out, "<p>where {}</p>", definitions.join("; "))?;
    }
    for note in &entry.notes {
        writeln!(out, "<p>{}</p>", Text(note))?;
    }
    writeln!(out, "</div>\n</article>")
}

fn coverage(coverage: &Coverage, out: &mut impl Write) -> io::Result<()> {
    let (unfired, unreached) = (coverage.never_fired.len(), coverage.never_reached.len());
    if unfired + unreached == 0 {
        return writeln!(
            out,
            "<p class=\"aside\"><b>Coverage</b> Every transition fired, and every location was reached</p>"
        );
    }
    writeln!(
        out,
        "<details>\n<summary><b>Coverage</b> {} never fired, {} never reached</summary>\n<ul>",
        counted(unfired as u64, "transition"),
        counted(unreached as u64, "location"),
    )?;
    let unfired = coverage.never_fired.iter().map(|gap| (gap, "fired"));
    let unreached = coverage.never_reached.iter().map(|gap| (gap, "reached"));
    for (Gap { line, subject, scope, .. }, verb) in unfired.chain(unreached) {
        let link = format!("<a href=\"#line={line}\">line {line}</a>");
        writeln!(
            out,
            "<li>{link} <code>{}</code> never {verb}{}</li>",
            Text(subject),
            Text(scope)
        )?;
    }
    writeln!(out, "</ul>\n</details>")
}

fn warnings(warnings: &[String], out: &mut impl Write) -> io::Result<()> {
    if warnings.is_empty() {
        return Ok(());
    }
    let count = counted(warnings.len() as u64, "warning");
    writeln!(out, "<details>\n<summary><b class=\"doubtful\">{count}</b></summary>")?;
    for warning in warnings {
        writeln!(out, "<pre>{}</pre>", Text(warning))?;
    }
    writeln!(out, "</details>")
}

fn data(page: &Page) -> Data<'_> {
    let source = listing(&page.model);
    let traces = page.entries.iter().flat_map(|entry| {
        entry.traces.iter().map(move |titled| Shown {
            title: &titled.title,
            subject: &entry.title,
            in_source: listing(&titled.model) == source,
            recording: &titled.recording,
        })
    });
    let dead_lines = page.coverage.as_ref().map_or(&[][..], |coverage| &coverage.dead_lines);
    Data { source, dead_lines, traces: traces.collect() }
}

/// Passes JSON on with no `<` in it, so that nothing can end the element or open a comment.
struct InScript<W>(W);

impl<W: Write> Write for InScript<W> {
    fn write(&mut self, json: &[u8]) -> io::Result<usize> {
        for (index, piece) in json.split(|&byte| byte == b'<').enumerate() {
            if index > 0 {
                self.0.write_all(br"\u003c")?;
            }
            self.0.write_all(piece)?;
        }
        Ok(json.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
