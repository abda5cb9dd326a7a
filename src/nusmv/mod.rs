//! The stand-in for NuSMV: its flags, shell and output, over a [`Session`](crate::Session).

mod accepting;
mod batch;
mod bounded;
mod checking;
mod columns;
mod commands;
mod cones;
mod console;
mod environment;
mod failure;
mod flags;
mod formula;
mod listing;
mod options;
mod plugins;
mod properties;
mod psl;
mod reading;
mod settings;
mod shell;
mod simulation;
mod start;
mod states;
mod stored;
mod traces;
mod variables;
mod verdicts;
mod words;
mod workspace;
mod xml;

pub use console::FAILED;
pub use start::run;
