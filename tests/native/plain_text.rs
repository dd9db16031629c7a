//! What `combine` prints of a model has that model's states and steps.

use std::collections::HashSet;

use dvecheck::internals::dve::interpreter::{failed_assertion, successors};
use dvecheck::internals::dve::{Model, Source};
use dvecheck::internals::logic::portable;
use proptest::prelude::*;

use crate::random_model::{Kinds, random_model};
use crate::{parse, seeded};

/// For each of the first distances from the start, the sorted numbers of steps and of faults from
/// its states, with whether an assertion fails there.
fn levels(model: &Model) -> Vec<Vec<(usize, usize, bool)>> {
    let (mut level, mut levels) = (vec![model.initial.clone()], Vec::new());
    let mut seen: HashSet<_> = level.iter().cloned().collect();
    while !level.is_empty() && seen.len() < 200 {
        let mut counts = Vec::new();
        for state in std::mem::take(&mut level) {
            let ends: Vec<_> = successors(model, &state).map(|step| step.outcome.ok()).collect();
            let faults = ends.iter().filter(|end| end.is_none()).count();
            counts.push((ends.len(), faults, failed_assertion(model, &state).is_some()));
            level.extend(ends.into_iter().flatten().filter(|end| seen.insert(end.clone())));
        }
        counts.sort_unstable();
        levels.push(counts);
    }
    levels
}

/// Compares the model with its plain text, unless it has none.
pub fn keeps_its_steps(text: &str) -> Result<(), String> {
    let model = parse(text);
    let plain = portable::plain(&Source::new("test.dve", text), &model)?;
    let twin = parse(&plain);
    assert!(portable::is_plain(&Source::new("test.dve", &plain), &twin), "{plain}");
    assert_eq!(levels(&twin), levels(&model), "{text}\n{plain}");
    Ok(())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_random_model_keeps_its_steps(seed: u64) {
        prop_assume!(keeps_its_steps(&random_model(seed, Kinds::All)).is_ok());
    }
}

#[test]
fn instances_and_their_channels_get_names_that_are_free() {
    let text = "byte Cell_0, Cell_m1_n, tmp0;
        process Cell(key i) {
            byte n; channel {byte} in[1]; state s; init s;
            trans s -> s { guard Cell(-1 - i)->n == n; sync Cell(-1 - i)->in!n + 1; },
                  s -> s { guard n < 3; sync in?n; effect if (tmp0) { Cell_0 = 1 } else { tmp0 = 1 }; };
        }
        for (i : -1 .. 0) { process Cell(i); }
        system async;";
    assert_eq!(keeps_its_steps(text), Ok(()));
}

#[test]
fn the_system_may_read_a_variable_of_the_property_process() {
    let text = "enum E { e0, e1 }
        process P { state s, t; init s; trans s -> s {}, s -> t { guard Never->seen; }; }
        process Never { E seen; state q; init q; accept q; trans q -> q { effect seen = e1; }; }
        system async property Never;";
    assert_eq!(keeps_its_steps(text), Ok(()));
}

#[test]
fn what_plain_dve_cannot_say_is_refused_with_its_transition() {
    let refusal = |channel: &str, receive: &str| {
        keeps_its_steps(&format!(
            "enum E {{ e0, e1 }} E v[2]; byte i; channel {{byte, byte}} c[{channel}];
             process P {{ state s; init s; trans get: s -> s {{ sync c?{receive}; }}; }}
             system async;"
        ))
        .unwrap_err()
    };
    assert!(refusal("0", "{v[i], i}").starts_with("in `P: get: s -> s`, what `v` receives"));
    assert!(refusal("1", "{v[P.s], 0}").contains("reads the location of its own process"));
}

#[test]
fn a_text_that_would_be_exponential_is_refused() {
    let index = (0..40).fold("i".to_owned(), |index, _| format!("m[0][{index}]"));
    let text = format!(
        "byte i, m[2][2]; process P {{ state s; init s; trans s -> s {{ guard {index}; }}; }}
         system async;"
    );
    assert!(keeps_its_steps(&text).unwrap_err().contains("over the limit"));
}
