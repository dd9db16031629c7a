//! Orders of the variables. A good one keeps together those that steps use together.
//!
//! Each heuristic makes weighted groups of variables, and anneals the sum of their spans.

use std::collections::{BTreeMap, BTreeSet};

use super::diagram::Level;
use super::pace::Meter;
use super::steps::{Builder, Case, Specification};
use super::term::Terms;
use crate::dve::Model;

/// A step that uses far more variables than most, as a loop over an array does, says nothing of any
/// two of them. These bound how many is too many.
const FEW: usize = 12;
const MANY: usize = 64;

/// The positions that annealing may look at, which takes some tens of milliseconds.
const EFFORT: usize = 30_000_000;
const ROUNDS_PER_VARIABLE: usize = 500;

/// The first temperature, as a share of the cost for each variable. A cold start keeps clusters.
const HOT: f64 = 0.1;
const COLD: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Heuristic {
    method: Method,
    is_reversed: bool,
    seed: u64,
}

#[derive(Clone, Copy)]
enum Method {
    /// The variables of each step are a group.
    Steps,
    /// Any two of them are, and one that meets many others pulls little on each.
    Pairs,
    /// A variable and all that it meets are one.
    Neighbours,
    Declaration,
    Shuffle,
}

impl Heuristic {
    /// Each method both ways up, and with more seeds if there are workers for them.
    pub fn portfolio(workers: usize) -> Vec<Self> {
        let annealed = [Method::Pairs, Method::Steps, Method::Neighbours];
        let methods = [Method::Declaration].into_iter().chain(annealed.into_iter().cycle());
        let both_ways =
            |(seed, method)| [false, true].map(|is_reversed| Self { method, is_reversed, seed });
        (0..).zip(methods).flat_map(both_ways).take(workers.clamp(8, 32)).collect()
    }

    pub fn shuffle(seed: u64) -> Self {
        Self { method: Method::Shuffle, is_reversed: false, seed }
    }
}

/// Variables that should be close, and how much that matters.
#[derive(Clone)]
struct Group {
    variables: Vec<usize>,
    weight: f64,
}

/// How much one run of variables has to do with another.
#[derive(Default)]
struct Tie {
    weight: f64,
    /// Above 0 if it is mostly by its later half.
    lean: f64,
}

/// The variables that each step reads or writes.
pub struct Supports {
    variables: usize,
    steps: Vec<Group>,
}

impl Supports {
    pub fn new(model: &Model, specification: &Specification, meter: &Meter<'_>) -> Self {
        let (variables, program) = (specification.ranges.len(), &specification.program);
        let mut terms = Terms::new(specification.ranges.clone());
        let levels: Vec<Level> = (0..variables as Level).collect();
        let cases = Builder { terms: &mut terms, levels: &levels, program }.asynchronous(meter);
        let choices: BTreeMap<usize, Level> = model
            .system()
            .map(|it| it.0)
            .zip(levels[specification.first_choice..].iter().copied())
            .collect();
        let mut weights = BTreeMap::<BTreeSet<Level>, f64>::new();
        for step in cases.chunk_by(|one, other| one.parts == other.parts) {
            for Case { enabled, writes, parts, .. } in step {
                let read = terms.support(writes.iter().map(|write| write.1).chain([*enabled]));
                let choice = choices.get(&parts[0].0.process.into()).copied();
                let support = writes.iter().map(|write| write.0).chain(read).chain(choice);
                *weights.entry(support.collect()).or_default() += 1.0 / step.len() as f64;
            }
        }
        let group = |(levels, weight): (BTreeSet<Level>, f64)| Group {
            variables: levels.into_iter().map(|level| level as usize).collect(),
            weight,
        };
        let steps = weights.into_iter().map(group).filter(|it| !it.variables.is_empty());
        Self { variables, steps: steps.collect() }
    }

    /// The level of each variable. Those that no step of the system uses, as an automaton's, go on
    /// top.
    pub fn levels(&self, Heuristic { method, is_reversed, seed }: Heuristic) -> Vec<Level> {
        let used: BTreeSet<usize> =
            self.steps.iter().flat_map(|it| &it.variables).copied().collect();
        let (mut order, mut unused): (Vec<usize>, Vec<usize>) =
            (0..self.variables).partition(|it| used.contains(it));
        let mut random = fastrand::Rng::with_seed(seed);
        match method {
            Method::Steps => self.anneal(&mut order, &self.steps, HOT, &mut random),
            Method::Pairs => {
                order = self.cluster(&order);
                self.anneal(&mut order, &self.pairs(), COLD, &mut random);
            }
            Method::Neighbours => self.anneal(&mut order, &self.neighbours(), HOT, &mut random),
            Method::Declaration => {}
            Method::Shuffle => {
                order.append(&mut unused);
                random.shuffle(&mut order);
            }
        }
        if is_reversed {
            order.reverse();
        }
        self.positions(&[unused, order].concat())
    }

    /// Each two variables that meet in a step, both ways round, with their weight.
    fn meetings(&self) -> BTreeMap<[usize; 2], f64> {
        let mut sizes: Vec<usize> = self.steps.iter().map(|it| it.variables.len()).collect();
        sizes.sort_unstable();
        let most = sizes.get(sizes.len() / 2).map_or(0, |median| (2 * median).clamp(FEW, MANY));
        let mut weights = BTreeMap::new();
        for Group { variables, weight } in &self.steps {
            for &one in variables.iter().filter(|_| variables.len() <= most) {
                for &other in variables.iter().filter(|&&other| other != one) {
                    *weights.entry([one, other]).or_default() +=
                        weight / ((variables.len() - 1) as f64).powi(2);
                }
            }
        }
        weights
    }

