//! What the paper published. It is shown under the paper's name, and enters no ratio.

use super::data::Case;
use super::document::{Cell, Content, Table};
use crate::bench::families::Family;

pub const CITATION: &str = "R. T. Saad, S. Dal Zilio and B. Berthomieu, \"An Experiment on Parallel \
                            Model Checking of a CTL Fragment\"";
pub const CORES: usize = 16;
pub const EFFICIENCY: f64 = 0.75;

pub const BEEM: &str = "Anderson, Lamport, Rether and Szymanski are our own text for instances of \
                        BEEM, Radek Pelánek's benchmark of DVE models.";

// The commands that repeat its experiments.
pub const SWEEP: &str = "dvecheck sweep --scale paper --models token-ring,solitaire";
pub const COMPARE: &str = "dvecheck compare";

const METHODS: [&str; 4] = ["DiVinE owcty", "DiVinE map", "Their RG", "Their RPG"];

/// For each formula, its verdict, then the seconds and the gigabytes of each method.
const RESULTS: [(&str, &str, [f64; 8]); 10] = [
    ("Anderson F1", "violated", [61.3, 3.3, 110.2, 5.5, 28.8, 2.8, 94.4, 1.8]),
    ("Anderson F2", "holds", [79.5, 7.4, 110.5, 4.8, 26.4, 2.9, 50.4, 1.8]),
    ("Lamport F1", "violated", [1.6, 1.1, 1.4, 1.1, 42.4, 5.1, 74.2, 3.3]),
    ("Lamport F2", "violated", [1.4, 1.1, 1.7, 1.2, 47.6, 5.6, 327.2, 3.6]),
    ("Lamport F3", "holds", [153.6, 14.1, 282.8, 12.1, 51.0, 5.6, 370.4, 3.7]),
    ("Rether F1", "holds", [12.0, 1.8, 20.1, 1.3, 5.0, 0.7, 12.0, 0.6]),
    ("Rether F2", "violated", [13.2, 1.8, 1.2, 0.3, 3.4, 0.7, 7.8, 0.6]),
    ("Szymanski F1", "violated", [8.5, 0.9, 7.0, 0.5, 2.2, 0.3, 1.4, 0.2]),
    ("Szymanski F2", "violated", [9.8, 0.9, 6.6, 0.5, 4.2, 0.3, 39.6, 0.3]),
    ("Szymanski F3", "holds", [9.0, 0.9, 24.7, 0.6, 3.8, 0.3, 32.8, 0.3]),
];

/// Whether a case stands for one of the paper's speedup plots. The paper does not say which
/// formula it gave the token ring, so one that holds and one that does not both do.
pub fn is_plotted(case: &Case) -> bool {
    matches!(
        (case.family, case.property),
        (Some(Family::TokenRing), 1 | 2) | (Some(Family::Solitaire), 1)
    )
}

/// The paper's verdict, if its comparison has this formula.
pub fn verdict(case: &Case) -> Option<&'static str> {
    let name = format!("{} F{}", case.family?, case.property);
    RESULTS.iter().find(|row| row.0.eq_ignore_ascii_case(&name)).map(|row| row.1)
}

pub fn table() -> Table {
    let caption =
        "The paper's published table, from its own programs and machine: not measured here";
    let mut table = Table::new("published", caption);
    table.labels(&["Formula", "Verdict"]);
    for method in METHODS {
        table.under(method, Content::Number, &["s", "GB"]);
    }
    for (formula, verdict, figures) in RESULTS {
        let figures = figures.map(|figure| Cell::from(format!("{figure:.1}")));
        table.rows.push([formula.into(), verdict.into()].into_iter().chain(figures).collect());
    }
    table.note(format!(
        "From {CITATION}: DiVinE 2.5.2 and the authors' prototype, with {CORES} cores of a Sun Fire \
         x4600 M2 (8 dual-core Opterons, 208 GB, Solaris 10), on the instances of the paper scale. \
         No ratio in this report uses these figures."
    ));
    table
}
