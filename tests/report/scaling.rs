//! Medians, speedups and efficiency.

use dvecheck::internals::bench::record::{Record, Scale, Status};
use dvecheck::internals::report::render::terminal;

use crate::rows::{ended, figure, find_table, lines, on, report, swept};

#[test]
fn a_speedup_is_the_time_of_one_worker_over_that_of_several() {
    let report = report([
        swept("rg", 1, 8.0),
        Record { forward_seconds: Some(3.0), backward_seconds: Some(2.0), ..swept("rg", 2, 5.0) },
        swept("rg", 4, 2.5),
    ]);
    let row = |name| lines(&report, &format!("sweep-quick-{name}-from-1")).concat();
    assert_eq!(row("speedup"), "ring F1 | rg | 1.00 | 1.60 | 3.20");
    assert_eq!(row("speedup-forward"), "ring F1 | rg | 1.00 | 2.00 | 3.20");
    assert_eq!(row("speedup-backward"), "ring F1 | rg | 1.00 | 1.00 | 3.20");
    assert_eq!(row("efficiency"), "ring F1 | rg | 100 | 80.0 | 80.0");

    let plotted = &figure(&report, "sweep-quick-speedup").unwrap().panels[0].series[0].points;
    let plotted: Vec<_> = plotted.iter().map(|point| (point.x, point.y.unwrap().median)).collect();
    assert_eq!(plotted, [(1, 1.0), (2, 1.6), (4, 3.2)]);
}

#[test]
fn repeats_give_their_median_and_half_their_range() {
    let odd = [9.0, 10.0, 17.0].map(|seconds| swept("rg", 1, seconds));
    let even = [4.0, 6.0].map(|seconds| swept("rg", 2, seconds));
    let report = report([&odd[..], &even].concat());
    assert_eq!(lines(&report, "sweep-quick-time-from-1"), ["ring F1 | rg | 10.0 ±40% | 5.00 ±20%"]);
    assert!(lines(&report, "sweep-quick-results")[0].contains("2.00× | 100%"));
}

#[test]
fn no_speedup_crosses_a_machine_a_version_a_commit_a_scale_a_store_or_an_edit() {
    let other = swept("rg", 2, 4.0);
    let strangers = [
        Record { host: "south".into(), ..other.clone() },
        Record { cpu_model: "Another CPU".into(), ..other.clone() },
        Record { cpus: 8, ..other.clone() },
        Record { program_version: "1.0.1".into(), ..other.clone() },
        Record { commit: Some("abc1234".into()), ..other.clone() },
        Record { scale: Some(Scale::Paper), ..other.clone() },
        Record { store: Some("localized".into()), ..other.clone() },
        Record { model_digest: Some("edited".into()), ..other.clone() },
    ];
    let has_speedup = |row: Record| {
        let report = report([swept("rg", 1, 8.0), row]);
        terminal::render(&report.summary).contains("2.00×")
    };
    assert!(has_speedup(other));
    for stranger in strangers {
        assert!(!has_speedup(stranger.clone()), "{stranger:?}");
    }
}

#[test]
fn the_texts_of_an_edited_model_are_named_by_age() {
    let names = |texts: &[(&str, &str)]| -> Vec<String> {
        let rows = texts.iter().map(|&(digest, time)| Record {
            model_digest: Some(digest.into()),
            time: time.into(),
            ..swept("rg", 1, 1.0)
        });
        let lines = lines(&report(rows.collect::<Vec<_>>()), "sweep-quick-formulas");
        lines.iter().map(|line| line.split(['[', ']']).nth(1).unwrap().to_owned()).collect()
    };
    let (a, b, c) = (
        ("ha", "2026-03-02T00:00:00.000Z"),
        ("hb", "2026-03-01 00:00:00+00:00"),
        ("hc", "2026-03-03T00:00:00Z"),
    );
    assert_eq!(names(&[a, b]), ["older, hb", "newer, ha"]);
    assert_eq!(names(&[c, a, b]), ["oldest, hb", "2 of 3, ha", "newest, hc"]);
    assert_eq!(names(&[a, ("hb", "3/4/26")]), ["hb", "ha"]);
}

