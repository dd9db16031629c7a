//! What an experiment asks of every search. Rows of different modes never meet in a figure.

use crate::space::Fairness;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mode {
    /// By name, which gives modes an order.
    fairness: Option<&'static str>,
    pub por: bool,
}

impl Mode {
    pub const PLAIN: Self = Self { fairness: None, por: false };

    pub fn new(por: bool, fairness: Option<Fairness>) -> Self {
        Self { fairness: fairness.map(Fairness::name), por }
    }

    pub fn fairness(self) -> Option<Fairness> {
        Fairness::ALL.into_iter().find(|kind| Some(kind.name()) == self.fairness)
    }

    /// What it adds to the name of a file: `-por-weak`.
    pub fn suffix(self) -> String {
        self.por.then_some("por").into_iter().chain(self.fairness).flat_map(|w| ["-", w]).collect()
    }

    /// What it adds to a title: `, with reduction, under weak fairness`.
    pub fn phrase(self) -> String {
        let fairness = self.fairness.map(|kind| format!(", under {kind} fairness"));
        let reduction = if self.por { ", with reduction" } else { "" };
        format!("{reduction}{}", fairness.unwrap_or_default())
    }
}
