//! How each question's time grows along a scalable family, measured by `criterion`.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use synskel::{Judgement, Model, Source, Synthesis};

/// A family's name, its sizes, and how to decide its member of a size.
type Family = (&'static str, &'static [usize], fn(usize));

const FAMILIES: [Family; 9] = [
    ("check/philosophers", &[10, 20, 40], |size| check(&sized("models/philosophers.skel", size))),
    ("check/swap_lock", &[8, 16, 32], |size| check(&sized("models/swap_lock.skel", size))),
    ("check/handoff_lock", &[3, 4, 5], |size| check(&sized("models/handoff_lock.skel", size))),
    ("check/milner", &[30, 100, 300], |size| check(&smv(&milner(size)))),
    ("check/herman", &[11, 21, 31], |size| check(&smv(&herman(size)))),
    ("check/watchdog", &[8, 16, 24], |size| check(&smv(&watchdog(size)))),
    ("sat/counter", &[4, 6, 8], |size| satisfy(&counter(size))),
    ("synth/mutex", &[4, 8, 12], |size| synthesize(&sized("specs/mutex.skel", size))),
    ("synth/barrier", &[8, 16, 32], |size| synthesize(&sized("specs/barrier.skel", size))),
];

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for (name, sizes, decide) in FAMILIES {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        for &size in sizes {
            group.bench_function(BenchmarkId::from_parameter(size), |timer| {
                timer.iter(|| decide(size))
            });
        }
    }
    criterion.final_summary();
}

fn check(model: &Model) {
    assert!(model.check(&Default::default()).expect("no fault is reached").is_complete());
}

fn synthesize(specification: &Model) {
    let synthesis = specification.synthesize(&Default::default()).expect("no fault is reached");
    assert!(matches!(synthesis, Synthesis::Synthesized(_)));
}

fn satisfy(formula: &str) {
    let decision = synskel::satisfiable(&Source::new("counter", formula), &Default::default());
    assert_eq!(decision.expect("the formula is well formed").verdict, Judgement::Satisfiable);
}

fn sized(path: &str, size: usize) -> Model {
    let source = Source::read(path).expect("benchmarks run in the crate's folder");
    Model::parse_with(&source, &[("N", &size.to_string())]).expect("the model is well formed")
}

fn smv(text: &str) -> Model {
    Model::from_smv(text).expect("the model is well formed")
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// Milner's scheduler: a token goes round interleaved cyclers.
fn milner(cyclers: usize) -> String {
    let cycler = |n| {
        let (next, first) = ((n + 1) % cyclers, if n == 0 { "" } else { "!" });
        format!("VAR t{n} : boolean; c{n} : process cycler(t{n}, t{next}); INIT {first}t{n}\n")
    };
    format!(
        "MODULE cycler(mine, theirs)
         VAR busy : boolean; holding : boolean;
         DEFINE start := mine & !busy; pass := !start & holding;
         INIT !busy & !holding
         ASSIGN
           next(busy) := start | pass & busy; next(holding) := start;
           next(mine) := mine & !start; next(theirs) := theirs | pass;
         MODULE main {}
         INVARSPEC !(c0.holding & c1.holding)
         CTLSPEC AG EF c0.holding",
        each(cyclers, cycler)
    )
}

/// Herman's ring: synchronous nodes flip coins until one token is left.
fn herman(nodes: usize) -> String {
    format!(
        "MODULE node(left)
         VAR bit : boolean;
         DEFINE token := bit = left;
         ASSIGN next(bit) := token ? {{FALSE, TRUE}} : left;
         MODULE main {}
         DEFINE stable := count(FALSE{}) = 1;
         CTLSPEC AG (stable -> AX stable)
         CTLSPEC AG EF stable",
        each(nodes, |n| format!("VAR n{n} : node(n{}.bit);\n", (n + nodes - 1) % nodes)),
        each(nodes, |n| format!(", n{n}.token"))
    )
}

/// Arithmetic on ranges of that many bits.
fn watchdog(bits: usize) -> String {
    let range = format!("0..{}", (1u64 << bits) - 1);
    format!(
        "MODULE main
         IVAR load : boolean; period : {range}; jump : {range};
         VAR deadline : {range}; clock : {range};
         ASSIGN
           init(clock) := 0; next(deadline) := load ? period : deadline;
           next(clock) := load ? 0 : min(clock + jump, deadline);
         INVARSPEC clock <= deadline
         CTLSPEC AG EF clock = deadline"
    )
}

/// An LTL formula whose only model counts through all values of that many bits.
fn counter(bits: usize) -> String {
    let bit = |n| {
        let carry = each(n, |lower| format!(" & b{lower}"));
        format!("!b{n} & G ((X b{n}) <-> (b{n} xor (TRUE{carry}))) & ")
    };
    each(bits, bit) + "TRUE"
}
