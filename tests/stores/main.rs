//! All four stores, on seeded random states, against a hash map.

mod labels;
mod oracle;
mod sets;
mod states;

use dvecheck::internals::engine::StoreKind;
use dvecheck::internals::explicit::store::{
    self, Compact, Cut, LabelBits, MOST_SLOTS, StateId, Store,
};
use dvecheck::internals::machine::WorkerId;
use dvecheck::internals::machine::monitor::{Limits, Monitor};
use fastrand::Rng;

const KINDS: [StoreKind; 4] =
    [StoreKind::Compact, StoreKind::Shared, StoreKind::Localized, StoreKind::Partitioned];

const WORD: Cut = Cut::Word { varying: 0 };

const NO_LABELS: LabelBits = LabelBits { counter: 0, flags: 0, father: 0 };

/// So narrow that many counts outgrow them.
const NARROW_LABELS: LabelBits = LabelBits { counter: 2, flags: 2, father: 0 };

fn monitor() -> Monitor {
    Monitor::start(Limits::default())
}

/// Runs `case` with each seed, and names the one that fails. `DVECHECK_REPETITIONS=1000` gives the
/// long version.
fn for_seeds(seeds: u64, case: impl Fn(&mut Rng)) {
    let seeds = std::env::var("DVECHECK_REPETITIONS").map_or(seeds, |text| text.parse().unwrap());
    for seed in 0..seeds {
        println!("seed {seed}");
        case(&mut Rng::with_seed(seed));
    }
}

fn on_workers<R: Send>(workers: usize, job: impl Fn(WorkerId) -> R + Sync) -> Vec<R> {
    std::thread::scope(|scope| {
        let job = &job;
        let threads: Vec<_> =
            (0..workers).map(|at| scope.spawn(move || job(WorkerId(at)))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// With few slots most states lie on the deeper levels, and some in the spill.
fn any_slots(rng: &mut Rng) -> u32 {
    rng.choice([1, 2, 3, 7, MOST_SLOTS, MOST_SLOTS]).unwrap()
}
