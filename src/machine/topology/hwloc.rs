//! The machine as hwloc describes it.

use std::iter::successors;
use std::sync::Mutex;

use hwloc2::{CpuBindFlags, CpuSet, ObjectType, TopologyObject};

use super::Processor;
use crate::machine::sync::unpoisoned;

pub(super) struct Hwloc {
    topology: Mutex<hwloc2::Topology>,
    can_bind: bool,
}

impl Hwloc {
    /// Loads the topology, and lists the CPUs that this process may use.
    pub(super) fn describe() -> Option<(Self, Vec<Processor>)> {
        let topology = hwloc2::Topology::new()?;
        // hwloc lists every CPU even under `taskset`, and would bind outside the mask.
        let mask = topology.get_cpubind(CpuBindFlags::CPUBIND_PROCESS);
        let units = topology.objects_with_type(&ObjectType::PU).ok()?;
        let processors: Vec<Processor> = units
            .into_iter()
            .filter(|unit| mask.as_ref().is_none_or(|mask| mask.is_set(unit.os_index())))
            .map(processor)
            .collect();
        let can_bind = topology.support().cpu().set_current_thread();
        (!processors.is_empty())
            .then(|| (Self { topology: Mutex::new(topology), can_bind }, processors))
    }

    /// False for a synthetic topology, and on systems that do not pin threads.
    pub(super) fn can_bind(&self) -> bool {
        self.can_bind
    }

    pub(super) fn bind_thread(&self, cpu: usize) {
        let mut topology = unpoisoned(self.topology.lock());
        let _ = topology.set_cpubind(CpuSet::from(cpu as u32), CpuBindFlags::CPUBIND_THREAD);
    }
}

fn processor(unit: &TopologyObject) -> Processor {
    let cpu = unit.os_index() as usize;
    let lowest = |set: CpuSet| usize::try_from(set.first()).ok();
    let core = successors(unit.parent(), |object| object.parent())
        .find(|object| object.object_type() == ObjectType::Core)
        .and_then(|core| lowest(core.cpuset()?));
    // Asking hwloc2 for the objects of type `NUMANode` panics, so each CPU names its own node.
    Processor { cpu, core: core.unwrap_or(cpu), node: unit.nodeset().and_then(lowest) }
}
