//! Every item of release 0.1.0, used as a program written against it would. A change that breaks
//! such a program stops this file from compiling.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use num_bigint::{BigInt, BigUint};
use synskel::{
    Answer, Atomicity, Audit, Auxiliary, Branch, Change, CheckOptions, Conflict, Core, CoreMember,
    Decision, Defeat, Delay, Error, ErrorKind, Explanation, Export, ExportOptions, Format,
    FormulaOptions, Ground, Judgement, Limits, Model, Phase, Position, Property, PropertyKind,
    Reason, Report, Shown, Solution, Source, Structure, SynthOptions, Synthesis, Trace, TraceStep,
    Transition, Value, Verdict, Warning, WarningCode, Witness,
};

/// Each of the types has all of the traits.
macro_rules! implements {
    ([$($traits:tt)*] for $($each:ty),*) => {
        const _: () = {
            const fn has_traits<T: $($traits)*>() {}
            $(has_traits::<$each>();)*
        };
    };
}

/// Each field is public, and has exactly that type.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $of:ty),* })*) => {
        $($(const _: fn(&mut $owner) -> *mut $of = |owner| &raw mut owner.$field;)*)*
    };
}

/// Each variant can be made from exactly those values.
macro_rules! variants {
    ($($owner:ident { $($variant:ident $(($of:ty))?),* })*) => {
        $($(const _: fn($($of)?) -> $owner = variants!(@make $owner $variant $($of)?);)*)*
    };
    (@make $owner:ident $variant:ident) => { || $owner::$variant };
    (@make $owner:ident $variant:ident $of:ty) => { $owner::$variant };
}

/// The variants can be cast to integers, which count from 0 in this order.
macro_rules! numbered {
    ($($owner:ident { $($variant:ident),* })*) => {
        $(const _: () = {
            let (numbers, mut place) = ([$($owner::$variant as usize),*], 0);
            while place < numbers.len() {
                assert!(numbers[place] == place);
                place += 1;
            }
        };)*
    };
}

implements!([Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static] for
    Answer, Atomicity, Audit, Auxiliary, Branch, Change, CheckOptions, Conflict, Core, CoreMember,
    Decision, Defeat, Delay, Error, ErrorKind, Explanation, Export, ExportOptions, Format,
    FormulaOptions, Ground, Judgement, Limits, Phase, Position, Property, PropertyKind,
    Reason, Report, Shown, Solution, Source, Structure, SynthOptions, Synthesis, Trace, TraceStep,
    Transition, Value, Verdict, Warning, WarningCode, Witness, Model);
implements!([Copy + Eq] for
    Atomicity, Delay, ErrorKind, Format, Ground, Position, PropertyKind, Shown, WarningCode);
implements!([Eq] for Audit, Auxiliary, Change, Judgement, TraceStep, Transition, Value, Verdict);
implements!([Ord] for Shown);
implements!([Default] for
    Atomicity, CheckOptions, ExportOptions, FormulaOptions, Limits, Shown, Solution, SynthOptions);
implements!([Display] for
    Delay, Judgement, PropertyKind, Structure, Trace, TraceStep, Value, WarningCode, Witness);
implements!([std::error::Error] for Error);

