//! The examples in `docs/dve.md`, `docs/language.md` and `docs/formulas.md` do what those pages say.

use crate::dve::{Model, limits};
use crate::logic::Property;
use crate::support::{assert_says, explore, formula, holds, ltl_file, model, parse, property_file};

const DVE: &str = include_str!("../../docs/dve.md");
const LANGUAGE: &str = include_str!("../../docs/language.md");
const FORMULAS: &str = include_str!("../../docs/formulas.md");

/// The code blocks of one language. There must be some.
fn blocks<'p>(page: &'p str, language: &str) -> Vec<&'p str> {
    let code = page.split("```").skip(1).step_by(2);
    let found: Vec<_> = code.filter_map(|b| b.strip_prefix(language)?.strip_prefix('\n')).collect();
    assert!(!found.is_empty(), "no {language} example");
    found
}

/// The comment in which a line says what to expect.
fn claim(line: &str) -> &str {
    line.split_once("// ").unwrap_or_else(|| panic!("no claim in: {line}")).1
}

fn subject() -> Model {
    model(blocks(FORMULAS, "dve")[0])
}

fn verdict(model: &Model, property: &Property) -> &'static str {
    if holds(model, property) { "holds" } else { "violated" }
}

#[test]
fn each_model_has_the_counts_or_the_error_in_its_first_line() {
    for text in [DVE, LANGUAGE, FORMULAS].into_iter().flat_map(|page| blocks(page, "dve")) {
        let claim = claim(text.lines().next().unwrap());
        if let Some(words) = claim.strip_prefix("error: ") {
            assert_says(&parse(text).unwrap_err(), words);
            continue;
        }
        let found = explore(&model(text));
        let error_state = usize::from(!found.faults.is_empty());
        let (states, deadlocks) = (found.states.len(), found.deadlocks.len());
        let counts = format!(
            "states: {}, deadlocks: {}, faults: {}",
            states + error_state,
            deadlocks + error_state,
            found.faults.len()
        );
        assert_eq!(counts.trim_end_matches(", faults: 0"), claim);
    }
}

#[test]
fn each_formula_has_the_verdict_or_the_error_beside_it() {
    let model = subject();
    for line in blocks(FORMULAS, "formula").into_iter().flat_map(str::lines) {
        match claim(line).strip_prefix("error: ") {
            Some(words) => assert_says(&formula(&model, line).unwrap_err(), words),
            None => {
                assert_eq!(verdict(&model, &formula(&model, line).unwrap()), claim(line), "{line}")
            }
        }
    }
}

#[test]
fn each_property_in_a_file_has_the_verdict_beside_it() {
    let model = subject();
    let ctl = blocks(FORMULAS, "ctl").into_iter().map(|text| (text, property_file(&model, text)));
    let ltl = blocks(FORMULAS, "ltl").into_iter().map(|text| (text, ltl_file(&model, text)));
    for (text, file) in ctl.chain(ltl) {
        let properties = file.unwrap().properties;
        let verdicts: Vec<_> = properties.iter().map(|each| verdict(&model, each)).collect();
        let claims = text.lines().filter(|line| line.starts_with("#property")).map(claim);
        assert_eq!(verdicts, claims.collect::<Vec<_>>());
    }
}

#[test]
fn the_table_of_groupings_is_right() {
    let model = subject();
    let (_, table) = FORMULAS.split_once("| written | read as |\n| --- | --- |\n").unwrap();
    for row in table.lines().take_while(|line| !line.is_empty()) {
        let cells = row.split('`').skip(1).step_by(2).map(|text| formula(&model, text).unwrap());
        let [written, read] = &cells.collect::<Vec<_>>()[..] else { panic!("two cells: {row}") };
        assert_eq!((&written.formula, &written.atoms), (&read.formula, &read.atoms), "{row}");
    }
}

#[test]
fn the_stated_limits_are_the_real_ones() {
    use limits::*;
    let (_, section) = DVE.split_once("## Limits").unwrap();
    let number = |line: &str| line.rsplit('|').nth(1)?.trim().replace(',', "").parse().ok();
    let stated: Vec<usize> = section.lines().filter_map(number).collect();
    let real = [
        [FILE_BYTES, NAME_LENGTH, NESTING, ARRAY_LENGTH].as_slice(),
        &[DIMENSIONS, BOUND_NAMES, EXPANDED_MODEL_BYTES, TABLE_ELEMENTS, MESSAGE_VALUES],
        &[STATE_SLOTS, PROCESSES, LOCATIONS, SYNCHRONOUS_STEPS],
    ];
    assert_eq!(stated, real.concat());
    assert!(FORMULAS.replace(',', "").contains(&format!("{EXPANSION_BYTES} bytes")));
}
