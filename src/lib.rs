//! A symbolic verifier and synthesizer for concurrent systems.
//!
//! | To | Call | And get |
//! |---|---|---|
//! | Decide the properties of a `.smv` or `.skel` text | [`Model::check`] | A [`Report`] |
//! | Ask one question after another, or cancel one | [`Session::check`] | A [`Report`] |
//! | Complete a specification | [`Model::synthesize`] | A [`Synthesis`] |
//! | Derive a program from CTL formulas | [`synthesize`] | A [`Derivation`] |
//! | Write a program in another language | [`Model::export`] | An [`Export`] |
//! | Make a Rust module of a `.skel` file, in a `build.rs` | [`Build::run`] | A file to `include!` |
//! | Decide formulas | [`satisfiable`], [`valid`], [`implies`] | A [`Decision`] |
//!
//! All but [`Build`] take options that start from their `Default` and hold the [`Limits`]. Wrong input is an
//! [`Error`]; a limit is not, and leaves an answer unknown. Options and results are
//! `#[non_exhaustive]`, so that later releases can add to them. Messages may be reworded.
//!
//! Results and errors implement `serde::Serialize`. A whole one gives the object that the command
//! prints with `--json`, and a part of one gives that part. The work is logged with `tracing`.
//!
//! Read a [`Model`], check it, and look at the [`Report`]:
//!
//! ```
//! use synskel::{CheckOptions, Model, Value, Verdict};
//!
//! let model = Model::from_smv("
//!     MODULE main
//!     VAR n : 0..3;
//!     ASSIGN init(n) := 0; next(n) := (n + 1) mod 4;
//!     CTLSPEC NAME returns := AG AF n = 0
//!     INVARSPEC NAME small := n < 2
//! ")?;
//! let report = model.check(&CheckOptions::default())?;
//!
//! assert_eq!(report.answer("returns").unwrap().verdict, Verdict::Holds);
//! let counterexample = report.answer("small").unwrap().trace.as_ref().unwrap();
//! assert_eq!(counterexample.length(), 3);
//! assert_eq!(counterexample.value(2, "n"), Some(Value::Integer(2.into())));
//! # Ok::<(), synskel::Error>(())
//! ```
//!
//! Or let a build script turn a specification into a module, with [`Build`]:
//!
//! ```no_run
//! synskel::Build::new("src/lock.skel").define("N", 8).run()?;
//! # Ok::<(), synskel::BuildError>(())
//! ```

mod budget;
mod check;
#[doc(hidden)]
pub mod cli;
mod decide;
mod diagnostic;
mod engine;
mod export;
mod lsp;
mod nusmv;
mod report;
mod session;
mod syntax;
mod synth;
mod system;
mod typed;

pub use budget::{Canceller, Limits};
pub use check::{
    Answer, Branch, CheckOptions, Delay, EngineKind, Explanation, Ground, Position, Reason, Report,
    Verdict,
};
pub use decide::{
    Core, CoreMember, Decision, FormulaOptions, Judgement, Structure, Transition, Witness,
};
pub use diagnostic::{ErrorKind, Source, WarningCode};
pub use engine::audit::Audit;
pub use export::{Export, ExportOptions, Format};
pub use session::{
    Build, BuildError, Error, Model, Preprocessor, ReadOptions, Session, implies, satisfiable,
    synthesize, valid,
};
pub use syntax::formula::FormulaNotation;
pub use synth::{
    Atomicity, Auxiliary, Change, Conflict, Defeat, Derivation, Phase, SizeConstant, Solution,
    SynthOptions, Synthesis,
};
pub use system::{Property, PropertyKind, Shown, Trace, TraceStep, Value, Warning};
