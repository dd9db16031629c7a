//! Random edits of valid text never make a parser panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::exercise::{self, MODEL, PROPERTIES, RING};

const LOCKSTEP: &str = include_str!("samples/lockstep.dve");

#[derive(Clone, Debug)]
enum Edit {
    Delete { length: usize },
    Repeat { from: Index, length: usize },
    Insert(&'static str),
    Overwrite(u8),
    Truncate,
}

fn edits() -> impl Strategy<Value = Vec<(Index, Edit)>> {
    let tokens = "( ) [ ] { } , ; ! ? - -> . ==> <> [] /* // \\ \n é 0 256 99999999999 and or not \
                  imply A E U AG EX G deadlock x p P const sync commit #define #property : ~ & | < len \
                  .. if else for forall sum select key fair enum input i N";
    let edit = prop_oneof![
        4 => (1..12usize).prop_map(|length| Edit::Delete { length }),
        4 => (any::<Index>(), 1..40usize).prop_map(|(from, length)| Edit::Repeat { from, length }),
        8 => select(tokens.split(' ').collect::<Vec<_>>()).prop_map(Edit::Insert),
        2 => any::<u8>().prop_map(Edit::Overwrite),
        1 => Just(Edit::Truncate),
    ];
    prop::collection::vec((any::<Index>(), edit), 1..4)
}

fn edited(text: &str, edits: &[(Index, Edit)]) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for (place, edit) in edits {
        let at = place.index(bytes.len() + 1);
        let (removed, added) = match edit {
            Edit::Delete { length } => (*length, Vec::new()),
            Edit::Repeat { from, length } => {
                (0, text.bytes().skip(from.index(text.len())).take(*length).collect())
            }
            Edit::Insert(token) => (0, format!(" {token} ").into_bytes()),
            Edit::Overwrite(byte) => (1, vec![*byte]),
            Edit::Truncate => (bytes.len(), Vec::new()),
        };
        bytes.splice(at..(at + removed).min(bytes.len()), added);
    }
    bytes
}

/// Formulas that are well formed, but for the grouping of their connectives.
fn formulas() -> impl Strategy<Value = String> {
    let leaves = [
        "p",
        "live",
        "x",
        "-n",
        "U",
        "AG",
        "A[E]",
        "P.a",
        "x > LIMIT",
        "true",
        "deadlock",
        "len(tray)",
    ];
    select(leaves.to_vec()).prop_map(str::to_owned).prop_recursive(5, 24, 2, |inner| {
        let prefixes =
            vec!["not", "-", "~", "E<>", "A[]", "A[]<>", "EG", "AF", "EX", "AX", "G", "X"];
        let infixes = vec!["and", "or", "imply", "==>", "+", "==", "<", "&", "|", "->", "<->", "W"];
        prop_oneof![
            inner.clone().prop_map(|p| format!("({p})")),
            (select(prefixes), inner.clone()).prop_map(|(op, p)| format!("{op} {p}")),
            (inner.clone(), select(infixes), inner.clone())
                .prop_map(|(p, op, q)| format!("{p} {op} {q}")),
            (inner.clone(), inner).prop_map(|(p, q)| format!("E ({p} U {q})")),
        ]
    })
}

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn an_edited_ltl_file_is_read_or_refused(edits in edits()) {
        exercise::ltl(&edited(exercise::LTL, &edits));
    }
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn an_edited_model_is_read_or_refused(text in select(vec![MODEL, LOCKSTEP, RING]), edits in edits()) {
        exercise::model(&edited(text, &edits));
    }

    #[test]
    fn an_edited_file_of_quantified_properties_is_read_or_refused(edits in edits()) {
        exercise::quantified_properties(&edited(exercise::RING_PROPERTIES, &edits));
    }

    #[test]
    fn an_edited_property_file_is_read_or_refused(edits in edits()) {
        exercise::properties(&edited(PROPERTIES, &edits));
    }

    #[test]
    fn a_random_formula_reads_back_as_it_is_shown(text in formulas(), edits in edits()) {
        exercise::properties(text.as_bytes());
        exercise::properties(&edited(&text, &edits));
    }
}
