//! The `dvecheck` program. Nearly all of it lives in the library.

use dvecheck::Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: the section holds functions for the loader to call before `main`, and this is one.
#[cfg(target_os = "linux")]
#[unsafe(link_section = ".init_array")]
#[used]
static PREPARE: extern "C" fn() = Allocator::prepare;

fn main() -> std::process::ExitCode {
    skip_hwloc_plugins();
    dvecheck::run_command_line()
}

/// hwloc's plugins find graphics cards and other devices, which no search needs. Loading them
/// takes longer than checking a small model.
fn skip_hwloc_plugins() {
    const VARIABLE: &str = "HWLOC_PLUGINS_PATH";
    if std::env::var_os(VARIABLE).is_none() {
        // SAFETY: no other thread exists yet, so none reads the environment.
        unsafe { std::env::set_var(VARIABLE, "") };
    }
}