#[test]
fn a_property_keeps_its_name() {
    let report = report([Record { property_name: Some("mutex".into()), ..swept("rg", 1, 1.0) }]);
    assert!(lines(&report, "sweep-quick-results")[0].starts_with("ring mutex | holds"));
}

#[test]
fn a_plot_names_even_the_usual_store() {
    let report = report([swept("rg", 1, 1.0)]);
    let series = &figure(&report, "sweep-quick-memory").unwrap().panels[0].series;
    assert_eq!(series[0].label, "rg (shared)");
}

#[test]
fn a_built_in_model_of_another_size_is_not_the_users_own() {
    let own = Record { scale: None, ..swept("rg", 1, 1.0) };
    let built_in =
        Record { family: Some("anderson".into()), model: "anderson-4".into(), ..own.clone() };
    let report = report([own, built_in]);
    for (table, model) in [("sweep-own-formulas", "ring"), ("sweep-other-formulas", "anderson-4")] {
        let lines = lines(&report, table);
        assert!(lines.len() == 1 && lines[0].starts_with(model), "{lines:?}");
    }
}

#[test]
fn like_hosts_share_a_section_and_keep_their_own_baselines() {
    let south = |row| Record { host: "south".into(), ..row };
    let report = report([
        swept("rg", 1, 8.0),
        swept("rg", 2, 4.0),
        south(swept("rg", 1, 30.0)),
        south(swept("rg", 2, 20.0)),
    ]);
    assert_eq!(
        lines(&report, "sweep-quick-speedup-from-1"),
        ["ring F1 on north | rg | 1.00 | 2.00", "ring F1 on south | rg | 1.00 | 1.50"]
    );
}

#[test]
fn more_workers_than_cpus_are_marked_and_stay_out_of_the_average() {
    let report =
        report([(1, 8.0), (2, 4.0), (4, 4.0), (16, 4.0)].map(|(n, time)| swept("rg", n, time)));
    assert_eq!(lines(&report, "sweep-quick-average-efficiency"), ["rg | 2 | 75% | 75% | 75%"]);
    let table = find_table(&report, "sweep-quick-speedup-from-1").unwrap();
    let titles: Vec<_> = table.columns[2..].iter().map(|column| &column.title).collect();
    assert_eq!(titles, ["1", "2", "4", "16†"]);
    assert!(table.notes[0].starts_with("† More workers than CPUs"));
    assert!(lines(&report, "sweep-quick-results")[0].starts_with("ring F1 | holds | rg | 4 |"));
}

#[test]
fn failed_runs_are_shown_as_such_and_enter_no_median() {
    let report = report([
        Record { high_steal: true, ..swept("rg", 1, 8.0) },
        swept("rg", 2, 4.0),
        ended(Status::OutOfTime, swept("rg", 2, 90.0)),
        ended(Status::OutOfMemory, swept("rg", 3, 0.1)),
        ended(Status::OutOfMemory, swept("rg", 4, 0.1)),
    ]);
    assert_eq!(
        lines(&report, "sweep-quick-time-from-1"),
        ["ring F1 | rg | 8.00‡ | 4.00* | out of memory | out of memory"]
    );
    assert_eq!(
        lines(&report, "sweep-quick-failures"),
        [
            "ring F1 | rg | 3–4 | 2 | out of memory | an invented reason",
            "ring F1 | rg | 2 | 1 | out of time | an invented reason"
        ]
    );
    let points = &figure(&report, "sweep-quick-time").unwrap().panels[0].series[0].points;
    assert!(points[0].high_steal && points[3].y.is_none());
}

#[test]
fn a_wrong_answer_is_listed_as_an_error() {
    let report = report([swept("rg", 1, 8.0), ended(Status::Wrong, swept("rpg", 1, 1.0))]);
    assert_eq!(
        report.errors,
        ["Sweep at quick scale, ring F1: rpg gave an answer other than the known one."]
    );
}

