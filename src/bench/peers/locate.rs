//! Finds the peers' programs. DiVinE and LTSmin's compiler are both called `divine`.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{self, Path, PathBuf};

use super::{Divine, Driver, Ltsmin, Peer, Peers};
use crate::bench::record::Tool;

/// What the user said about the peers.
#[derive(Clone, Debug, Default)]
pub struct PeerOptions {
    pub divine: Option<PathBuf>,
    pub ltsmin: Option<PathBuf>,
    pub ltsmin_compiler: Option<PathBuf>,
    pub table_log2: Option<u32>,
}

impl Peers {
    pub fn find(options: PeerOptions) -> Self {
        let checker = locate(options.ltsmin.as_deref().unwrap_or("dve2lts-mc".as_ref()));
        let fork = match &options.ltsmin_compiler {
            Some(compiler) => Some(locate(compiler)),
            None => checker.as_deref().ok().and_then(divine_beside).map(Ok),
        };
        let divine = match &options.divine {
            Some(program) => locate(program),
            None => divine_on_path(fork.as_ref().and_then(|fork| fork.as_deref().ok())),
        };
        let lacking = if checker.is_ok() { "LTSmin's compiler" } else { "LTSmin" };
        let ltsmin = checker.and_then(|program| {
            let compiler = fork.unwrap_or_else(|| {
                divine_on_path(divine.as_deref().ok())
                    .map_err(|why| format!("{why}, or beside `{}`", program.display()))
            })?;
            Ok(Ltsmin { program, compiler })
        });

        let mut peers = Self { table_log2: options.table_log2, ..Self::default() };
        peers.add(Tool::Divine, "DiVinE", divine.map(|program| Divine { program }));
        peers.add(Tool::Ltsmin, lacking, ltsmin);
        peers
    }

    fn add(&mut self, tool: Tool, name: &str, driver: Result<impl Driver + 'static, String>) {
        let peer = driver.map(|driver| Peer {
            driver: Box::new(driver),
            version: OnceCell::new(),
            compiled: HashMap::new(),
            tables: HashMap::new(),
        });
        self.by_tool.insert(tool, peer.map_err(|why| format!("{name} is missing: {why}")));
    }
}

/// The absolute path of a program, since the peers run in a folder of their own.
fn locate(program: &Path) -> Result<PathBuf, String> {
    let found =
        which::which(program).ok().or_else(|| which::which(Path::new(".").join(program)).ok());
    found.and_then(|found| path::absolute(found).ok()).ok_or_else(|| {
        let place = if program.components().count() > 1 { "" } else { " on PATH" };
        format!("there is no program `{}`{place}", program.display())
    })
}

/// LTSmin's releases ship their compiler beside the checker, which PATH may reach by a link.
fn divine_beside(checker: &Path) -> Option<PathBuf> {
    let places = checker.canonicalize().into_iter().chain([checker.to_owned()]);
    places.into_iter().find_map(|place| which::which(place.with_file_name("divine")).ok())
}

/// The first `divine` on PATH that is not `taken` for the other peer, or else the first of all.
fn divine_on_path(taken: Option<&Path>) -> Result<PathBuf, String> {
    let taken = taken.and_then(|program| program.canonicalize().ok());
    let mut programs = which::which_all("divine").into_iter().flatten();
    let free = programs.find(|program| program.canonicalize().ok() != taken);
    locate(free.as_deref().unwrap_or("divine".as_ref()))
}
