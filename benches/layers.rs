//! Each layer by itself: parsing, compiling, successors, the stores and the backward phases.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use dvecheck::internals::checker;
use dvecheck::internals::dve::{self, Interpreted, Model, ModelSpace, Source};
use dvecheck::internals::engine::{Algorithm, Settings, StoreKind};
use dvecheck::internals::explicit::store::{self, BATCH, LabelBits};
use dvecheck::internals::logic::PropertyFile;
use dvecheck::internals::machine::WorkerId;
use dvecheck::internals::machine::monitor::{Limits, Monitor, Phase};
use dvecheck::internals::machine::topology::Topology;
use dvecheck::internals::native::Native;
use dvecheck::internals::space::{StateSpace, Step, Steps, clear, words_for};

const QUICK: [&str; 6] =
    ["anderson-5", "lamport-4", "rether-10", "szymanski-4", "token-ring-14", "solitaire-25"];

/// For the compiler. It never calls a stop.
static MONITOR: LazyLock<Monitor> = LazyLock::new(|| Monitor::start(Limits::default()));

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("dve-models")
}

fn source(name: &str, ending: &str) -> Source {
    Source::read(&folder().join(format!("{name}.{ending}"))).unwrap()
}

fn model(name: &str) -> Model {
    dve::parse(&source(name, "dve")).unwrap().0
}

fn parsing(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("parse");
    for name in QUICK {
        let source = source(name, "dve");
        group.throughput(Throughput::Bytes(source.text().len() as u64));
        group.bench_function(name, |bencher| bencher.iter(|| dve::parse(&source).unwrap()));
    }
}

/// Every model in `dve-models/`, from its text to machine code.
fn compiling(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("parse and compile");
    group.sample_size(10);
    let mut paths: Vec<PathBuf> =
        folder().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths.iter().filter(|path| path.extension().is_some_and(|ending| ending == "dve")) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        group.bench_function(name, |bencher| {
            bencher.iter(|| Native::compile(&model(name), &[], &MONITOR).unwrap())
        });
    }
}

/// The states of a seeded random walk, which starts again at each dead end.
fn walk(space: &dyn StateSpace, length: usize) -> Vec<Vec<u64>> {
    let mut initial = vec![0; words_for(space.state_bits())];
    space.initial(&mut initial);
    let (mut rng, mut steps) = (fastrand::Rng::with_seed(1), Steps::new(space));
    let next = |state: &Vec<u64>| {
        clear(&mut steps);
        space.successors(state, &mut steps);
        let successors: Vec<&[u64]> = steps.iter().map(|(_, state)| state).collect();
        Some(rng.choice(successors).unwrap_or(&initial).to_vec())
    };
    std::iter::successors(Some(initial.clone()), next).take(length).collect()
}

fn successors(criterion: &mut Criterion) {
    const STATES: usize = 20_000;
    let mut group = criterion.benchmark_group("successors");
    group.throughput(Throughput::Elements(STATES as u64)).sample_size(20);
    for name in QUICK {
        let model = model(name);
        let (native, interpreted) = (
            Native::compile(&model, &[], &MONITOR).unwrap(),
            Interpreted::new(&model, &[], &MONITOR),
        );
        let spaces: [(&str, &dyn ModelSpace); 2] =
            [("native", &native), ("interpreted", &interpreted)];
        for (kind, space) in spaces {
            let (states, mut steps) = (walk(space, STATES), Steps::new(space));
            group.bench_function(BenchmarkId::new(kind, name), |bencher| {
                bencher.iter(|| {
                    for state in &states {
                        clear(&mut steps);
                        space.successors(state, black_box(&mut steps));
                    }
                });
            });
        }
    }
}