fields! {
    Limits { timeout: Option<Duration>, memory: Option<usize>, threads: Option<usize> }
    CheckOptions {
        limits: Limits, properties: Vec<String>, count: bool, no_traces: bool, witness: bool,
        shown: Shown, vacuity: bool, order: Option<Source>, audit: bool
    }
    Report {
        answers: Vec<Answer>, reachable: Option<Result<BigUint, String>>,
        reachable_audit: Option<Audit>, warnings: Vec<Warning>, order: String
    }
    Answer {
        property: Property, verdict: Verdict, trace: Option<Trace>,
        explanation: Option<Explanation>, remark: Option<String>, audit: Option<Audit>
    }
    Property { number: usize, name: Option<String>, instance: String, text: String }
    Explanation { reason: Reason, branches: Vec<Branch> }
    Branch { origin: Position, first: usize, trace: Trace }
    Position { run: usize, state: usize }
    Reason {
        text: String, binding: Option<String>, holds: bool, at: Position, lasts: bool,
        ground: Ground, parts: Vec<Reason>
    }
    TraceStep { process: Option<String>, arc: Option<String>, line: Option<usize> }
    Warning { code: WarningCode, trace: Option<Trace> }
    ExportOptions { properties: Vec<String>, limits: Limits }
    Export { text: String, warnings: Vec<Warning> }
    FormulaOptions { limits: Limits, no_evidence: bool, audit: bool }
    Decision {
        verdict: Judgement, model: Option<Witness>, core: Option<Core>, remark: Option<String>,
        audit: Option<Audit>
    }
    Core { members: Vec<CoreMember>, is_minimal: bool }
    CoreMember { name: Option<String>, text: String }
    Structure { propositions: Vec<String>, states: Vec<Vec<bool>>, transitions: Vec<Transition> }
    Transition { from: usize, to: usize, process: Option<String> }
    SynthOptions { limits: Limits, repair: bool, atomicity: Atomicity, audit: bool }
    Solution {
        program: String, auxiliary: Vec<Auxiliary>, changes: Vec<Change>, notes: Vec<String>,
        phases: Vec<Phase>, audit: Option<Audit>
    }
    Phase { title: String, text: String }
    Auxiliary { name: String, values: usize }
    Change { line: usize, before: String, after: Vec<String> }
    Conflict {
        properties: Vec<Property>, is_minimal: bool, defeat: Option<Defeat>, audit: Option<Audit>
    }
    Defeat { property: Option<Property>, trace: Trace }
}

variants! {
    Audit { Confirmed, Unaudited(String) }
    Delay { Steps(u64), Infinity, Undefined }
    Ground { State, Path(Position), Loop(usize), AllPaths }
    Judgement { Satisfiable, Unsatisfiable, Valid, Invalid, Unknown(String) }
    Synthesis { Synthesized(Solution), Unrealizable(Conflict), NotFound(String), Unknown(String) }
    Value { Boolean(bool), Integer(BigInt), Symbol(Arc<str>) }
    Verdict { Holds, Fails, Value(Delay), Unknown(String) }
    Witness { Lasso(Trace), Structure(Structure) }
}

numbered! {
    Atomicity { Guarded, ReadWrite }
    ErrorKind {
        Input, Syntax, Name, Type, Circular, Assignment, Unsupported, Limit, Fault, Option,
        Disagreement, OverBudget
    }
    Format { Smv, Ltl, Dot, Promela, Registers, Rust, Semaphores }
    PropertyKind { Ctl, Ltl, Invariant, Compute, Psl }
    Shown { Property, Cone, Variables, All }
    WarningCode {
        NoInitialState, DeadEnd, UnfairStates, Unexplored, LegacyBoolean, CompassionIgnored,
        UnknownInOrder, PropertyLeftOut, FaultsNotRuledOut, StepsAdded, HeldBack, Vacuous, DeadArc,
        UnreachedState, IdleProcessBound
    }
}

// These two are exhaustive, so they can gain no field and no variant.
const _: Position = Position { run: 0, state: 0 };
const _: fn(Delay) = |(Delay::Steps(_) | Delay::Infinity | Delay::Undefined)| ();

type Outcome<T> = Result<T, Error>;
type Constants<'a> = &'a [(&'a str, &'a str)];

const _: fn() -> ExitCode = synskel::cli::main;
const _: fn(&Source, &FormulaOptions) -> Outcome<Decision> = synskel::satisfiable;
const _: fn(&Source, &FormulaOptions) -> Outcome<Decision> = synskel::valid;
const _: fn(&Source, &Source, &FormulaOptions) -> Outcome<Decision> = synskel::implies;