#[test]
fn without_a_run_on_one_worker_there_are_times_and_no_speedups() {
    let report = report([swept("rg", 2, 4.0), swept("rg", 4, 2.0)]);
    assert!(figure(&report, "sweep-quick-speedup").is_none());
    assert!(figure(&report, "sweep-quick-time").is_some());
    assert_eq!(
        lines(&report, "sweep-quick-results"),
        ["ring F1 | holds | rg | 4 | 2.00 | 1.50 | 0.500 | – | – | 100"]
    );
}

#[test]
fn a_phase_too_short_to_time_has_no_speedup() {
    let brief = |row| Record { backward_seconds: Some(0.001), ..row };
    let report = report([brief(swept("rg", 1, 8.0)), brief(swept("rg", 2, 4.0))]);
    assert!(figure(&report, "sweep-quick-speedup-backward").is_none());
    assert!(figure(&report, "sweep-quick-speedup-forward").is_some());
}

#[test]
fn many_formulas_are_spread_over_several_figures() {
    let report =
        report(Vec::from_iter((1..=40).map(|property| Record { property, ..swept("rg", 1, 1.0) })));
    let panels = [1, 2, 3]
        .map(|page| figure(&report, &format!("sweep-quick-memory-{page}")).unwrap().panels.len());
    assert_eq!(panels, [14, 14, 12]);
}

#[test]
fn the_first_figure_of_the_built_in_formulas_has_no_number() {
    let row = |property| on("token-ring-14", None, Record { property, ..swept("rg", 1, 1.0) });
    let report = report(Vec::from_iter((1..=19).map(row)));
    let panels = ["", "-2"]
        .map(|part| figure(&report, &format!("sweep-other-memory{part}")).unwrap().panels.len());
    assert_eq!(panels, [10, 9]);
}

#[test]
fn the_stores_stand_side_by_side_with_shares_steals_and_remote_lookups() {
    let localized = Record {
        store: Some("localized".into()),
        worker_states: vec![250, 750],
        worker_steals: vec![1000, 234],
        lookups: Some(400),
        other_worker_lookups: Some(100),
        other_node_lookups: Some(20),
        ..swept("rg", 2, 6.0)
    };
    let report = report([swept("rg", 1, 8.0), swept("rg", 2, 4.0), localized]);
    assert_eq!(
        lines(&report, "sweep-quick-stores"),
        [
            "ring F1 | rg | localized | 2 | 6.00 | – | 100 | 25.0% | 75.0% | 1,234 | 25% | 5%",
            "ring F1 | rg | shared | 2 | 4.00 | 2.00× | 100 | – | – | – | – | –"
        ]
    );
    assert_eq!(lines(&report, "sweep-quick-results").len(), 1, "the usual store alone");
}

#[test]
fn rg_is_shown_on_the_shared_store_even_if_most_rows_are_of_the_compact_one() {
    let on = |store: &str, row| Record { store: Some(store.into()), ..row };
    let report = report([
        swept("rg", 2, 4.0),
        on("localized", swept("rg", 2, 6.0)),
        on("compact", swept("rpg", 2, 7.0)),
        on("compact", swept("peel", 2, 5.0)),
    ]);
    let rows = lines(&report, "sweep-quick-results");
    assert!(
        rows[0].contains("| rg | 2 | 4.00") && rows[1].contains("| rpg (compact) |"),
        "{rows:?}"
    );
}

#[test]
fn serial_work_and_the_busiest_worker_bound_the_speedup() {
    let report = report([Record {
        forward_barriers: Some(7),
        forward_serial_seconds: Some(1.0),
        forward_busy_seconds: vec![4.0, 2.0, 2.0, 1.0],
        ..swept("rg", 4, 5.0)
    }]);
    assert_eq!(
        lines(&report, "sweep-quick-teamwork"),
        ["ring F1 | rg | 4 | 10.0% | 7 | 56% | 2.00× | – | – | – | –"]
    );
}
