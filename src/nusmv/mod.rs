//! Behaves as NuSMV does, for the programs that call it.
