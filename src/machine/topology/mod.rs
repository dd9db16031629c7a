//! The CPUs and NUMA nodes, and where each worker is pinned.
//!
//! hwloc describes the machine where it was installed at build time. Otherwise Linux's own files
//! do, and on other systems workers are not pinned.

#[cfg(hwloc)]
mod hwloc;
#[cfg(target_os = "linux")]
mod linux;

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

/// The part of the machine that this process may use.
pub struct Topology {
    /// One for each CPU, in the order in which workers take them.
    processors: Vec<Processor>,
    /// Fewer than the processors under a cgroup's CPU quota.
    cpus: usize,
    binder: Binder,
    /// Whether the user chose where memory goes, as with `numactl`. A pinned thread cannot ask, as
    /// it has a policy of ours.
    #[cfg(target_os = "linux")]
    user_places_memory: bool,
}

/// How a thread is tied to a CPU.
enum Binder {
    #[cfg(hwloc)]
    Hwloc(hwloc::Hwloc),
    #[cfg(target_os = "linux")]
    Linux,
    None,
}

/// A CPU that a worker can be pinned to. The numbers of CPUs and nodes are the kernel's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Processor {
    pub cpu: usize,
    /// The lowest CPU of the physical core, which hyperthreads share.
    pub core: usize,
    /// `None` for a CPU with no memory of its own.
    pub node: Option<usize>,
}

/// Whether the workers of a team are pinned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Placement {
    /// Only if they take every CPU. All runs take the CPUs in the same order, so smaller teams
    /// would pile up on the first ones.
    #[default]
    Auto,
    /// Always, as a measurement needs.
    Fixed,
    /// Never.
    Free,
}

impl Topology {
    /// The topology as it was when this function was first called, before anything was pinned.
    pub fn detect() -> &'static Self {
        static DETECTED: LazyLock<Topology> = LazyLock::new(Topology::describe);
        &DETECTED
    }

    fn describe() -> Self {
        // This count respects a cgroup's CPU quota as well as the affinity mask.
        let usable = std::thread::available_parallelism().map_or(1, usize::from);
        #[cfg(hwloc)]
        if let Some((hwloc, processors)) = hwloc::Hwloc::describe() {
            let usable = if hwloc.can_bind() { usable } else { processors.len() };
            return Self::new(processors, usable, Binder::Hwloc(hwloc));
        }
        #[cfg(target_os = "linux")]
        if let Some(processors) = linux::describe() {
            return Self::new(processors, usable, Binder::Linux);
        }
        let processors = (0..usable).map(|cpu| Processor { cpu, core: cpu, node: None }).collect();
        Self::new(processors, usable, Binder::None)
    }

    fn new(processors: Vec<Processor>, usable: usize, binder: Binder) -> Self {
        let cpus = usable.min(processors.len());
        Self {
            processors: in_order_of_use(processors),
            cpus,
            binder,
            #[cfg(target_os = "linux")]
            user_places_memory: linux::has_memory_policy(),
        }
    }

    /// The number of workers that can run at once.
    pub fn cpus(&self) -> usize {
        self.cpus
    }

    /// Every CPU in the affinity mask of the process, in the order in which workers take them.
    pub fn processors(&self) -> &[Processor] {
        &self.processors
    }

    /// The NUMA nodes of those CPUs, in ascending order.
    pub fn nodes(&self) -> Vec<usize> {
        let nodes: BTreeSet<usize> =
            self.processors().iter().filter_map(|processor| processor.node).collect();
        nodes.into_iter().collect()
    }

    /// A processor for each worker. Workers share a CPU only once all CPUs are taken.
    pub fn place(&self, workers: usize) -> Vec<Processor> {
        self.processors().iter().cycle().take(workers).cloned().collect()
    }

    /// Whether a team of `workers` is pinned, instead of going where the system puts it.
    pub fn pins_team(&self, workers: usize, placement: Placement) -> bool {
        match placement {
            Placement::Auto => workers >= self.processors().len() && !self.has_quota(),
            Placement::Fixed => true,
            Placement::Free => false,
        }
    }

    /// Whether a cgroup grants less time than the CPUs have, which others then share.
    pub fn has_quota(&self) -> bool {
        self.cpus() < self.processors().len()
    }

    /// Ties the calling thread to a processor, and has it prefer the memory of its node.
    ///
    /// A refusal by the system is ignored: it can cost time, but never an answer.
    pub fn pin(&self, processor: &Processor) {
        if !self.pins() {
            return;
        }
        match &self.binder {
            #[cfg(hwloc)]
            Binder::Hwloc(hwloc) => hwloc.bind_thread(processor.cpu),
            #[cfg(target_os = "linux")]
            Binder::Linux => linux::bind_thread(processor.cpu),
            Binder::None => _ = processor,
        }
        // The hwloc2 crate does not expose hwloc's memory binding.
        #[cfg(target_os = "linux")]
        if let Some(node) = processor.node {
            linux::prefer_node(node);
        }
    }

    /// Has the untouched pages of a whole mapping taken from all the processors' nodes in turn.
    ///
    /// A refusal by the system is ignored here too.
    pub fn interleave<T>(&self, mapping: &[T]) {
        #[cfg(target_os = "linux")]
        if let Some(nodes) = self.nodes_to_interleave() {
            linux::interleave(mapping, &nodes);
        }
        let _ = mapping;
    }

    #[cfg(target_os = "linux")]
    fn nodes_to_interleave(&self) -> Option<Vec<usize>> {
        let nodes = self.nodes();
        (nodes.len() > 1 && self.pins() && !self.user_places_memory).then_some(nodes)
    }

    /// Whether [`Self::pin`] does anything. It does not on a synthetic topology.
    pub fn pins(&self) -> bool {
        match &self.binder {
            #[cfg(hwloc)]
            Binder::Hwloc(hwloc) => hwloc.can_bind(),
            #[cfg(target_os = "linux")]
            Binder::Linux => true,
            Binder::None => false,
        }
    }

    /// Where the description comes from: `hwloc`, `sysfs` or `none`.
    pub fn source(&self) -> &'static str {
        match &self.binder {
            #[cfg(hwloc)]
            Binder::Hwloc(_) => "hwloc",
            #[cfg(target_os = "linux")]
            Binder::Linux => "sysfs",
            Binder::None => "none",
        }
    }

    /// What to tell the user of a program that was built without hwloc.
    pub fn fallback_notice(&self) -> Option<String> {
        let effect = if self.pins() { "pinned through sysfs" } else { "not pinned" };
        cfg!(not(hwloc)).then(|| {
            format!(
                "built without hwloc, so workers are {effect}; to use hwloc, install \
                 libhwloc-dev (or hwloc-devel) and pkg-config, and build again"
            )
        })
    }

    /// The same for a search, to which it matters only on several NUMA nodes.
    pub fn notice_for_search(&self) -> Option<String> {
        self.fallback_notice().filter(|_| self.nodes().len() > 1)
    }
}

