//! What a search on many ranks can do, and what they all visited.

use super::search::Search;
use crate::engine::{Algorithm, Answer, Counts, Example, RankShare, Refusal, Settings, StoreKind};
use crate::formula::{Query, recognise};
use crate::machine::ranks::Ranks;
use crate::machine::{Stop, high_water_mark};

impl Settings<'_> {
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
                fairness.origin.to_string(),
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

/// Turns what this rank visited into what all did.
pub(super) fn pool(search: &Search<'_>, mut visited: Answer) -> Answer {
    if search.ranks().is_joined()
        && let Err(stop) = add_up(search, &mut visited)
    {
        visited.verdict = Err(stop);
    }
    visited
}

fn add_up(search: &Search<'_>, visited: &mut Answer) -> Result<(), Stop> {
    let ranks = search.ranks();
    let all = ranks.gather((visited.counts, search.sent_bytes()))?;
    // Each rank that saw a fault has counted the one error state.
    let error_state = |counts: &Counts| u64::from(counts.faults > 0);
    let mut total = Counts::default();
    for (counts, sent_bytes) in all {
        let states = counts.states - error_state(&counts);
        visited.ranks.push(RankShare { states, peak_bytes: 0, sent_bytes });
        total.states += states;
        total.transitions += counts.transitions;
        total.deadlocks += counts.deadlocks - error_state(&counts);
        total.faults += counts.faults;
        total.alarms += counts.alarms;
    }
    visited.ranks[0].states += error_state(&total);
    total.states += error_state(&total);
    total.deadlocks += error_state(&total);
    visited.counts = total;
    visited.is_complete = ranks.all(visited.is_complete)?;
    for example in [&mut visited.fault, &mut visited.alarm] {
        *example = ranks.first(example.take().map(|own| own.state))?.map(Example::from);
    }
    Ok(())
}

/// Fills in the peak memory of each rank.
pub(super) fn update_peaks(ranks: &Ranks, answers: &mut [Answer]) {
    if ranks.is_joined() {
        let peaks = ranks.gather(high_water_mark()).unwrap_or_default();
        for answer in answers {
            answer.ranks.iter_mut().zip(&peaks).for_each(|(share, &peak)| share.peak_bytes = peak);
        }
    }
}
