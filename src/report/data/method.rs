//! Who decided a formula, and how.

use crate::bench::record::{Record, Tool};
use crate::engine::StoreKind;
use crate::report::plot::Style;

/// The methods that we know, in the order of columns and bars, each with the index of its style.
/// A method keeps its colour in every figure of every report.
const KNOWN: [(Tool, &str, usize); 18] = [
    (Tool::Divine, "owcty", 8),
    (Tool::Divine, "map", 9),
    (Tool::Divine, "nested-dfs", 21),
    (Tool::Divine, "metrics", 19),
    (Tool::Ltsmin, "cndfs", 7),
    (Tool::Ltsmin, "ufscc", 16),
    (Tool::Ltsmin, "dfsfifo", 17),
    (Tool::Ltsmin, "bfs", 18),
    (Tool::Ltsmin, "symbolic", 20),
    (Tool::Dvecheck, "owcty", 4),
    (Tool::Dvecheck, "map", 10),
    (Tool::Dvecheck, "ndfs", 6),
    (Tool::Dvecheck, "rg", 0),
    (Tool::Dvecheck, "rpg", 1),
    (Tool::Dvecheck, "no-graph", 2),
    (Tool::Dvecheck, "peel", 5),
    (Tool::Dvecheck, "symbolic", 26),
    (Tool::Dvecheck, "auto", 3),
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Method {
    rank: usize,
    pub tool: Tool,
    pub algorithm: String,
    /// What sets it apart from others of its name: an unusual store, or a peer's version.
    pub variant: Option<String>,
    /// `None` for a peer, and for `symbolic`.
    pub store: Option<String>,
}

impl Method {
    pub(super) fn new(row: &Record, variant: Option<String>) -> Self {
        let Record { tool, algorithm, store, .. } = row.clone();
        let rank = KNOWN.iter().position(|known| known.0 == tool && known.1 == algorithm);
        Self { rank: rank.unwrap_or(KNOWN.len()), tool, algorithm, variant, store }
    }

    pub fn is(&self, tool: Tool, algorithm: &str) -> bool {
        self.tool == tool && self.algorithm == algorithm
    }

    pub fn is_compact(&self) -> bool {
        self.store.as_deref() == Some(StoreKind::Compact.name())
    }

    pub fn is_peer(&self) -> bool {
        self.tool != Tool::Dvecheck
    }

    pub fn is_ours(&self, algorithm: &str) -> bool {
        self.is(Tool::Dvecheck, algorithm)
    }

    /// Whether it is our implementation of an algorithm that a peer is known for.
    pub fn is_reimplementation(&self) -> bool {
        ["owcty", "map", "ndfs"].iter().any(|algorithm| self.is_ours(algorithm))
    }

    /// Whether it is neither a peer's nor our implementation of one. Only those are held against
    /// the peers, and only their counts are of the model and not of its product with an automaton.
    pub fn is_original(&self) -> bool {
        !self.is_peer() && !self.is_reimplementation()
    }

    pub fn label(&self) -> String {
        let owner = match self.tool {
            Tool::Dvecheck if self.is_reimplementation() => "our ".to_owned(),
            Tool::Dvecheck => String::new(),
            peer => format!("{} ", Self::tool_name(peer)),
        };
        let variant = self.variant.as_ref().map(|text| format!(" ({text})")).unwrap_or_default();
        format!("{owner}{}{variant}", self.algorithm)
    }

    /// For wherever the study's usual store is not named nearby.
    pub fn label_with_store(&self) -> String {
        Self { variant: self.store.clone().or(self.variant.clone()), ..self.clone() }.label()
    }

    /// For a picture, which travels without the page that says whose the bare names are.
    pub fn full_label(&self) -> String {
        format!("{}{}", if self.is_original() { "dvecheck " } else { "" }, self.label_with_store())
    }

    pub fn tool_name(tool: Tool) -> &'static str {
        match tool {
            Tool::Dvecheck => "dvecheck",
            Tool::Divine => "DiVinE",
            Tool::Ltsmin => "LTSmin",
        }
    }

    pub fn style(&self) -> Style {
        let index = KNOWN.get(self.rank).map_or(2 * Style::COLOURS, |known| known.2);
        Style::nth(index + if self.variant.is_some() { Style::COLOURS } else { 0 })
    }

    /// Paler if a later one of `methods` is the same algorithm, and so has the same colour.
    pub fn style_among(&self, methods: &[&Self]) -> Style {
        let is_repeated = methods.iter().any(|m| *m > self && m.is(self.tool, &self.algorithm));
        if is_repeated { self.style().pale() } else { self.style() }
    }
}