/// Physical cores come before their hyperthreads, and one node is filled before the next, so that
/// a small team shares its memory. CPUs with no node come after those with one.
fn in_order_of_use(mut processors: Vec<Processor>) -> Vec<Processor> {
    processors.sort_by_key(|processor| processor.cpu);
    let mut threads_of_core = HashMap::new();
    let mut ranked: Vec<(usize, Processor)> = Vec::new();
    for processor in processors {
        let thread = threads_of_core.entry(processor.core).and_modify(|n| *n += 1).or_insert(0);
        ranked.push((*thread, processor));
    }
    ranked.sort_by_key(|(thread, processor)| (*thread, processor.node.is_none(), processor.node));
    ranked.into_iter().map(|(_, processor)| processor).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn placed(cpus: &[(usize, usize, Option<usize>)], workers: usize) -> Vec<usize> {
        let processors =
            cpus.iter().map(|&(cpu, core, node)| Processor { cpu, core, node }).collect();
        let topology = Topology::new(processors, cpus.len(), Binder::None);
        topology.place(workers).iter().map(|processor| processor.cpu).collect()
    }

    #[test]
    fn physical_cores_come_before_hyperthreads() {
        let cpus = [(0, 0, Some(0)), (1, 0, Some(0)), (2, 2, Some(1)), (3, 2, Some(1))];
        assert_eq!(placed(&cpus, 4), [0, 2, 1, 3]);
    }

    #[test]
    fn a_node_is_filled_before_the_next_and_cpus_without_one_come_last() {
        let cpus = [(0, 0, None), (1, 1, Some(1)), (2, 2, Some(0)), (3, 3, Some(1))];
        assert_eq!(placed(&cpus, 4), [2, 1, 3, 0]);
    }

    #[test]
    fn a_hyperthread_whose_sibling_is_masked_out_counts_as_a_core() {
        let cpus = [(0, 0, Some(0)), (1, 0, Some(0)), (3, 2, Some(0))];
        assert_eq!(placed(&cpus, 3), [0, 3, 1]);
    }

    #[test]
    fn a_search_mentions_a_missing_hwloc_only_on_several_nodes() {
        let has_notice = |nodes: [usize; 2]| {
            let processors =
                (0..2).map(|cpu| Processor { cpu, core: cpu, node: Some(nodes[cpu]) }).collect();
            Topology::new(processors, 2, Binder::None).notice_for_search().is_some()
        };
        assert_eq!([has_notice([1, 1]), has_notice([0, 1])], [false, cfg!(not(hwloc))]);
    }

    #[test]
    fn surplus_workers_are_spread_evenly() {
        assert_eq!(placed(&[(4, 4, Some(0)), (6, 6, Some(0))], 5), [4, 6, 4, 6, 4]);
    }

    #[test]
    fn by_default_only_a_team_that_has_every_cpu_to_itself_is_pinned() {
        let is_pinned = |quota, workers, placement| {
            let processors = (0..4).map(|cpu| Processor { cpu, core: cpu, node: None }).collect();
            Topology::new(processors, quota, Binder::None).pins_team(workers, placement)
        };
        let by_default = |quota| [1, 3, 4, 5].map(|team| is_pinned(quota, team, Placement::Auto));
        assert_eq!(by_default(4), [false, false, true, true]);
        assert_eq!(by_default(3), [false; 4]);
        assert!(is_pinned(3, 1, Placement::Fixed) && !is_pinned(4, 4, Placement::Free));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn memory_is_interleaved_only_over_several_nodes_and_without_a_policy_of_the_user() {
        let nodes = |nodes: &[Option<usize>], user_places_memory| {
            let processor = |(cpu, &node)| Processor { cpu, core: cpu, node };
            let processors = nodes.iter().enumerate().map(processor).collect();
            Topology { processors, cpus: 1, binder: Binder::Linux, user_places_memory }
                .nodes_to_interleave()
        };
        assert_eq!(nodes(&[Some(2), None, Some(0), Some(2)], false), Some(vec![0, 2]));
        assert_eq!(nodes(&[Some(2), Some(0)], true), None);
        assert_eq!(nodes(&[Some(1), None, Some(1)], false), None);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_pinned_thread_may_run_on_its_own_cpu_alone() {
        let topology = Topology::detect();
        for processor in topology.processors() {
            std::thread::scope(|scope| {
                scope.spawn(|| {
                    topology.pin(processor);
                    assert_eq!(linux::allowed_cpus("/proc/thread-self"), Some(vec![processor.cpu]));
                });
            });
        }
    }
}
