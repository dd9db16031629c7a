//! The algorithms, one file each.

// What several of them share.
mod clearing;
mod components;
mod leaves;
pub mod liveness;
pub mod path_rule;
pub mod product;
mod reverse_graph;
pub mod state_set;
pub mod subgraph;
mod target_filter;
mod thinning;
pub mod waiting;

pub mod fair;
pub mod full_ctl;
pub mod map;
pub mod ndfs;
pub mod no_graph;
pub mod owcty;
pub mod peel;
pub mod reachability;
pub mod rg;
pub mod rpg;
pub mod walk;
