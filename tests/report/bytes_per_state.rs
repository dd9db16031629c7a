//! Bytes for each state.

use dvecheck::internals::bench::record::{Record, Status};

use crate::rows::{MIB, compact, ended, figure, find_table, lines, report, swept};

const NAME: &str = "sweep-quick-bytes-per-state";

fn whole(algorithm: &str, cores: usize, states: u64, peak_bytes: u64) -> Record {
    Record {
        states: Some(states.into()),
        whole_space: Some(true),
        peak_bytes: Some(peak_bytes),
        ..swept(algorithm, cores, 1.0)
    }
}

#[test]
fn the_peak_is_divided_by_the_states_even_beyond_32_bits() {
    let states = 5 << 32;
    let report = report([
        whole("rg", 4, states, 40 * states),
        whole("rg", 8, states, 50 * states),
        whole("peel", 4, states, 20 * states),
        compact(whole("peel", 4, states, 5 * states)),
    ]);
    assert_eq!(
        lines(&report, NAME),
        [
            "ring F1 | rg | shared | 4 | 21,474,836,480 | 819,200 | 40.0",
            "ring F1 | peel | shared | 4 | 21,474,836,480 | 409,600 | 20.0",
            "ring F1 | peel | compact | 4 | 21,474,836,480 | 102,400 | 5.00"
        ]
    );
    let series = &figure(&report, NAME).unwrap().panels[0].series;
    let bars = series.iter().flat_map(|series| &series.points);
    let bars: Vec<_> = bars.map(|bar| (bar.x, bar.y.unwrap().median)).collect();
    assert_eq!(bars, [(0, 40.0), (1, 20.0), (1, 5.0)]);
}

#[test]
fn a_run_that_may_have_stopped_early_has_no_bar() {
    let report = report([
        Record { whole_space: Some(false), ..compact(whole("auto", 1, 10, MIB)) },
        Record { whole_space: None, ..whole("rpg", 1, 10, MIB) },
        ended(Status::OutOfMemory, whole("rg", 1, 10, MIB)),
    ]);
    assert!(figure(&report, NAME).is_none() && find_table(&report, NAME).is_none());
}

#[test]
fn the_known_size_of_a_model_tells_a_whole_run_too() {
    let row = |algorithm, states| Record {
        family: Some("anderson".into()),
        model: "anderson-3".into(),
        whole_space: None,
        ..compact(whole(algorithm, 1, states, 1459 * 1024))
    };
    let report = report([row("peel", 1459), row("auto", 20), row("owcty", 1459)]);
    assert_eq!(lines(&report, NAME), ["anderson-3 F1 | peel | compact | 1 | 1,459 | 1.42 | 1,024"]);
}

#[test]
fn a_model_has_one_panel_on_the_formula_with_the_most_bars() {
    let second = |algorithm| Record { property: 2, ..whole(algorithm, 1, 10, MIB) };
    let report = report([whole("rg", 1, 10, MIB), second("rg"), second("peel")]);
    let panels = &figure(&report, NAME).unwrap().panels;
    assert_eq!(panels.iter().map(|panel| &panel.title).collect::<Vec<_>>(), ["ring F2"]);
}
