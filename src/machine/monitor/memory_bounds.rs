//! How much memory the process may take: the user's bound, and what the system has left.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::machine::addresses::address_space_limit;
use crate::machine::usage::{Usage, read_field};

const UNBOUNDED: u64 = u64::MAX;

/// The share of the system's memory that is left alone. It pays for page tables, and for what the
/// workers take before they see the flag: past the system's limit the process is killed.
const SAFETY_SHARE: u64 = 16;

/// The address space kept for small allocations, which abort the process if they fail.
const ADDRESS_RESERVE: u64 = 16 << 20;

pub(super) struct MemoryBounds {
    requested: u64,
    /// `ulimit -v`.
    address_space: u64,
    // These two move as other processes come and go.
    machine: AtomicU64,
    cgroup: AtomicU64,
}

impl MemoryBounds {
    pub(super) fn new(requested: Option<u64>) -> Self {
        let bounds = Self {
            requested: requested.unwrap_or(UNBOUNDED),
            address_space: address_space_limit().unwrap_or(UNBOUNDED),
            machine: AtomicU64::new(UNBOUNDED),
            cgroup: AtomicU64::new(UNBOUNDED),
        };
        bounds.refresh();
        bounds
    }

    /// Asks the system what it has left.
    pub(super) fn refresh(&self) {
        static CGROUPS: LazyLock<Vec<Cgroup>> = LazyLock::new(|| {
            let read = |file| fs::read_to_string(file).unwrap_or_default();
            limited_cgroups(&read("/proc/self/cgroup"), &read("/proc/self/mountinfo"))
        });
        let before = Usage::now().resident;
        // A user who names a bound may mean to swap. A cgroup's limit holds whatever they mean.
        let machine = (self.requested == UNBOUNDED).then(available_memory).flatten();
        let cgroup = CGROUPS.iter().filter_map(Cgroup::free).min();
        // If memory was freed meanwhile, the smaller figure would make the bound too tight.
        let held = before.max(Usage::now().resident);
        let bound = |free: u64| (held + free) - (held + free) / SAFETY_SHARE;
        self.machine.store(machine.map_or(UNBOUNDED, bound), Relaxed);
        self.cgroup.store(cgroup.map_or(UNBOUNDED, bound), Relaxed);
    }

    /// The bytes that may still be taken, or `None` past a bound.
    pub(super) fn room(&self, usage: Usage) -> Option<u64> {
        let bound = self.requested.min(self.machine.load(Relaxed)).min(self.cgroup.load(Relaxed));
        let addresses = self.address_space.checked_sub(usage.mapped + ADDRESS_RESERVE)?;
        Some(bound.checked_sub(usage.resident)?.min(addresses))
    }

    /// The lowest bound, and who set it.
    pub(super) fn tightest(&self) -> Option<(u64, &'static str)> {
        let bounds = [
            (self.requested, "the bound that was asked for"),
            (self.address_space, "the limit on address space"),
            (self.cgroup.load(Relaxed), "what the cgroup allows"),
            (self.machine.load(Relaxed), "what the machine has free"),
        ];
        bounds.into_iter().filter(|&(bytes, _)| bytes != UNBOUNDED).min()
    }
}

fn available_memory() -> Option<u64> {
    read_field(Path::new("/proc/meminfo"), "MemAvailable:").map(|kibibytes| kibibytes * 1024)
}

/// The names that one version of cgroups gives to its files and counters.
struct CgroupFiles {
    limits: &'static [&'static str],
    usage: &'static str,
    /// The page cache, which the kernel drops before it kills.
    reclaimable: [&'static str; 2],
}

const VERSION_1: CgroupFiles = CgroupFiles {
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    reclaimable: ["total_inactive_file", "total_active_file"],
};

/// Past `memory.high` a process is not killed, but slowed until it all but stands still.
const VERSION_2: CgroupFiles = CgroupFiles {
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    reclaimable: ["inactive_file", "active_file"],
};

struct Cgroup {
    folder: PathBuf,
    names: &'static CgroupFiles,
}

impl Cgroup {
    /// The bytes that its members may still take, or `None` if it has no limit.
    fn free(&self) -> Option<u64> {
        let number = |file: &str| -> Option<u64> {
            fs::read_to_string(self.folder.join(file)).ok()?.trim().parse().ok()
        };
        // For no limit, version 2 writes `max`, and version 1 a number just below 2^63.
        let limits = self.names.limits.iter().filter_map(|file| number(file));
        let limit = limits.filter(|&limit| limit < 1 << 62).min()?;
        let stat = self.folder.join("memory.stat");
        let cache: u64 =
            self.names.reclaimable.iter().filter_map(|key| read_field(&stat, key)).sum();
        Some(limit.saturating_sub(number(self.names.usage).unwrap_or(0).saturating_sub(cache)))
    }
}

/// Those of the process's cgroups and their ancestors that limit memory, given the text of its
/// files `cgroup` and `mountinfo` in `/proc`.
fn limited_cgroups(memberships: &str, mounts: &str) -> Vec<Cgroup> {
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let mut cgroups = Vec::new();
    for mount in mounts.lines() {
        let fields: Vec<&str> = mount.split(' ').collect();
        let (root, point, names, is_ours): (_, _, _, &dyn Fn(&str) -> bool) = match fields[..] {
            [_, _, _, root, point, .., "cgroup2", _, _] => {
                (root, point, &VERSION_2, &str::is_empty)
            }
            [_, _, _, root, point, .., "cgroup", _, options] if has_memory(options) => {
                (root, point, &VERSION_1, &has_memory)
            }
            _ => continue,
        };
        let path = memberships.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            is_ours(controllers).then_some(Path::new(path))
        });
        // A container sees only its own part of the hierarchy, mounted as if it were the whole.
        let below = path.and_then(|path| path.strip_prefix(root).ok());
        let folders = below.into_iter().flat_map(Path::ancestors);
        cgroups.extend(folders.map(|path| Cgroup { folder: Path::new(point).join(path), names }));
    }
    cgroups.retain(|cgroup| cgroup.free().is_some());
    cgroups
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least_free(membership: &str, root: &str, kind: &str, files: &[(&str, &str)]) -> Option<u64> {
        let point = tempfile::tempdir().unwrap();
        for (file, text) in files {
            let file = point.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, text).unwrap();
        }
        let mounts = format!("36 32 0:33 {root} {} rw shared:9 - {kind}\n", point.path().display());
        limited_cgroups(membership, &mounts).iter().filter_map(Cgroup::free).min()
    }

    #[test]
    fn an_ancestors_limit_binds_and_page_cache_counts_as_free() {
        let files = [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "1000\n"),
            ("job/memory.current", "700\n"),
            ("job/memory.stat", "anon 400\ninactive_file 200\nactive_file 100\n"),
        ];
        assert_eq!(least_free("0::/job/step\n", "/", "cgroup2 cgroup2 rw", &files), Some(600));
    }

    #[test]
    fn a_container_finds_its_version_1_limit_at_the_mount_point() {
        let files = [("memory.limit_in_bytes", "1000\n"), ("memory.usage_in_bytes", "100\n")];
        let membership = "5:cpu:/\n4:memory:/docker/f00\n0::/\n";
        let free = least_free(membership, "/docker/f00", "cgroup cgroup rw,memory", &files);
        assert_eq!(free, Some(900));
    }

    #[test]
    fn the_largest_version_1_limit_is_no_limit() {
        let files = [("memory.limit_in_bytes", "9223372036854771712\n")];
        assert_eq!(least_free("4:memory:/\n", "/", "cgroup cgroup rw,memory", &files), None);
    }
}
