//! Checks a system written in plain Rust: a farmer ferries a wolf, a goat and a cabbage across a
//! river, one at a time, and may not leave the goat alone with either of the others.
//!
//! Run it with `cargo run --example river_crossing`.

use dvecheck::{Checker, Error, Run, StateSpace, Step, Steps};

/// A state has one bit for each of these, set once it is on the far bank.
const TRAVELLERS: [&str; 4] = ["farmer", "wolf", "goat", "cabbage"];
const FARMER: usize = 0;
const WOLF: usize = 1;
const GOAT: usize = 2;
const CABBAGE: usize = 3;

/// The names that formulas may use. `holds` knows each by its position here.
const LABELS: [&str; 2] = ["across", "eaten"];

struct River;

fn together(banks: u64, one: usize, other: usize) -> bool {
    (banks >> one) & 1 == (banks >> other) & 1
}

fn something_is_eaten(banks: u64) -> bool {
    !together(banks, GOAT, FARMER)
        && (together(banks, GOAT, WOLF) || together(banks, GOAT, CABBAGE))
}

impl StateSpace for River {
    fn state_bits(&self) -> usize {
        TRAVELLERS.len()
    }

    fn initial(&self, state: &mut [u64]) {
        state[0] = 0;
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        let banks = state[0];
        if something_is_eaten(banks) {
            return;
        }
        // A farmer who is his own passenger rows alone.
        for passenger in (0..TRAVELLERS.len()).filter(|&who| together(banks, who, FARMER)) {
            let boat = 1 << FARMER | 1 << passenger;
            out.push(Step::new(passenger as u32, 0), &[banks ^ boat]);
        }
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        match LABELS[atom] {
            "across" => Some(state[0] == 0b1111),
            _ => Some(something_is_eaten(state[0])),
        }
    }
}

fn print_crossings(run: &Run) {
    for step in (0..run.states().len()).filter_map(|position| run.step(position)) {
        match step.transition() as usize {
            FARMER => println!("  the farmer rows alone"),
            passenger => println!("  the farmer takes the {}", TRAVELLERS[passenger]),
        }
    }
}

fn main() -> Result<(), Error> {
    let checker = Checker::new();
    println!("{} states", checker.explore_space(&River)?.states());
    for formula in ["E<> across", "A[] not eaten", "A[] (eaten or E<> across)"] {
        let outcome = checker.check_space(&River, &LABELS, formula)?;
        println!("{}: {formula}", outcome.verdict());
        if let Some(run) = outcome.trace() {
            print_crossings(run);
        }
    }
    Ok(())
}
