//! Watches a run: its time and memory by phase, its bounds, and requests to stop.
