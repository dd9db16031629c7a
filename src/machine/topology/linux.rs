//! The machine as Linux describes it, and the system calls that pin a thread and its memory.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::ptr::null_mut;

use libc::{c_int, c_ulong};

use super::Processor;

const WORD_BITS: usize = c_ulong::BITS as usize;

/// The CPUs that this process may use.
pub(super) fn describe() -> Option<Vec<Processor>> {
    let sysfs = Path::new("/sys/devices/system");
    let mut cpus = allowed_cpus("/proc/self")?;
    if let Some(online) = read_list(&sysfs.join("cpu/online")) {
        cpus.retain(|cpu| online.contains(cpu));
    }
    (!cpus.is_empty()).then(|| processors(sysfs, &cpus))
}

/// The affinity mask of the process or thread with the given folder in `/proc`.
pub(super) fn allowed_cpus(folder: &str) -> Option<Vec<usize>> {
    let status = fs::read_to_string(Path::new(folder).join("status")).ok()?;
    parse_list(status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"))?)
}

fn processors(sysfs: &Path, cpus: &[usize]) -> Vec<Processor> {
    let list = |file: String| read_list(&sysfs.join(file)).unwrap_or_default();
    let mut node_of = HashMap::new();
    for node in list("node/has_memory".to_owned()) {
        node_of.extend(list(format!("node/node{node}/cpulist")).into_iter().map(|cpu| (cpu, node)));
    }
    let processor = |&cpu: &usize| {
        let siblings = list(format!("cpu/cpu{cpu}/topology/thread_siblings_list"));
        Processor { cpu, core: *siblings.first().unwrap_or(&cpu), node: node_of.get(&cpu).copied() }
    };
    cpus.iter().map(processor).collect()
}

fn read_list(file: &Path) -> Option<Vec<usize>> {
    parse_list(&fs::read_to_string(file).ok()?)
}

/// Reads the kernel's notation for a set, such as `0-3,8`.
fn parse_list(text: &str) -> Option<Vec<usize>> {
    let mut members = Vec::new();
    for range in text.trim().split_terminator(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        members.extend(first.parse::<usize>().ok()?..=last.parse().ok()?);
    }
    Some(members)
}

/// A kernel bit mask. Unlike `cpu_set_t`, it is not limited to 1,024 members.
fn mask_of(members: &[usize]) -> Vec<c_ulong> {
    let mut mask = vec![0; members.iter().max().map_or(0, |last| last / WORD_BITS + 1)];
    members.iter().for_each(|member| mask[member / WORD_BITS] |= 1 << (member % WORD_BITS));
    mask
}

pub(super) fn bind_thread(cpu: usize) {
    let mask = mask_of(&[cpu]);
    // SAFETY: the kernel reads the given number of bytes from the mask, which has that many.
    unsafe { libc::sched_setaffinity(0, size_of_val(&mask[..]), mask.as_ptr().cast()) };
}

/// Whether the calling thread has been told which nodes to take its pages from.
pub(super) fn has_memory_policy() -> bool {
    let mut policy: c_int = libc::MPOL_DEFAULT;
    let (no_mask, zero) = (null_mut::<c_ulong>(), 0 as c_ulong);
    // SAFETY: with no mask and no flags, the kernel writes one `int` to `policy` and nothing else.
    unsafe { libc::syscall(libc::SYS_get_mempolicy, &raw mut policy, no_mask, zero, zero, zero) };
    policy != libc::MPOL_DEFAULT
}

/// Takes the calling thread's new pages from `node` while it has any, and from others after that.
/// A policy that the user chose, as with `numactl --interleave`, is left alone.
pub(super) fn prefer_node(node: usize) {
    if !has_memory_policy() {
        let mask = mask_of(&[node]);
        let bits = mask.len() * WORD_BITS;
        // SAFETY: the kernel reads one bit fewer than it is told to, which is the whole mask.
        unsafe {
            libc::syscall(libc::SYS_set_mempolicy, libc::MPOL_PREFERRED, mask.as_ptr(), bits + 1)
        };
    }
}

/// Takes the new pages of a mapping from `nodes` in turn, whichever thread touches them. Returns
/// whether the kernel agreed.
pub(super) fn interleave<T>(mapping: &[T], nodes: &[usize]) -> bool {
    let (start, bytes, mask) = (mapping.as_ptr(), size_of_val(mapping), mask_of(nodes));
    let (policy, bits) = (libc::MPOL_INTERLEAVE as c_ulong, mask.len() * WORD_BITS);
    // SAFETY: the kernel reads one bit fewer than it is told to, which is the whole mask. A policy
    // does not change the contents of any memory.
    unsafe { libc::syscall(libc::SYS_mbind, start, bytes, policy, mask.as_ptr(), bits + 1, 0) == 0 }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU8;

    use super::*;
    use crate::machine::memory::Region;

    #[test]
    fn sysfs_gives_cores_and_only_nodes_that_have_memory() {
        let sysfs = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("node/has_memory", "0,2\n"),
            ("node/node0/cpulist", "0,2\n"),
            ("node/node1/cpulist", "1,3\n"),
            ("node/node2/cpulist", "\n"),
            ("cpu/cpu2/topology/thread_siblings_list", "0,2\n"),
        ] {
            let file = sysfs.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, text).unwrap();
        }
        let expected = [
            Processor { cpu: 2, core: 0, node: Some(0) },
            Processor { cpu: 3, core: 3, node: None },
        ];
        assert_eq!(processors(sysfs.path(), &parse_list("2-3").unwrap()), expected);
    }

    #[test]
    fn a_mask_has_a_bit_for_each_member() {
        assert_eq!(mask_of(&[0, 2 * WORD_BITS + 1, 2]), [0b101, 0, 0b10]);
    }

    #[test]
    fn the_kernel_shows_a_mapping_as_interleaved_exactly_if_it_agreed() {
        let region = Region::<AtomicU8>::new(5000).unwrap();
        let nodes: Vec<usize> =
            describe().unwrap().iter().filter_map(|processor| processor.node).collect();
        // A container may forbid the call, and a kernel without NUMA has neither it nor the file.
        let agreed = interleave(&region, &nodes);
        let maps = fs::read_to_string("/proc/self/numa_maps").unwrap_or_default();
        let line = format!("{:x} interleave:", region.as_ptr().addr());
        assert!(maps.contains(&line) == agreed || has_memory_policy(), "{maps}");
    }

    #[test]
    fn a_thread_is_bound_without_hwloc() {
        let cpu = describe().unwrap().last().unwrap().cpu;
        let bound = std::thread::spawn(move || {
            bind_thread(cpu);
            allowed_cpus("/proc/thread-self")
        });
        assert_eq!(bound.join().unwrap(), Some(vec![cpu]));
    }
}
