//! Times `check` on folders of models, beside NuSMV if a binary is given, and prints a table.

#[path = "../support/child.rs"]
mod child;
mod plot;
mod tools;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Parser;
use tools::{Peer, Timing};

#[derive(Parser)]
#[command(bin_name = "cargo bench --bench models --")]
struct Arguments {
    /// `.smv` and `.skel` files, or folders that hold some
    #[arg(default_value = "models")]
    paths: Vec<PathBuf>,
    /// A NuSMV binary, to run plain and with each usual choice of flags
    #[arg(long)]
    nusmv: Option<PathBuf>,
    /// Seconds for each run
    #[arg(long, default_value_t = 60.0)]
    timeout: f64,
    /// Where to draw the times against NuSMV's, as SVG
    #[arg(long, requires = "nusmv")]
    plot: Option<PathBuf>,
    /// Cargo passes this to every benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let Arguments { paths, nusmv, timeout, plot, .. } = Arguments::parse();
    let mut models = Vec::new();
    paths.iter().try_for_each(|path| collect(path, &mut models))?;
    let peer_columns = nusmv
        .as_ref()
        .map_or(["", ""], |_| [" NuSMV | Tuned | Flags | Ratio |", "--:|--:|---|--:|"]);
    println!("| Model | Seconds | Peak MB |{}\n|---|--:|--:|{}", peer_columns[0], peer_columns[1]);
    let mut races = Vec::new();
    for model in &models {
        let (ours, megabytes) = tools::synskel(model, timeout)?;
        print!("| {} | {ours} | {megabytes:.0} |", model.file_stem().unwrap_or_default().display());
        if let Some(binary) = nusmv.as_ref().filter(|_| has_extension(model, "smv")) {
            let peer = Peer::run(binary, model, timeout)?;
            let remark = if ours.contradicts(&peer.tuned) { ", other answers" } else { "" };
            let ratio = peer.tuned.seconds / ours.seconds;
            print!(" {} | {} | {}{remark} | {ratio:.1} |", peer.plain, peer.tuned, peer.flags);
            races.push((ours, peer));
        }
        println!();
    }
    if !races.is_empty() {
        summarize(&races);
    }
    plot.map_or(Ok(()), |file| plot::draw(&file, &races, timeout))
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn collect(path: &Path, models: &mut Vec<PathBuf>) -> Result<()> {
    if !std::fs::metadata(path)?.is_dir() {
        models.extend(
            (has_extension(path, "smv") || has_extension(path, "skel")).then(|| path.into()),
        );
        return Ok(());
    }
    let mut entries: Vec<PathBuf> =
        path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| collect(entry, models))
}

fn summarize(races: &[(Timing, Peer)]) {
    let mean = |theirs: fn(&Peer) -> &Timing| {
        let logarithms =
            races.iter().map(|(ours, peer)| (theirs(peer).seconds / ours.seconds).ln());
        (logarithms.sum::<f64>() / races.len() as f64).exp()
    };
    let (plain, tuned) = (mean(|peer| &peer.plain), mean(|peer| &peer.tuned));
    println!("\nSpeed-up, geometric mean: {plain:.1} times plain NuSMV, {tuned:.1} times tuned.");
}
