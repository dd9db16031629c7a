//! Chooses the tree from a sample. Any tree is exact; a good one has halves with few values each.
//!
//! The groups that change together are gathered into clusters. A cut starts as the best point in
//! the order of the clusters, or in that of the model, and then clusters change sides for as long
//! as that leaves the halves fewer values in the sample.

use super::Cut;
use super::groups::{Groups, Set};
use crate::machine::monitor::Monitor;
use crate::space::{StateSpace, words_for};

/// A state of one word in which at most so many bits vary is not cut. It takes up to twice the
/// memory that a tree would, but no time.
const PLAIN_BITS: usize = 50;

/// A half is kept as it is if at most so many more of its bits vary than its number would have.
const SLACK_BITS: u32 = 4;

/// A half is cut again if it has more words than this, and its dictionary would take more than so
/// many words for each sampled state. Each cut costs two more lookups for every step.
const LEAF_WORDS: usize = 2;
const LEAF_SHARE: usize = 2;

/// Enough to cut all groups apart. A tree that wants more has cuts that do not help.
const MOST_DEPTH: u32 = Set::BITS.ilog2();

/// How often each cluster is offered the other side.
const PASSES: usize = 3;

impl Cut {
    pub fn choose(space: &dyn StateSpace, monitor: &Monitor) -> Self {
        if space.state_bits() <= PLAIN_BITS {
            return Self::Word { varying: 0 };
        }
        let groups = Groups::sample(space, monitor);
        if groups.width == 1 && count(&groups.varying) <= PLAIN_BITS {
            return Self::Word { varying: groups.varying[0] };
        }
        Chooser::new(&groups).cut(groups.everything(), 0)
    }
}

struct Chooser<'a> {
    groups: &'a Groups,
    /// Each group, and then each union of two earlier clusters.
    clusters: Vec<Set>,
    /// The groups, with those of each cluster next to each other.
    order: Vec<Set>,
    /// The hashes of the set that was looked at last.
    side: Side,
    /// The last count in which each hash was met.
    met: Vec<u8>,
    counts: u8,
}

/// The hash of some groups in each state.
#[derive(Clone)]
struct Side {
    set: Set,
    hashes: Vec<u16>,
}

impl Side {
    fn change_to(&mut self, set: Set, groups: &Groups) {
        for group in groups.members(set & !self.set) {
            self.hashes.iter_mut().zip(&group.hashes).for_each(|(sum, more)| *sum ^= more);
        }
        for group in groups.members(self.set & !set) {
            self.hashes.iter_mut().zip(&group.hashes).for_each(|(sum, more)| *sum ^= more);
        }
        self.set = set;
    }
}

impl<'a> Chooser<'a> {
    fn new(groups: &'a Groups) -> Self {
        let (clusters, order) = cluster(groups);
        let side = Side { set: 0, hashes: vec![0; groups.states] };
        Self { groups, clusters, order, side, met: vec![0; 1 << u16::BITS], counts: 0 }
    }

    fn cut(&mut self, set: Set, depth: u32) -> Cut {
        let (mask, values) = (self.groups.mask(set), self.values(set));
        let words = words_for(count(&mask));
        let is_large = words > LEAF_WORDS && values * words > LEAF_SHARE * self.groups.states;
        if set.count_ones() > 1 && (depth == 0 || is_large) && depth < MOST_DEPTH {
            let half = self.best_half(set);
            return Cut::Halves(Box::new([half, set ^ half].map(|half| self.cut(half, depth + 1))));
        }
        let varying = mask.iter().zip(&self.groups.varying).map(|(a, b)| (a & b).count_ones());
        Cut::Leaf { is_sparse: varying.sum::<u32>() > values.ilog2() + SLACK_BITS, mask }
    }

