//! The memory of this process, as the kernel counts it.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::LazyLock;

/// Bytes in use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Usage {
    pub resident: u64,
    /// The address space, touched or not. It is 0 where it is not known.
    pub mapped: u64,
}

impl Usage {
    /// Without `/proc`, the high-water mark stands in for the present.
    pub(super) fn now() -> Self {
        Self::from_proc().unwrap_or_else(|| Self { resident: largest_resident_set(), mapped: 0 })
    }

    /// One system call and no allocation, since it runs up to 2,000 times a second.
    fn from_proc() -> Option<Self> {
        static STATM: LazyLock<Option<File>> =
            LazyLock::new(|| File::open("/proc/self/statm").ok());
        let mut buffer = [0; 160];
        let length = STATM.as_ref()?.read_at(&mut buffer, 0).ok()?;
        let mut fields = str::from_utf8(&buffer[..length]).ok()?.split(' ');
        let mut bytes = || Some(fields.next()?.parse::<u64>().ok()? * page_size() as u64);
        Some(Self { mapped: bytes()?, resident: bytes()? })
    }
}

pub(super) fn page_size() -> usize {
    // SAFETY: `sysconf` takes no pointer and has no precondition.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// The most resident bytes that this process has held.
pub fn high_water_mark() -> u64 {
    // On Linux `getrusage` also counts what the parent held when it started this program.
    read_field(Path::new("/proc/self/status"), "VmHWM:")
        .map_or_else(largest_resident_set, |kibibytes| kibibytes * 1024)
}

fn largest_resident_set() -> u64 {
    // SAFETY: `rusage` is plain integers, so zeroes are valid, and the kernel writes only that one.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &raw mut usage);
        usage
    };
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    usage.ru_maxrss as u64 * unit
}

/// The number after `key` in a file of lines such as `VmHWM: 1024 kB`.
pub(super) fn read_field(file: &Path, key: &str) -> Option<u64> {
    fs::read_to_string(file).ok()?.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        if words.next()? == key { words.next()?.parse().ok() } else { None }
    })
}
