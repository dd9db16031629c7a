//! Sets `cfg(hwloc)` where the hwloc library is installed, hashes the sources for MPI, and finds
//! the commit that results are to name.
//!
//! Only code under that `cfg` names the `hwloc2` crate, so the program links either way.

use std::fs;
use std::hash::Hasher;
use std::path::Path;
use std::process::Command;

/// Set this variable to build without hwloc although it is installed.
const SWITCH: &str = "DVECHECK_NO_HWLOC";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed={SWITCH}");
    let has_mpi = std::env::var_os("CARGO_FEATURE_MPI").is_some();
    println!("cargo::rustc-env=DVECHECK_SOURCES={:016x}", if has_mpi { hash_sources() } else { 0 });
    // Only a release build is measured, and any other would be built again after each commit.
    if std::env::var("PROFILE").is_ok_and(|profile| profile == "release")
        && let Some(commit) = commit()
    {
        println!("cargo::rustc-env=DVECHECK_COMMIT={commit}");
    }
    if std::env::var_os(SWITCH).is_some_and(|value| !value.is_empty()) {
        return;
    }
    match pkg_config::Config::new().atleast_version("2.0.0").probe("hwloc") {
        Ok(_) => {
            println!("cargo::rustc-cfg=hwloc");
            // Cargo counts a file that has gone as changed.
            if let Ok(folder) = pkg_config::get_variable("hwloc", "pcfiledir") {
                watch(&Path::new(&folder).join("hwloc.pc"));
            }
        }
        Err(_) => watch_for_installation(),
    }
}

/// The last commit that changed the program, if this is a checkout.
fn commit() -> Option<String> {
    let git = |arguments: &str| {
        let mut git = Command::new("git");
        let output = git.arg("--git-dir=.git").args(arguments.split(' ')).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    let commit = git("log -1 --format=%h -- src Cargo.lock").filter(|hash| !hash.is_empty())?;
    watch(Path::new(&git("rev-parse --git-path logs/HEAD")?));
    watch(Path::new("src"));
    let is_edited = git("diff --quiet HEAD -- src Cargo.lock").is_none();
    Some(commit + if is_edited { "-edited" } else { "" })
}

/// Ranks compare this, so it must not change with the compiler, as the standard hasher may.
fn hash_sources() -> u64 {
    watch(Path::new("src"));
    let mut hasher = rustc_hash::FxHasher::default();
    for file in glob::glob("src/**/*.rs").expect("the pattern is valid").flatten() {
        hasher.write(&fs::read(file).unwrap_or_default());
    }
    hasher.finish()
}

/// Makes Cargo probe again once a package is added where pkg-config looks.
fn watch_for_installation() {
    let search_path = pkg_config::get_variable("pkg-config", "pc_path").unwrap_or_else(|_| {
        // pkg-config itself is missing, and will come with the library.
        let arch = std::env::consts::ARCH;
        format!("/usr/lib/{arch}-linux-gnu/pkgconfig:/usr/lib64/pkgconfig:/usr/lib/pkgconfig")
    });
    std::env::split_paths(&search_path).for_each(|folder| watch(&folder));
}

/// A path that is missing from the start would make Cargo rebuild every time.
fn watch(path: &Path) {
    if path.exists() {
        println!("cargo::rerun-if-changed={}", path.display());
    }
}
