//! Formulas and the names of models stay text in every format.

use dvecheck::internals::bench::record::Record;
use dvecheck::internals::report::document::{Block, Document};
use dvecheck::internals::report::render::{html, latex, markdown, terminal};

use crate::rows::{report, swept};

fn document(model: &str, formula: &str) -> Document {
    let row = Record { model: model.into(), formula: formula.into(), ..swept("rg", 1, 1.0) };
    let mut document = report([row]).document;
    document.blocks.retain(|block| !matches!(block, Block::Figure(_)));
    document
}

#[test]
fn html_shows_markup_as_text() {
    let page = html::render(&document("<script>&\"", "A[]<>(x < 1)"), &[]);
    assert!(page.contains("<td>&lt;script&gt;&amp;&quot; F1</td>"));
    assert!(page.contains("<code>A[]&lt;&gt;(x &lt; 1)</code>"));
    assert!(!page.contains("<script"));
}

#[test]
fn markdown_keeps_a_row_in_its_columns() {
    let page = markdown::render(&document("-a|*b*_<c>\n", "- p || `q`"));
    assert!(page.contains(r"| \-a\|\*b\*\_\<c\>  F1 | `` - p \|\| `q` `` | holds |"), "{page}");
}

#[test]
fn latex_escapes_what_it_would_obey_or_lacks() {
    let tables = latex::render(&document(r"[50%_é]\模", "p --> q & ~r"));
    assert!(tables.contains(r"{[}50\%\_é{]}\textbackslash{}{[}U+6A21{]} F1 & "), "{tables}");
    assert!(tables.contains(r"\texttt{p -{}-{}\textgreater{} q \& \textasciitilde{}r}"));
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    assert!(terminal::render(&document("a\x1b[2Jb", "p").blocks).contains("a [2Jb F1"));
}
