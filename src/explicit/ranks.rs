//! What a search on many ranks can do, and the findings of them all.

use super::plan::Refusal;
use super::{Findings, Settings, Sighting};
use crate::engine::{Algorithm, StoreKind};
use crate::explicit::search::{Counts, Search};
use crate::formula::{Query, recognise};
use crate::machine::Stop;
use crate::machine::high_water_mark;
use crate::machine::ranks::Ranks;

/// One rank's part in a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RankShare {
    /// The states that it holds. Rank 0 has the error state.
    pub states: u64,
    /// The most resident memory that its process has held, in this check or before it.
    pub peak_bytes: u64,
    /// What it sent to the other ranks until the verdict was known, without MPI's own headers.
    pub sent_bytes: u64,
}

impl Settings {
    /// Whether ranks can search in this way at all.
    pub fn suit_ranks(self) -> Result<(), Refusal> {
        use Algorithm::{Auto, Owcty, Peel};
        let refuse = |what: String, instead| Err(Refusal::NotOnRanks { what, instead });
        match self {
            Self { algorithm, .. } if !matches!(algorithm, Auto | Peel | Owcty) => {
                refuse(format!("the algorithm `{algorithm}`"), "use auto, peel or owcty")
            }
            Self { store: Some(store), .. } if store != StoreKind::Compact => {
                refuse(format!("the store `{store}`"), "use the compact store")
            }
            Self { fairness: Some(fairness), .. } => refuse(
                format!("{fairness} fairness"),
                "check on one machine, or state the fairness in a formula of LTL",
            ),
            _ => Ok(()),
        }
    }

    /// Whether ranks can answer a query in this way.
    pub fn suit_ranks_for(self, query: Query<'_>) -> Result<(), Refusal> {
        self.suit_ranks()?;
        match query {
            Query::Formula(formula) if recognise(formula).is_none() => Err(Refusal::NotOnRanks {
                what: "nested CTL, outside the paper's fragment,".to_owned(),
                instead: "check it on one machine",
            }),
            _ => Ok(()),
        }
    }
}

impl Findings {
    /// Turns those of one rank, with no paths yet, into those of all.
    pub(super) fn pooled(mut self, search: &Search<'_>) -> Self {
        if search.ranks().is_joined()
            && let Err(stop) = self.pool(search)
        {
            self.verdict = Err(stop);
        }
        self
    }

    fn pool(&mut self, search: &Search<'_>) -> Result<(), Stop> {
        let ranks = search.ranks();
        let all = ranks.gather((self.counts, search.sent_bytes()))?;
        // Each rank that saw a fault has counted the one error state.
        let error_state = |counts: &Counts| u64::from(counts.faults > 0);
        let mut total = Counts::default();
        for (counts, sent_bytes) in all {
            let states = counts.states - error_state(&counts);
            self.ranks.push(RankShare { states, peak_bytes: 0, sent_bytes });
            total.states += states;
            total.transitions += counts.transitions;
            total.deadlocks += counts.deadlocks - error_state(&counts);
            total.faults += counts.faults;
            total.alarms += counts.alarms;
        }
        self.ranks[0].states += error_state(&total);
        total.states += error_state(&total);
        total.deadlocks += error_state(&total);
        self.counts = total;
        self.is_complete = ranks.all(self.is_complete)?;
        for sighting in [&mut self.fault, &mut self.alarm] {
            let state = ranks.first(sighting.take().map(|seen| seen.state))?;
            *sighting = state.map(|state| Sighting { state, path: None });
        }
        self.measure(ranks);
        Ok(())
    }

    /// Brings the peak of each rank up to date.
    pub(super) fn measure(&mut self, ranks: &Ranks) {
        if ranks.is_joined() {
            let peaks = ranks.gather(high_water_mark()).unwrap_or_default();
            self.ranks.iter_mut().zip(peaks).for_each(|(share, peak)| share.peak_bytes = peak);
        }
    }
}
