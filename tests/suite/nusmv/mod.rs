//! The stand-in for NuSMV.