const _: fn(String, &str) -> Source = Source::new;
const _: fn(&'static str, &str) -> Source = Source::new;
const _: fn(String, &[u8]) -> Source = Source::from_bytes;
const _: fn(&'static str, &[u8]) -> Source = Source::from_bytes;
const _: fn(PathBuf) -> Outcome<Source> = Source::read;
const _: fn(&'static str) -> Outcome<Source> = Source::read;
const _: fn(&Source) -> &str = Source::name;
const _: fn(&Source) -> &str = Source::text;

const _: fn(&'static Path) -> Outcome<Model> = Model::read;
const _: fn(String) -> Outcome<Model> = Model::read;
const _: fn(&str) -> Outcome<Model> = Model::from_smv;
const _: fn(&str) -> Outcome<Model> = Model::from_skel;
const _: fn(&Source) -> Outcome<Model> = Model::parse;
const _: fn(&Source, Constants) -> Outcome<Model> = Model::parse_with;
const _: fn(&Source, Constants, &Limits) -> Outcome<Model> = Model::parse_within;
const _: fn(&Model) -> &Source = Model::source;
const _: fn(&Model) -> &[Property] = Model::properties;
const _: fn(&Model) -> &[Warning] = Model::warnings;
const _: fn(&Model, &CheckOptions) -> Outcome<Report> = Model::check;
const _: fn(&Model, &SynthOptions) -> Outcome<Synthesis> = Model::synthesize;
const _: fn(&Model, Format, &ExportOptions) -> Outcome<Export> = Model::export;

const _: fn(&Error) -> ErrorKind = Error::kind;
const _: fn(&Error) -> &str = Error::message;
const _: fn(&Error) -> Option<&str> = Error::help;
const _: fn(&Error) -> Option<(usize, usize)> = Error::position;
const _: fn(&Error) -> Option<&Trace> = Error::trace;
const _: fn(&Error) -> String = Error::excerpt;

const _: for<'a> fn(&'a Report, &str) -> Option<&'a Answer> = Report::answer;
const _: fn(&Report) -> bool = Report::has_failure;
const _: fn(&Report) -> bool = Report::is_complete;
const _: fn(&Property) -> PropertyKind = Property::kind;
const _: fn(&Warning) -> &str = Warning::message;
const _: fn(&Judgement) -> Option<bool> = Judgement::is_yes;
const _: fn(&Witness) -> Structure = Witness::to_structure;

const _: fn(&Trace) -> usize = Trace::length;
const _: fn(&Trace) -> Option<usize> = Trace::loop_start;
const _: fn(&Trace) -> &[TraceStep] = Trace::steps;
const _: fn(&Trace, usize, &str) -> Option<Value> = Trace::value;

type Names<'a> = Box<dyn ExactSizeIterator<Item = &'a str> + Send + Sync + 'a>;

const _: fn(&Trace) -> Names = |trace| Box::new(trace.variables());
const _: fn(&Trace) -> Names = |trace| Box::new(trace.definitions());
const _: fn(&Structure, usize) -> Box<dyn Iterator<Item = &str> + Send + Sync + '_> =
    |structure, state| Box::new(structure.true_in(state));

#[test]
fn defaults_are_those_of_the_release() {
    let CheckOptions { limits, count, no_traces, witness, shown, vacuity, audit, .. } =
        CheckOptions::default();
    assert_eq!((limits.timeout, limits.memory, limits.threads), (None, None, None));
    assert_eq!([count, no_traces, witness, vacuity, audit], [false; 5]);
    assert_eq!(shown, Shown::Variables);
    let (synthesis, formulas) = (SynthOptions::default(), FormulaOptions::default());
    assert_eq!(synthesis.atomicity, Atomicity::Guarded);
    assert_eq!(
        [synthesis.repair, synthesis.audit, formulas.no_evidence, formulas.audit],
        [false; 4]
    );
}
