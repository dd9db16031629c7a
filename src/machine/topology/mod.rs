//! The CPUs and NUMA nodes, and where each worker is pinned.
