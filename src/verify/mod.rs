//! Checks a model from end to end: compiles it, runs the search, and vouches for the trace.
