//! Whole sets of states.
