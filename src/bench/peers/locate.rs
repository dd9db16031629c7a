//! Finds the peers' programs. DiVinE and LTSmin's compiler are both called `divine`.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{self, Path, PathBuf};

use super::{Divine, Driver, Ltsmin, LtsminSymbolic, Peer, Peers};
use crate::bench::plan::Program;

const SYMBOLIC: &str = "dve2lts-sym";

/// A program, or why there is none.
type Found = Result<PathBuf, String>;

/// What the user said about the peers.
#[derive(Clone, Debug, Default)]
pub struct PeerOptions {
    pub divine: Option<PathBuf>,
    pub ltsmin: Option<PathBuf>,
    pub ltsmin_symbolic: Option<PathBuf>,
    pub ltsmin_compiler: Option<PathBuf>,
    pub table_log2: Option<u32>,
}

impl Peers {
    pub fn find(options: PeerOptions) -> Self {
        let checker = locate(options.ltsmin.as_deref().unwrap_or("dve2lts-mc".as_ref()));
        let symbolic = match &options.ltsmin_symbolic {
            Some(program) => locate(program),
            None => beside(&checker, SYMBOLIC).map_or_else(|| locate(SYMBOLIC.as_ref()), Ok),
        };
        let fork = match &options.ltsmin_compiler {
            Some(compiler) => Some(locate(compiler)),
            None => beside(&checker, "divine").or_else(|| beside(&symbolic, "divine")).map(Ok),
        };
        let divine = match &options.divine {
            Some(program) => locate(program),
            None => divine_on_path(fork.as_ref().and_then(|fork| fork.as_deref().ok())),
        };
        let ltsmin = |name, program: Found, driver: &'static dyn Driver| {
            let program = program.map_err(missing(name))?;
            let compiler = fork.clone().unwrap_or_else(|| {
                divine_on_path(divine.as_deref().ok())
                    .map_err(|why| format!("{why}, or beside `{}`", program.display()))
            });
            Ok(Peer::new(driver, program, compiler.map_err(missing("LTSmin's compiler"))?))
        };
        let by_program = HashMap::from([
            (Program::Ltsmin, ltsmin("LTSmin", checker, &Ltsmin)),
            (
                Program::LtsminSymbolic,
                ltsmin("LTSmin's symbolic checker", symbolic, &LtsminSymbolic),
            ),
            (
                Program::Divine,
                divine.map(|it| Peer::new(&Divine, it.clone(), it)).map_err(missing("DiVinE")),
            ),
        ]);
        Self { by_program, table_log2: options.table_log2, ..Self::default() }
    }
}

impl Peer {
    fn new(driver: &'static dyn Driver, program: PathBuf, compiler: PathBuf) -> Self {
        Self { driver, program, compiler, version: OnceCell::new(), tables: HashMap::new() }
    }
}

fn missing(name: &'static str) -> impl Fn(String) -> String {
    move |why| format!("{name} is missing: {why}")
}

/// The absolute path of a program, since the peers run in a folder of their own.
fn locate(program: &Path) -> Found {
    let found =
        which::which(program).ok().or_else(|| which::which(Path::new(".").join(program)).ok());
    found.and_then(|found| path::absolute(found).ok()).ok_or_else(|| {
        let place = if program.components().count() > 1 { "" } else { " on PATH" };
        format!("there is no program `{}`{place}", program.display())
    })
}

/// LTSmin's releases ship their programs in one folder, and PATH may reach one of them by a link.
fn beside(program: &Found, name: &str) -> Option<PathBuf> {
    let program = program.as_ref().ok()?;
    let mut places = program.canonicalize().into_iter().chain([program.clone()]);
    places.find_map(|place| which::which(place.with_file_name(name)).ok())
}

/// The first `divine` on PATH that is not `taken` for the other peer, or else the first of all.
fn divine_on_path(taken: Option<&Path>) -> Found {
    let taken = taken.and_then(|program| program.canonicalize().ok());
    let mut programs = which::which_all("divine").into_iter().flatten();
    let free = programs.find(|program| program.canonicalize().ok() != taken);
    locate(free.as_deref().unwrap_or("divine".as_ref()))
}
