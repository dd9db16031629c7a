//! The one table of what is known about the benchmark models.

use super::Family::{Anderson, Lamport, Rether, Solitaire, Szymanski, TokenRing};
use super::{Family, Instance};
use crate::bench::record::Scale::{self, Paper, Quick};
use crate::bench::record::Verdict::{self, Holds, Violated};

/// An instance in `dve-models/`, and the size of its state space as far as that is known.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    pub instance: Instance,
    /// The scales at which experiments use it.
    pub scales: &'static [Scale],
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: Option<u64>,
}

pub const KNOWN: [Known; 21] = [
    row(Anderson, 3, &[], 1_459, 3_705, 0),
    row(Anderson, 5, &[Quick], 689_901, 2_784_245, 0),
    row(Anderson, 6, &[Paper], 18_206_917, 86_996_322, 0),
    row(Lamport, 3, &[], 29_242, 77_286, 0),
    row(Lamport, 4, &[Quick], 1_066_800, 3_630_664, 0),
    row(Lamport, 5, &[Paper], 38_717_846, 160_667_630, 0),
    row(Rether, 6, &[], 106_847, 117_497, 0),
    row(Rether, 10, &[Quick], 1_780_879, 1_967_205, 0),
    row(Rether, 12, &[Paper], 4_789_409, 5_317_199, 0),
    row(Szymanski, 3, &[], 31_875, 88_521, 0),
    row(Szymanski, 4, &[Quick, Paper], 2_313_863, 8_550_392, 0),
    row(TokenRing, 6, &[], 1_024, 4_320, 0),
    row(TokenRing, 14, &[Quick], 589_824, 4_874_240, 0),
    row(TokenRing, 15, &[], 1_261_568, 11_059_200, 0),
    row(TokenRing, 17, &[], 5_701_632, 55_705_600, 0),
    row(TokenRing, 19, &[], 25_427_968, 273_940_480, 0),
    row(TokenRing, 22, &[Paper], 234_881_024, 2_883_584_000, 0),
    row(Solitaire, 16, &[], 1_871, 6_167, 69),
    row(Solitaire, 25, &[Quick], 1_183_924, 7_912_256, 3_476),
    Known { deadlocks: None, ..row(Solitaire, 33, &[Paper], 187_636_299, 1_487_175_000, 0) },
    Known { deadlocks: None, ..row(Solitaire, 37, &[], 2_993_979_754, 28_812_385_752, 0) },
];

impl Known {
    /// The verdict of a property, numbered from 1.
    pub fn verdict(&self, property: usize) -> Option<Verdict> {
        self.verdicts().get(property.checked_sub(1)?).copied()
    }

    /// The verdicts of its properties, in the order of the `.ctl` file.
    pub fn verdicts(&self) -> &'static [Verdict] {
        match self.instance.family {
            Anderson => &[Violated, Holds],
            Lamport | Szymanski => &[Violated, Violated, Holds],
            Rether => &[Holds, Violated],
            TokenRing => &[Holds, Violated, Violated, Holds, Holds],
            Solitaire => &[Holds, Violated, Holds, Holds],
        }
    }
}

const fn row(
    family: Family,
    size: usize,
    scales: &'static [Scale],
    states: u64,
    transitions: u64,
    deadlocks: u64,
) -> Known {
    Known {
        instance: Instance { family, size },
        scales,
        states,
        transitions,
        deadlocks: Some(deadlocks),
    }
}
