//! What never happened, by the lines of the source.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::checker::{self, Model};

pub(super) struct Coverage {
    /// In the order of the text.
    pub dead_lines: Vec<DeadLine>,
    /// Each location as `P.a`, after its line.
    pub never_reached: Vec<(usize, String)>,
}

/// A line on which a transition that never fires begins. Others that begin there may well fire.
#[derive(Serialize)]
pub(super) struct DeadLine {
    pub line: usize,
    /// Those that never fire, as `P: a -> b`.
    pub dead: Vec<String>,
    /// How many transitions begin on the line.
    pub total: usize,
}

impl Coverage {
    pub fn new(model: &Model, found: &checker::Coverage) -> Self {
        let (dve, source) = (model.whole(), model.source());
        let mut lines = BTreeMap::new();
        for &id in &found.transitions {
            let line = source.line_of(dve[id].span.start);
            let blank = DeadLine { line, dead: Vec::new(), total: 0 };
            lines.entry(line).or_insert(blank).dead.push(dve.describe(id));
        }
        for transition in &dve.transitions {
            lines.entry(source.line_of(transition.span.start)).and_modify(|line| line.total += 1);
        }
        let never_reached =
            found.never_reached().map(|at| (at.line, format!("{}.{}", at.process, at.name)));
        Self { dead_lines: lines.into_values().collect(), never_reached: never_reached.collect() }
    }

    /// Each transition that never fires, after its line.
    pub fn never_fired(&self) -> impl Iterator<Item = (usize, &String)> {
        self.dead_lines.iter().flat_map(|each| each.dead.iter().map(|name| (each.line, name)))
    }
}

#[cfg(test)]
mod tests {
    use crate::checker::{Checker, Model};
    use crate::output::Page;

    #[test]
    fn a_line_tells_its_dead_transitions_from_the_others() {
        let model = Model::parse(
            "process P { state a, b, c; init a; trans
                 a -> a {}, a -> b { guard 0; },
                 b -> c {}; }
             system async;",
        );
        let (model, mut html) = (model.unwrap(), Vec::new());
        let outcome = Checker::new().coverage(true).explore(&model).unwrap();
        Page::new(&model).coverage(outcome.coverage().unwrap()).write(&mut html).unwrap();
        let html = String::from_utf8(html).unwrap();
        for expected in [
            r#"{"line":2,"dead":["P: a -> b"],"total":2},{"line":3,"dead":["P: b -> c"],"total":1}"#,
            "2 transitions never fired, 2 locations never reached",
            r##"<a href="#line=3">line 3</a> <code>P: b -&gt; c</code>"##,
            "<code>P.c</code>",
        ] {
            assert!(html.contains(expected), "{expected}");
        }
    }
}
