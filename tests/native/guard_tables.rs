//! Locations with a transition for each value of a variable.

use dvecheck::internals::dve::model::ProcessId;

use crate::agreement::agree;
use crate::scale::{joined, process};
use crate::{parse, reachable};

/// The guards that the interpreter tries on one way round a cycle through all the rows of a table.
fn guards_tried(rows: usize, guard: fn(usize) -> String) -> usize {
    let row = |k| format!("s -> s {{ guard {}; effect c = {}; }}", guard(k), (k + 1) % rows);
    let table = process("P", &joined(rows, ", ", row));
    let model = parse(&format!("int c; byte x, a[2]; {table} system async;"));
    let states = reachable(&model, usize::MAX);
    assert_eq!(states.len(), rows);
    let tried = |state| model.candidates(model.location(ProcessId(0), state), state).len();
    states.iter().map(|state| tried(state)).sum()
}

#[test]
fn a_cycle_through_a_table_tries_one_guard_for_each_step() {
    assert_eq!(guards_tried(10_000, |k| format!("c == {k}")), 10_000);
    assert_eq!(
        guards_tried(1000, |k| format!("x == 0 && (a[1] == 0 and {k} == c) && x < 9")),
        1000
    );
}

#[test]
fn a_table_keeps_the_steps_and_faults_of_guards_that_only_look_like_its_rows() {
    let row = |k: usize| {
        // Out of order, some twice, and some beyond the range of `c`.
        let number = (k * 7 % 150) as i32 - 20;
        let guard = match k {
            ..200 => format!("c == {number} && x == {}", k % 2),
            200..240 => format!("c == {number} && 1 / x == 1"),
            240..280 => format!("1 / x == 1 && c == {number}"),
            280..320 => format!("c == {number} && x == 0 || x == 1"),
            320..360 => format!("c == {number} imply x == 1"),
            360..400 => format!("a[2] == {number}"),
            _ => format!("c == {number} == 0"),
        };
        format!("s -> s {{ guard {guard}; effect c = (c + {k}) % 100, x = {}; }}", k / 3 % 2)
    };
    let table = process("P", &joined(440, ", ", row));
    let model = parse(&format!("byte c, x, a[2]; {table} system async;"));
    assert_eq!(agree(&model, 200, |native| native), 0);
}
