//! `verify` and its coverage against a plain search with the interpreter, on random models.

use std::collections::BTreeSet;

use dvecheck::internals::dve::interpreter::{failed_assertion, successors};
use dvecheck::{Checker, StoreKind, Verdict};

use crate::random_model::{Kinds, random_model};
use crate::{parse, reachable};

#[test]
fn verdicts_and_coverage_are_those_of_a_plain_search() {
    const MOST: usize = 400;
    let (mut verified, mut covered) = (0, 0);
    for seed in 0..200 {
        let text = random_model(seed, Kinds::All);
        let whole = parse(&text);
        let system = whole.without_property();
        let (states, pairs) = (reachable(&system, MOST), reachable(&whole, MOST));
        if states.len().max(pairs.len()) == MOST {
            continue;
        }
        let all = || states.iter().map(|s| (&system, s)).chain(pairs.iter().map(|s| (&whole, s)));
        let violated = [
            all().any(|(model, state)| successors(model, state).any(|s| s.outcome.is_err())),
            all().any(|(model, state)| failed_assertion(model, state).is_some()),
            states.iter().any(|state| successors(&system, state).next().is_none()),
        ];
        let checker = Checker::new().store(StoreKind::Compact);
        let verification = checker.verify(&dvecheck::Model::parse(&text).unwrap(), &[]);
        for ((property, outcome), violated) in verification.outcomes().zip(violated) {
            let verdict = if violated { Verdict::Violated } else { Verdict::Holds };
            assert_eq!(outcome.unwrap().verdict(), verdict, "{property} of\n{text}");
        }
        verified += 1;

        let Some(coverage) = verification.coverage() else { continue };
        let steps = states.iter().flat_map(|state| successors(&system, state));
        let fired: BTreeSet<_> =
            steps.filter(|s| s.outcome.is_ok()).flat_map(|s| s.fired).collect();
        let (mut dead, mut unreached) = (BTreeSet::new(), Vec::new());
        for process in whole.system().map(|id| &whole[id]) {
            for (at, location) in process.locations.iter().enumerate() {
                dead.extend(location.outgoing.iter().filter(|id| !fired.contains(id)));
                if states.iter().all(|state| state[process.slot] != at as i32) {
                    unreached.push((&*process.name, &*location.name));
                }
            }
        }
        let named =
            coverage.never_fired().map(|t| format!("{}: {} -> {}", t.process, t.from, t.to));
        assert!(named.eq(dead.into_iter().map(|id| whole.describe(id))), "{text}");
        assert!(coverage.never_reached().map(|at| (at.process, at.name)).eq(unreached), "{text}");
        covered += 1;
    }
    assert!(verified > 100 && covered > 80, "{verified} verified, {covered} covered");
}