    fn best_half(&mut self, set: Set) -> Set {
        self.side.change_to(set, self.groups);
        let whole = self.side.clone();
        let in_model_order = (0..self.groups.all.len()).map(|at| 1 << at).collect();
        let mut best = (u64::MAX, 0);
        for order in [self.order.clone(), in_model_order] {
            let mut half = 0;
            for group in order.into_iter().filter(|group| group & set != 0) {
                half |= group;
                best = best.min((self.cost(half, &whole), half));
            }
        }
        let mut clusters: Vec<Set> = self.clusters.iter().map(|cluster| cluster & set).collect();
        clusters.sort_unstable_by_key(|&cluster| (cluster.count_zeros(), cluster));
        clusters.dedup();
        for _ in 0..PASSES {
            let before = best;
            for &cluster in &clusters {
                let present = best.1;
                for half in [present | cluster, present & !cluster] {
                    if half != present
                        && let cost = self.cost(half, &whole)
                        && cost < best.0
                    {
                        best = (cost, half);
                    }
                }
            }
            if best == before {
                break;
            }
        }
        best.1
    }

    /// The squares favour balance: the half with more values in the sample has far more in the end.
    fn cost(&mut self, half: Set, whole: &Side) -> u64 {
        if half == 0 || half == whole.set {
            return u64::MAX;
        }
        let own = self.values(half);
        let others = self.side.hashes.iter().zip(&whole.hashes).map(|(half, whole)| half ^ whole);
        let others = distinct(others, &mut self.met, &mut self.counts);
        // Where the sample says nothing, the halves should have as many groups.
        let tilt = (2 * half.count_ones()).abs_diff(whole.set.count_ones());
        (own.pow(2) + others.pow(2)) as u64 * u64::from(Set::BITS) + u64::from(tilt)
    }

    /// About how many values some groups take together.
    fn values(&mut self, set: Set) -> usize {
        self.side.change_to(set, self.groups);
        distinct(self.side.hashes.iter().copied(), &mut self.met, &mut self.counts)
    }
}

fn distinct(hashes: impl Iterator<Item = u16>, met: &mut [u8], counts: &mut u8) -> usize {
    if *counts == u8::MAX {
        met.fill(0);
        *counts = 0;
    }
    *counts += 1;
    let (met, count) = (&mut met[..1 << u16::BITS], *counts);
    hashes
        .map(|hash| usize::from(std::mem::replace(&mut met[usize::from(hash)], count) != count))
        .sum()
}

fn count(mask: &[u64]) -> usize {
    mask.iter().map(|word| word.count_ones() as usize).sum()
}

/// Joins the two clusters whose changes overlap most, until one is left. Returns all clusters, and
/// the order of the groups in the last.
fn cluster(groups: &Groups) -> (Vec<Set>, Vec<Set>) {
    struct Cluster {
        groups: Vec<Set>,
        changes: Vec<u64>,
        /// Its overlap with each cluster before it.
        overlaps: Vec<f32>,
    }
    let mut open: Vec<Cluster> = Vec::new();
    let mut all = Vec::new();
    let mut add = |open: &mut Vec<Cluster>, groups: Vec<Set>, changes: Vec<u64>| {
        let overlap = |other: &Cluster| {
            let count = |join: fn(u64, u64) -> u64| {
                changes
                    .iter()
                    .zip(&other.changes)
                    .map(|(&a, &b)| join(a, b).count_ones())
                    .sum::<u32>()
            };
            count(|a, b| a & b) as f32 / count(|a, b| a | b).max(1) as f32
        };
        all.push(groups.iter().sum());
        open.push(Cluster { overlaps: open.iter().map(overlap).collect(), groups, changes });
    };
    for (at, group) in groups.all.iter().enumerate() {
        add(&mut open, vec![1 << at], group.changes.clone());
    }
    while let Some((later, earlier)) = (0..open.len())
        .flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
        .max_by(|a, b| open[a.0].overlaps[a.1].total_cmp(&open[b.0].overlaps[b.1]))
    {
        let [one, other] = [later, earlier].map(|at| {
            open[at + 1..].iter_mut().for_each(|cluster| _ = cluster.overlaps.remove(at));
            open.remove(at)
        });
        let changes = one.changes.iter().zip(&other.changes).map(|(a, b)| a | b).collect();
        add(&mut open, [other.groups, one.groups].concat(), changes);
    }
    (all, open.pop().map(|last| last.groups).unwrap_or_default())
}
