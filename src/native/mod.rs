//! From a model and its atoms to machine code over bit-packed states.
