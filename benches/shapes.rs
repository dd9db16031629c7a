//! RG and peel on the hard shapes, each at two sizes. Equal throughput means linear time.

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
};
use dvecheck::internals::checker;
use dvecheck::internals::engine::{Algorithm, Settings};
use dvecheck::internals::formula::Query;
use dvecheck::internals::formula::{Ctl, Quantifier};
use dvecheck::internals::machine::monitor::{Limits, Monitor};
use dvecheck::internals::machine::topology::Topology;
use dvecheck::internals::space::{StateSpace, Step, Steps};

/// Each leads from state 0 to its one deadlock, the state with the number that it holds.
#[derive(Clone, Copy)]
enum Shape {
    Chain(u64),
    /// The first state leads to all the others but the last, and they all lead to the last.
    Diamond(u64),
}

impl StateSpace for Shape {
    fn state_bits(&self) -> usize {
        64
    }

    fn initial(&self, _: &mut [u64]) {}

    fn successors(&self, state: &[u64], out: &mut Steps) {
        let successors = match (*self, state[0]) {
            (Self::Chain(last) | Self::Diamond(last), at) if at == last => return,
            (Self::Chain(_), at) => at + 1..at + 2,
            (Self::Diamond(last), 0) => 1..last,
            (Self::Diamond(last), _) => last..last + 1,
        };
        successors.for_each(|next| out.push(Step::default(), &[next]));
    }

    fn holds(&self, _: usize, _: &[u64]) -> Option<bool> {
        None
    }
}

fn shapes(criterion: &mut Criterion) {
    let formula = Ctl::Eventually(Quantifier::All, Ctl::Deadlock.into());
    for (name, shape, last) in [
        ("chain", Shape::Chain as fn(u64) -> Shape, 1_000_000),
        ("chain", Shape::Chain, 10_000_000),
        ("diamond", Shape::Diamond, 70_001),
        ("diamond", Shape::Diamond, 700_001),
    ] {
        let mut group = criterion.benchmark_group(name);
        group
            .throughput(Throughput::Elements(last))
            .sample_size(10)
            .sampling_mode(SamplingMode::Flat);
        for algorithm in [Algorithm::Rg, Algorithm::Peel] {
            let once = || {
                let (monitor, workers) =
                    (Monitor::start(Limits::default()), Topology::detect().cpus());
                let settings = Settings { algorithm, ..Settings::default() };
                let found = checker::answer(
                    &shape(last),
                    Query::Formula(&formula),
                    settings,
                    workers,
                    &monitor,
                );
                let found = found.unwrap();
                assert_eq!((found.verdict, found.counts.states), (Ok(true), last + 1));
            };
            group.bench_function(BenchmarkId::new(algorithm.name(), last), |bencher| {
                bencher.iter(once)
            });
        }
    }
}

criterion_group!(hard_shapes, shapes);
criterion_main!(hard_shapes);
