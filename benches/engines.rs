//! Times synskel beside NuSMV's bounded search and ABC's `pdr` and `bmc3`, on one invariant each.

#[expect(dead_code, reason = "this benchmark shows no memory")]
#[path = "support/child.rs"]
mod child;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::Parser;
use serde_json::Value as Json;

/// Each is a model with its options.
const OWN_CASES: [&str; 8] = [
    "models/protocols/german.skel -D N=8 -D BUG=1 --property coherent",
    "models/protocols/german.skel -D N=12 --property coherent",
    "models/protocols/paxos.skel -D B=3 -D BUG=1 --property agreement",
    "models/protocols/paxos.skel -D B=4 --property agreement",
    "models/protocols/window.skel -D WINDOW=4 -D C=4 -D BUG=1 --property in_order",
    "models/protocols/window.skel -D WINDOW=4 -D C=4 --property in_order",
    "models/protocols/raft.skel -D BUG=1 --property 1",
    "models/protocols/raft.skel --property 1",
];

/// What `-bmc` does, but for invariants and incrementally.
const NUSMV_SCRIPT: &str =
    "set on_failure_script_quits\ngo_bmc\ncheck_invar_bmc_inc -a falsification -k 1000\nquit\n";

#[derive(Parser)]
#[command(bin_name = "cargo bench --bench engines --")]
struct Arguments {
    /// More SMV models, each with one invariant
    models: Vec<PathBuf>,
    /// A NuSMV binary
    #[arg(long)]
    nusmv: Option<PathBuf>,
    /// An ABC binary
    #[arg(long, default_value = "berkeley-abc")]
    abc: PathBuf,
    /// Seconds for each run
    #[arg(long, default_value_t = 10.0)]
    timeout: f64,
    /// Cargo passes this to every benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

/// Whether the invariant holds, if the tool has told, and after how many seconds.
type Timing = (Option<bool>, f64);

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let own = OWN_CASES.map(|case| Vec::from_iter(case.split(' ').map(String::from)));
    let given = arguments.models.iter().map(|model| vec![model.display().to_string()]);
    println!("| Model | Verdict | synskel | By | NuSMV `-bmc` | ABC `bmc3` | ABC `pdr` |");
    println!("|---|---|--:|---|--:|--:|--:|");
    own.into_iter().chain(given).try_for_each(|case| race(&case, &arguments))
}

fn race(case: &[String], arguments: &Arguments) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (ours, engine) = synskel(case, arguments.timeout)?;
    let graph = export(case, "aiger", &folder.path().join("model.aig"))?;
    // A search that only refutes would wait for the limit.
    let may_fail = ours.0 != Some(true);
    let peers = [
        arguments
            .nusmv
            .as_ref()
            .filter(|_| may_fail)
            .map(|binary| nusmv(binary, case, folder.path(), arguments.timeout)),
        may_fail.then(|| abc(&graph, "bmc3", arguments)),
        Some(abc(&graph, "pdr", arguments)),
    ];
    let peers = peers.into_iter().map(Option::transpose).collect::<Result<Vec<_>>>()?;
    let verdicts =
        Vec::from_iter(peers.iter().flatten().chain([&ours]).filter_map(|timing| timing.0));
    ensure!(verdicts.windows(2).all(|pair| pair[0] == pair[1]), "the tools disagree on {case:?}");
    let verdict = verdicts.first().map_or("", |&holds| if holds { "holds" } else { "fails" });
    let cell =
        |(verdict, seconds): Timing| verdict.map_or("limit".into(), |_| format!("{seconds:.2}"));
    let cells = Vec::from_iter(peers.into_iter().map(|peer| peer.map_or(String::new(), cell)));
    let sizes = case[1..].iter().filter(|word| word.contains('=')).map(|size| format!(" {size}"));
    let name = Path::new(&case[0]).file_stem().unwrap_or_default().display();
    println!(
        "| {name}{} | {verdict} | {} | {engine} | {} |",
        String::from_iter(sizes),
        cell(ours),
        cells.join(" | ")
    );
    Ok(())
}

/// With the engine that decided it.
fn synskel(case: &[String], limit: f64) -> Result<(Timing, String)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synskel"));
    let run = child::run(command.args(["check", "--json", "--memory", "4G"]).args(case), limit)?;
    let document =
        run.output.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or(Json::Null);
    let answer = &document["properties"][0];
    let holds =
        answer["verdict"].as_str().filter(|&word| word != "unknown").map(|word| word == "holds");
    Ok(((holds, run.seconds), answer["engine"].as_str().unwrap_or_default().into()))
}

fn export(case: &[String], language: &str, file: &Path) -> Result<PathBuf> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synskel"));
    let export = command.args(["export", "--to", language, "-o"]).arg(file).args(case).output()?;
    ensure!(export.status.success(), "{}", String::from_utf8_lossy(&export.stderr));
    Ok(file.into())
}

/// A peer with 4 GB of address space.
fn capped(binary: &Path) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", r#"ulimit -v 4000000; exec "$@""#, "sh"]).arg(binary);
    command
}

fn timing(command: &mut Command, [proved, refuted]: [&str; 2], limit: f64) -> Result<Timing> {
    let child::Run { output, seconds, .. } = child::run(command, limit)?;
    let says = |words| output.as_ref().is_some_and(|text| text.contains(words));
    Ok(((says(proved) || says(refuted)).then(|| !says(refuted)), seconds))
}

fn nusmv(binary: &Path, case: &[String], folder: &Path, limit: f64) -> Result<Timing> {
    let is_smv = case[0].ends_with(".smv");
    let model = if is_smv {
        case[0].clone().into()
    } else {
        export(case, "smv", &folder.join("model.smv"))?
    };
    let script = folder.join("script");
    std::fs::write(&script, NUSMV_SCRIPT)?;
    timing(capped(binary).arg("-source").arg(script).arg(model), ["is true", "is false"], limit)
}

fn abc(graph: &Path, engine: &str, arguments: &Arguments) -> Result<Timing> {
    let script = format!("read {}; orpos; {engine}", graph.display());
    let words = ["Property proved", "was asserted in frame"];
    timing(capped(&arguments.abc).args(["-c", &script]), words, arguments.timeout)
}
