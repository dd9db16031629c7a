//! The computer that an experiment runs on, and how much of it the hypervisor takes away.

use std::fs;
use std::path::Path;

use super::record::Machine;
use crate::machine::topology::Topology;

/// The unit of `/proc/stat`, which Linux fixes whatever the rate of its own clock.
const TICKS_PER_SECOND: f64 = 100.0;
/// A run is flagged when more than this share of its workers' time was stolen,
const HIGH_STEAL_SHARE: f64 = 0.05;
/// unless that is within what the rounding to ticks can explain.
const STEAL_NOISE_SECONDS: f64 = 2.5 / TICKS_PER_SECOND;

pub struct Host {
    pub machine: Machine,
    pub memory_bytes: Option<u64>,
    /// The names in `/proc/stat` of the CPUs that we may use.
    cpu_names: Vec<String>,
}

impl Default for Host {
    /// This computer.
    fn default() -> Self {
        let topology = Topology::detect();
        let name = fs::read_to_string("/proc/sys/kernel/hostname");
        let machine = Machine {
            host: name.as_deref().map_or("unknown", str::trim).to_owned(),
            cpu_model: field("/proc/cpuinfo", "model name")
                .unwrap_or_else(|| std::env::consts::ARCH.to_owned()),
            cpus: topology.cpus(),
        };
        Self {
            machine,
            memory_bytes: field_in_bytes("/proc/meminfo", "MemTotal"),
            cpu_names: topology
                .processors()
                .iter()
                .map(|processor| format!("cpu{}", processor.cpu))
                .collect(),
        }
    }
}

impl Host {
    /// The seconds stolen from our CPUs since the machine started.
    pub fn stolen_seconds(&self) -> Option<f64> {
        steal_in(&fs::read_to_string("/proc/stat").ok()?, &self.cpu_names)
    }
}

pub(super) fn is_high_steal(stolen: f64, worker_seconds: f64) -> bool {
    stolen > (HIGH_STEAL_SHARE * worker_seconds).max(STEAL_NOISE_SECONDS)
}

fn steal_in(stat: &str, cpu_names: &[String]) -> Option<f64> {
    // A line is: name, user, nice, system, idle, iowait, irq, softirq, steal.
    let ticks = stat.lines().filter_map(|line| {
        let mut words = line.split_whitespace();
        words.next().filter(|word| cpu_names.iter().any(|name| name == word))?;
        words.nth(7)?.parse::<f64>().ok()
    });
    ticks.reduce(|sum, ticks| sum + ticks).map(|sum| sum / TICKS_PER_SECOND)
}

/// The first value of `key` in a text of `key: value` lines.
pub(super) fn value_of<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let mut pairs = text.lines().filter_map(|line| line.split_once(':'));
    pairs.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim())
}

fn field(file: impl AsRef<Path>, key: &str) -> Option<String> {
    value_of(&fs::read_to_string(file).ok()?, key).map(str::to_owned)
}

/// A size that `/proc` gives as `1024 kB`.
pub(super) fn field_in_bytes(file: impl AsRef<Path>, key: &str) -> Option<u64> {
    Some(field(file, key)?.strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steal_is_summed_over_our_cpus_alone() {
        let stat = "cpu  9 9 9 9 9 9 9 700 0 0\ncpu0 1 1 1 1 1 1 1 100 0 0\n\
                    cpu1 1 1 1 1 1 1 1 200 0 0\ncpu10 1 1 1 1 1 1 1 400 0 0\n";
        assert_eq!(steal_in(stat, &["cpu0".into(), "cpu1".into()]), Some(3.0));
        assert_eq!(steal_in(stat, &["cpu7".into()]), None);
    }

    #[test]
    fn one_stolen_tick_does_not_flag_a_short_run() {
        assert!(!is_high_steal(0.01, 0.05));
        assert!(!is_high_steal(0.4, 10.0));
        assert!(is_high_steal(0.6, 10.0));
    }
}
