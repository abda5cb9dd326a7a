//! The integration tests, in one binary so that linking happens once.

mod arithmetic;
mod command_line;
mod explicit;
mod export;
mod export_code;
mod formulas;
mod messages;
mod monitors;
mod pitfalls;
mod programs;
mod random_formulas;
mod random_refinement;
mod random_skel;
mod random_smv;
mod random_synth;
mod reductions;
mod refinement;
mod regressions;
mod sentinels;
mod support;
mod synthesis;
mod threads;
