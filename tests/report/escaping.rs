//! Formulas and the names of models stay text in every format.

use dvecheck::internals::bench::record::Record;
use dvecheck::internals::report::document::{Block, Page};
use dvecheck::internals::report::render::{html, latex, markdown, terminal};

use crate::rows::{report, swept};

/// The page of a sweep, without its figures.
fn page(model: &str, formula: &str) -> Page {
    let row = Record { model: model.into(), formula: formula.into(), ..swept("rg", 1, 1.0) };
    let mut page = report([row]).pages.remove(1);
    page.blocks.retain(|block| !matches!(block, Block::Figure(_)));
    page
}

#[test]
fn html_shows_markup_as_text() {
    let page = html::render(&page("<script>&\"", "A[]<>(x < 1)"), &[], &[]);
    assert!(page.contains(">&lt;script&gt;&amp;&quot; F1</td>"));
    assert!(page.contains("<code>A[]&lt;&gt;(x &lt; 1)</code>"));
    assert!(!page.contains("<script"));
}

#[test]
fn markdown_keeps_a_row_in_its_columns() {
    let page = markdown::render(&page("-a|*b*_<c>\n", "- p || `q`"));
    assert!(page.contains(r"| \-a\|\*b\*\_\<c\>  F1 | `` - p \|\| `q` `` | holds |"), "{page}");
}

#[test]
fn latex_escapes_what_it_would_obey_or_lacks() {
    let tables = latex::render(&[page(r"[50%_é]\模", "p --> q & ~r")]);
    assert!(tables.contains(r"{[}50\%\_é{]}\textbackslash{}{[}U+6A21{]} F1 & "), "{tables}");
    assert!(tables.contains(r"\texttt{p -{}-{}\textgreater{} q \& \textasciitilde{}r}"));
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    assert!(terminal::render(&page("a\x1b[2Jb", "p").blocks).contains("a [2Jb F1"));
}
