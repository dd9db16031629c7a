//! `--html` and `Page`: the file that is written, and what a browser makes of it.

mod browser;
mod file;
mod script;
mod viewer;
mod words;

use dvecheck::{Checker, Model, Page};

/// Would end a script, open a comment, or load and run something, if it were taken for markup.
const MARKUP: &str = "</script><!-- <script> </title></style><img src=x onerror=alert(1)> &lt; \"";

/// Takes one step, then goes round two locations for ever.
const WHEEL: &str = "byte x;
process P { state start, a, b; init start; trans
    start -> a {},
    a -> b { effect x = 1; },
    b -> a { effect x = 0; }; }
system async;";

/// Its assertion fails after two steps, and its third step overflows a byte.
const OVERFLOW: &str = "byte x;
process P { state s; init s;
    assert s: x < 150;
    trans s -> s { effect x = x + 100; }; }
system async;";

/// The page for these formulas, among which `assertions` stands for the model's assertions.
fn page_of(model: &Model, formulas: &[&str]) -> String {
    let (mut page, mut html) = (Page::new(model), Vec::new());
    for &formula in formulas {
        let property = if formula == "assertions" {
            model.assertions()
        } else {
            model.formula(formula).unwrap()
        };
        let checker = Checker::new().workers(1).interpret(true);
        page.outcome(&property, &checker.check(&property).unwrap());
    }
    page.write(&mut html).unwrap();
    String::from_utf8(html).unwrap()
}

fn page(model: &str, formulas: &[&str]) -> String {
    page_of(&Model::parse(model).unwrap(), formulas)
}

/// What lies between the first `start` and the next `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let found = text.split_once(start).and_then(|(_, rest)| rest.split_once(end));
    found.unwrap_or_else(|| panic!("no {start} in {text}")).0
}
