//! The stores and algorithms, on explicit graphs, against a plain sequential oracle.

mod demands;
mod fairness;
mod graph;
mod linear;
mod oracle;
mod random;
mod ranks;
mod shapes;
mod stress;
mod symbolic;
mod tableau;
mod targets;
mod traces;
mod validation;
mod walks;

use dvecheck::internals::checker;
use dvecheck::internals::checker::validate;
use dvecheck::internals::engine::Answer;
use dvecheck::internals::engine::{Algorithm, Counts, Settings, StoreKind};
use dvecheck::internals::formula::Query;
use dvecheck::internals::formula::{Ctl, Quantifier};
use dvecheck::internals::machine::monitor::{Limits, Monitor};
use dvecheck::internals::space::StateSpace;

/// The numbered stores, on which every algorithm runs.
const STORES: [StoreKind; 3] = [StoreKind::Shared, StoreKind::Localized, StoreKind::Partitioned];
const FOR_FORMULAS: [Algorithm; 5] =
    [Algorithm::Rg, Algorithm::Rpg, Algorithm::NoGraph, Algorithm::Peel, Algorithm::Auto];
const FOR_AUTOMATA: [Algorithm; 3] = [Algorithm::Owcty, Algorithm::Map, Algorithm::Ndfs];
const ON_COMPACT: [Algorithm; 5] =
    [Algorithm::Auto, Algorithm::Rpg, Algorithm::NoGraph, Algorithm::Peel, Algorithm::Owcty];

const P: Ctl = Ctl::Atom(0);
const Q: Ctl = Ctl::Atom(1);

fn not(formula: Ctl) -> Ctl {
    Ctl::Not(formula.into())
}

fn inevitably(goal: Ctl) -> Ctl {
    Ctl::Eventually(Quantifier::All, goal.into())
}

fn always(invariant: Ctl) -> Ctl {
    Ctl::Always(Quantifier::All, invariant.into())
}

fn leads_to(trigger: Ctl, goal: Ctl) -> Ctl {
    always(Ctl::Or(vec![not(trigger), inevitably(goal)]))
}

fn settings(algorithm: Algorithm, store: StoreKind) -> Settings<'static> {
    Settings { algorithm, store: Some(store), seed: 0, traces: true, ..Settings::default() }
}

/// Each algorithm on a numbered store, and again on the compact one if it runs there.
fn also_on_compact(
    algorithms: impl IntoIterator<Item = Algorithm>,
    numbered: StoreKind,
) -> impl Iterator<Item = Settings<'static>> {
    algorithms.into_iter().flat_map(move |algorithm| {
        let compact = ON_COMPACT.contains(&algorithm).then_some(StoreKind::Compact);
        [numbered].into_iter().chain(compact).map(move |store| settings(algorithm, store))
    })
}

/// Runs a search, and validates its trace if it has one.
fn search(space: &dyn StateSpace, query: Query, settings: Settings, workers: usize) -> Answer {
    search_within(Limits::default(), space, query, settings, workers)
}

fn search_within(
    limits: Limits,
    space: &dyn StateSpace,
    query: Query,
    settings: Settings,
    workers: usize,
) -> Answer {
    let monitor = Monitor::start(limits);
    let findings = checker::answer(space, query, settings, workers, &monitor).unwrap();
    if let (Ok(holds), Some(path)) = (&findings.verdict, &findings.path) {
        let validity = validate::validate(space, query, *holds, path);
        let is_fair = |fairness| validate::validate_fairness(space, fairness, path);
        let validity = validity.and_then(|()| settings.fairness.map_or(Ok(()), is_fair));
        assert_eq!(validity, Ok(()), "{query:?}, {settings:?}, {path:?}");
    }
    findings
}