/// Twenty invariants in one call, and in a call each.
fn atoms(criterion: &mut Criterion) {
    const STATES: usize = 20_000;
    let mut group = criterion.benchmark_group("twenty atoms");
    group.throughput(Throughput::Elements(STATES as u64)).sample_size(20);
    let model = model("anderson-5");
    let pairs = (0..5).flat_map(|one| (0..one).map(move |other| (one, other)));
    let invariants = pairs.map(|(one, other)| {
        format!(
            "#property A[] not (P_{one}.CS and P_{other}.CS)\n\
             #property A[] open[{one}] < {other} + 1\n"
        )
    });
    let file =
        PropertyFile::parse(&Source::new("atoms.ctl", invariants.collect::<String>()), &model);
    let properties = file.unwrap().properties.into_iter();
    let atoms: Vec<_> = properties.flat_map(|property| property.atoms).collect();
    let space: &dyn StateSpace = &Native::compile(&model, &atoms, &MONITOR).unwrap();
    let (states, all) = (walk(space, STATES), (1 << atoms.len()) - 1);
    group.bench_function("together", |bencher| {
        bencher
            .iter(|| states.iter().filter(|state| space.truths(0, all, state).holds == all).count())
    });
    let count = |state: &Vec<u64>| {
        (0..atoms.len()).filter(|&atom| space.holds(atom, state) == Some(true)).count()
    };
    group.bench_function("alone", |bencher| {
        bencher.iter(|| states.iter().map(count).sum::<usize>())
    });
}

/// States whose words all hold the same number, for a store to sample.
struct Repeated {
    width: usize,
    numbers: u64,
}

impl StateSpace for Repeated {
    fn state_bits(&self) -> usize {
        64 * self.width
    }

    fn initial(&self, _: &mut [u64]) {}

    fn successors(&self, state: &[u64], out: &mut Steps) {
        for number in [2 * state[0] + 1, 2 * state[0] + 2] {
            out.push(Step::default(), &vec![number % self.numbers; self.width]);
        }
    }

    fn holds(&self, _: usize, _: &[u64]) -> Option<bool> {
        None
    }
}

/// One worker offers random states, of which about a quarter are new. Growth is included.
fn insertion(criterion: &mut Criterion) {
    const OFFERS: u64 = 8_000_000;
    let mut group = criterion.benchmark_group("insert");
    group.throughput(Throughput::Elements(OFFERS)).sample_size(10);
    let monitor = Monitor::start(Limits::default());
    for width in [1, 4] {
        let mut rng = fastrand::Rng::with_seed(1);
        let space = Repeated { width, numbers: OFFERS / 4 };
        let words: Vec<u64> = (0..OFFERS)
            .flat_map(|_| std::iter::repeat_n(rng.u64(..space.numbers), width))
            .collect();
        for kind in
            [StoreKind::Compact, StoreKind::Shared, StoreKind::Localized, StoreKind::Partitioned]
        {
            let insert_all = || -> u64 {
                let store = store::open(kind, &space, LabelBits::default(), 1, &monitor);
                let mut client = store.client(WorkerId(0));
                for batch in words.chunks(BATCH * width) {
                    client.insert(batch, &mut |_| Ok(())).unwrap();
                }
                store.count_of(WorkerId(0))
            };
            let id = BenchmarkId::new(kind.name(), format!("{width} words"));
            group.bench_function(id, |bencher| bencher.iter(insert_all));
        }
    }
}

/// The backward phase alone, of each family's last formula, on all CPUs.
fn backward(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("backward");
    group.sample_size(10).measurement_time(Duration::from_secs(1));
    for name in ["anderson-5", "lamport-4", "solitaire-25"] {
        let model = model(name);
        let property =
            PropertyFile::parse(&source(name, "ctl"), &model).unwrap().properties.pop().unwrap();
        let space = Native::compile(&model, &property.atoms, &MONITOR).unwrap();
        for algorithm in [Algorithm::Rg, Algorithm::Rpg, Algorithm::Peel] {
            let once = || -> Duration {
                let monitor = Monitor::start(Limits::default());
                let (query, workers) = (property.query(), Topology::detect().cpus());
                let settings = Settings { algorithm, ..Settings::default() };
                let findings = checker::answer(&space, query, settings, workers, &monitor).unwrap();
                assert_eq!(findings.verdict, Ok(true));
                monitor.lap().phases.iter().find(|cost| cost.phase == Phase::Backward).unwrap().time
            };
            group.bench_function(BenchmarkId::new(algorithm.name(), name), |bencher| {
                bencher.iter_custom(|runs| (0..runs).map(|_| once()).sum());
            });
        }
    }
}

criterion_group!(layers, parsing, compiling, successors, atoms, insertion, backward);
criterion_main!(layers);
