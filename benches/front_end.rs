//! How the time and the peak memory of reading a model grow with its size. The cost of a byte at
//! the full size is given as a multiple of that at a quarter: 1 is linear, and 4 quadratic.

use std::io::Write;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use wait4::Wait4;

/// A name, the full size, and the model of a given size.
type Shape = (&'static str, usize, fn(usize) -> String);

const SHAPES: [Shape; 6] = [
    ("netlist", 205_000, netlist),
    ("conjuncts", 100_000, |size| constrained(size, each(size, " & ", |n| format!("v{n}")))),
    ("nested conjuncts", 100_000, |size| {
        constrained(size, each(size, "", |n| format!("(v{n} & ")) + "TRUE" + &")".repeat(size))
    }),
    ("case on integers", 100_000, |size| table(size, format!("0..{}", size - 1), "")),
    ("case on symbols", 100_000, |size| {
        table(size, format!("{{{}}}", each(size, ", ", |n| format!("s{n}"))), "s")
    }),
    ("definitions", 100_000, |size| {
        let chain = each(size, "\n", |n| format!("d{n} := v{n} xor d{};", n + 1));
        constrained(size, format!("d0 DEFINE {chain} d{size} := TRUE;"))
    }),
];

fn each(size: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..size).map(item)).join(separator)
}

fn constrained(size: usize, condition: String) -> String {
    let variables = each(size, "\n", |n| format!("v{n} : boolean;"));
    format!("MODULE main VAR {variables} INIT {condition}")
}

fn table(size: usize, values: String, prefix: &str) -> String {
    let arms = each(size, "\n", |n| format!("x = {prefix}{n} : {prefix}{};", (7 * n + 1) % size));
    format!("MODULE main VAR x : {values}; ASSIGN next(x) := case {arms} esac;")
}

/// Latches and gates, as translators of circuits write them. The full size has 25 MB.
fn netlist(size: usize) -> String {
    let cell = |n: usize| {
        let (near, far) = ((n + 1) % size, (7 * n + 3) % size);
        format!(
            "VAR l{n} : boolean; DEFINE g{n} := l{near} & !l{far}; \
             ASSIGN init(l{n}) := FALSE; next(l{n}) := g{n} | l{n};"
        )
    };
    format!("MODULE main\n{}", each(size, "\n", cell))
}

/// The least processor seconds of three runs, and the peak megabytes.
fn measure(model: &str) -> Result<(f64, f64)> {
    let mut file = tempfile::Builder::new().suffix(".smv").tempfile()?;
    file.write_all(model.as_bytes())?;
    let mut best = (f64::MAX, 0.0);
    for _ in 0..3 {
        let mut command = Command::new(env!("CARGO_BIN_EXE_synskel"));
        command.args(["check", "--list", "--memory=2G", "--timeout=60"]).arg(file.path());
        let ended = command.stdout(Stdio::null()).spawn()?.wait4()?;
        ensure!(ended.status.success(), "the model was not read");
        let seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
        best = (seconds.min(best.0), ended.rusage.maxrss as f64 / 1e6);
    }
    Ok(best)
}

fn main() -> Result<()> {
    println!("shape               size  file MB  seconds  peak MB  time ratio  memory ratio");
    for (name, size, model) in SHAPES {
        let (quarter, full) = (model(size / 4), model(size));
        let growth = full.len() as f64 / quarter.len() as f64;
        let (before, (seconds, peak)) = (measure(&quarter)?, measure(&full)?);
        println!(
            "{name:16} {size:7} {:8.1} {seconds:8.2} {peak:8.0} {:11.2} {:13.2}",
            full.len() as f64 / 1e6,
            seconds / before.0 / growth,
            peak / before.1 / growth
        );
    }
    Ok(())
}
