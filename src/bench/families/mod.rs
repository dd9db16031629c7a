//! The benchmark models, as generators of DVE text and of the property file that goes with it.
//!
//! DiVinE must read the text alike when it interprets and when it compiles. So it has no `^`, no
//! `!` for negation, only numbers as array sizes, and parentheses wherever `and` meets `or`.

#![forbid(unsafe_code)]

mod anderson;
mod known;
mod lamport;
mod rether;
mod solitaire;
mod szymanski;
mod text;
mod token_ring;

use std::fmt;
use std::path::{Path, PathBuf};

pub use known::{KNOWN, Known};

use super::digest::digest;
use super::output_folder::{self, OutputFolder};
use super::record::Scale;
use super::words::words;

/// The fewest and the most processes of a parametric family. Every value then fits a byte.
const PROCESSES: std::ops::RangeInclusive<usize> = 2..=100;

words! {
    /// A model with a parameter.
    Family {
        Anderson = "anderson",
        Lamport = "lamport",
        Rether = "rether",
        Szymanski = "szymanski",
        TokenRing = "token-ring",
        Solitaire = "solitaire",
    }
}

impl Family {
    /// The four protocols of the paper's comparison with DiVinE.
    pub const PROTOCOLS: [Self; 4] = [Self::Anderson, Self::Lamport, Self::Rether, Self::Szymanski];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|family| family.name() == name)
    }

    /// The instance of a size. The error lists the sizes that the family has.
    pub fn instance(self, size: usize) -> Result<Instance, String> {
        let (exists, sizes) = if self == Self::Solitaire {
            let boards = solitaire::BOARDS.map(|board| board.size());
            (boards.contains(&size), text::list(boards, ", ", |size| size.to_string()))
        } else {
            (PROCESSES.contains(&size), format!("{} to {}", PROCESSES.start(), PROCESSES.end()))
        };
        let instance = exists.then_some(Instance { family: self, size });
        instance.ok_or_else(|| format!("{self} has no size {size}: its sizes are {sizes}"))
    }

    /// Whether a formula, numbered from 1, is one of the `E<>`, `A[]` and `E[]` that follow the main
    /// ones. The paper ran these kinds too, but has no figure of them.
    pub fn is_extra(self, property: usize) -> bool {
        matches!((self, property), (Self::TokenRing, 3..) | (Self::Solitaire, 2..))
    }

    /// The instance that experiments use at a scale.
    pub fn at(self, scale: Scale) -> Instance {
        let mut instances = KNOWN.iter().filter(|known| known.instance.family == self);
        let known = instances.find(|known| known.scales.contains(&scale));
        known.expect("the table has every family at every scale").instance
    }
}

/// A family at one of its sizes. It displays as its file name: `anderson-6`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instance {
    family: Family,
    size: usize,
}

impl Instance {
    /// What a name such as `anderson-4` stands for, if it has that form.
    pub fn named(name: &str) -> Option<Result<Self, String>> {
        let (family, size) = name.rsplit_once('-')?;
        Some(Family::named(family)?.instance(size.parse().ok()?))
    }

    pub fn family(self) -> Family {
        self.family
    }

    /// The text of the `.dve` file.
    pub fn model(self) -> String {
        let Self { family, size } = self;
        let symmetric = |declarations, process| text::symmetric_model(size, declarations, process);
        let body = match family {
            Family::Anderson => symmetric(anderson::DECLARATIONS, anderson::PROCESS),
            Family::Lamport => symmetric(lamport::DECLARATIONS, lamport::PROCESS),
            Family::Rether => rether::model(size),
            Family::Szymanski => symmetric(szymanski::DECLARATIONS, szymanski::PROCESS),
            Family::TokenRing => token_ring::model(size),
            Family::Solitaire => solitaire::model(size),
        };
        format!("{body}\nsystem async;\n\n// Written by `dvecheck generate {family} {size}`.\n")
    }

    /// The text of the `.ctl` file.
    pub fn properties(self) -> String {
        let extra = match self.family {
            Family::TokenRing => token_ring::EXTRA_PROPERTIES.to_owned(),
            Family::Solitaire => solitaire::extra_properties(self.size),
            _ => String::new(),
        };
        self.main_properties() + &extra
    }

    /// It leaves out the extra formulas, as stored results do, so that those can be resumed.
    pub(super) fn digest(self) -> String {
        digest([self.model().as_bytes(), self.main_properties().as_bytes()])
    }

    fn main_properties(self) -> String {
        let body = match self.family {
            Family::Anderson => text::mutual_exclusion_properties(self.size, None),
            Family::Lamport => text::mutual_exclusion_properties(self.size, Some("announce")),
            Family::Szymanski => text::mutual_exclusion_properties(self.size, Some("at_door")),
            Family::Rether => rether::PROPERTIES.to_owned(),
            Family::TokenRing => token_ring::PROPERTIES.to_owned(),
            Family::Solitaire => solitaire::PROPERTIES.to_owned(),
        };
        format!("// The properties of {self}.dve.\n\n{body}")
    }

    /// Writes both files into a folder, and gives the path of the model. A file that is there must
    /// have the same text, unless `force` is set.
    pub fn write_to(self, folder: &Path, force: bool) -> Result<PathBuf, output_folder::Error> {
        let files = [("dve", self.model()), ("ctl", self.properties())]
            .map(|(ending, text)| (format!("{self}.{ending}"), text.into_bytes()));
        OutputFolder { path: folder, known: files.to_vec(), force }.write(&files)?;
        Ok(folder.join(&files[0].0))
    }

    pub fn known(self) -> Option<&'static Known> {
        KNOWN.iter().find(|known| known.instance == self)
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}-{}", self.family, self.size))
    }
}