    fn pairs(&self) -> Vec<Group> {
        let (meetings, mut degrees) = (self.meetings(), vec![0.0; self.variables]);
        meetings.iter().for_each(|([one, _], weight)| degrees[*one] += weight);
        let group = |([one, other], weight): ([usize; 2], f64)| Group {
            variables: vec![one, other],
            weight: weight / f64::max(degrees[one], degrees[other]),
        };
        meetings.into_iter().filter(|([one, other], _)| one < other).map(group).collect()
    }

    fn neighbours(&self) -> Vec<Group> {
        let mut groups = BTreeMap::<usize, Vec<usize>>::new();
        for [one, other] in self.meetings().into_keys() {
            groups.entry(one).or_insert_with(|| vec![one]).push(other);
        }
        groups.into_values().map(|variables| Group { variables, weight: 1.0 }).collect()
    }

    fn positions(&self, order: &[usize]) -> Vec<Level> {
        let mut positions = vec![0; self.variables];
        (0..).zip(order).for_each(|(position, &variable)| positions[variable] = position);
        positions
    }

    /// Joins the runs of variables that are each other's closest, again and again. That finds the
    /// parts of a model which is too large to anneal for long.
    fn cluster(&self, variables: &[usize]) -> Vec<usize> {
        let meetings = self.meetings();
        let mut runs: Vec<Vec<usize>> = variables.iter().map(|&it| vec![it]).collect();
        for _ in 0..EFFORT / (16 * meetings.len() + self.variables) {
            let ties = self.ties(&runs, &meetings);
            let (mut degrees, mut closest) = (vec![0.0; runs.len()], vec![(0.0, None); runs.len()]);
            ties.iter().for_each(|([run, _], tie)| degrees[*run] += tie.weight);
            for (&[run, other], tie) in &ties {
                // Rounding lets symmetric ties be equal, so that the first of them wins.
                let strength = (tie.weight / f64::max(degrees[run], degrees[other])) as f32;
                if strength > closest[run].0 {
                    closest[run] = (strength, Some(other));
                }
            }
            if ties.is_empty() {
                break;
            }
            for (run, &(_, other)) in closest.iter().enumerate() {
                if let Some(other) = other.filter(|&it| run < it && closest[it].1 == Some(run)) {
                    if ties[&[run, other]].lean < 0.0 {
                        runs[run].reverse();
                    }
                    if ties[&[other, run]].lean > 0.0 {
                        runs[other].reverse();
                    }
                    let second = std::mem::take(&mut runs[other]);
                    runs[run].extend(second);
                }
            }
            runs.retain(|run| !run.is_empty());
        }
        runs.concat()
    }

    fn ties(
        &self,
        runs: &[Vec<usize>],
        meetings: &BTreeMap<[usize; 2], f64>,
    ) -> BTreeMap<[usize; 2], Tie> {
        let (mut places, mut ties) = (vec![(0, 0.0); self.variables], BTreeMap::<_, Tie>::new());
        for (run, members) in runs.iter().enumerate() {
            for (position, &variable) in members.iter().enumerate() {
                places[variable] = (run, position as f64 - (members.len() - 1) as f64 / 2.0);
            }
        }
        for (&[one, other], weight) in meetings {
            let ((run, offset), (other_run, _)) = (places[one], places[other]);
            if run != other_run {
                let tie = ties.entry([run, other_run]).or_default();
                (tie.weight, tie.lean) = (tie.weight + weight, tie.lean + weight * offset);
            }
        }
        ties
    }

    /// A move rotates a stretch of the order, which swaps two runs of neighbours.
    fn anneal(&self, order: &mut [usize], groups: &[Group], heat: f64, random: &mut fastrand::Rng) {
        let spans = |order: &[usize]| {
            let positions = self.positions(order);
            groups.iter().map(|group| group.weight * f64::from(group.span(&positions))).sum::<f64>()
        };
        let (len, size) = (order.len(), groups.iter().map(|it| it.variables.len()).sum::<usize>());
        let rounds = (EFFORT / (size + self.variables)).min(ROUNDS_PER_VARIABLE * len);
        let mut cost = spans(order);
        for round in 0..rounds {
            let (one, other) = (random.usize(..len), random.usize(..len));
            let (stretch, last) = (one.min(other)..=one.max(other), one.abs_diff(other));
            let shift = [last.min(1), last, random.usize(..=last)][random.usize(..4).min(2)];
            order[stretch.clone()].rotate_left(shift);
            let temperature = heat * cost / len as f64 * (1.0 - round as f64 / rounds as f64);
            match spans(order) {
                new if new <= cost - temperature * random.f64().ln() => cost = new,
                _ => order[stretch].rotate_right(shift),
            }
        }
    }
}

impl Group {
    fn span(&self, positions: &[Level]) -> Level {
        let ends = |(first, last): (Level, Level), &it: &usize| {
            (first.min(positions[it]), last.max(positions[it]))
        };
        let (first, last) = self.variables.iter().fold((Level::MAX, 0), ends);
        last - first
    }
}
