//! What the benchmarks share: one measured run of the binary.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value as Json;
use wait4::Wait4;

/// Seconds for each run, unless `BENCH_TIMEOUT` says otherwise.
const TIMEOUT: &str = "60";

pub struct Measurement {
    pub document: Json,
    seconds: f64,
    peak_bytes: u64,
}

pub const COLUMNS: &str = "verdict       seconds  peak MB";

/// Runs the binary as a child, so that its peak memory is its own.
pub fn measure(arguments: &[&str]) -> Result<Measurement> {
    let timeout = std::env::var("BENCH_TIMEOUT").unwrap_or_else(|_| TIMEOUT.to_string());
    let (start, mut output) = (Instant::now(), String::new());
    let mut child = Command::new(env!("CARGO_BIN_EXE_synskel"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(arguments)
        .args(["--json", "--timeout", &timeout])
        .stdout(Stdio::piped())
        .spawn()?;
    child.stdout.take().context("no pipe from the child")?.read_to_string(&mut output)?;
    let peak_bytes = child.wait4()?.rusage.maxrss;
    let seconds = start.elapsed().as_secs_f64();
    let document: Json = serde_json::from_str(&output)?;
    ensure!(document["error"].is_null(), "{arguments:?}: {}", document["error"]);
    Ok(Measurement { document, seconds, peak_bytes })
}

impl Measurement {
    /// That of the command, or of the first property that it checked.
    pub fn verdict(&self) -> &str {
        let verdict = self.document.get("verdict");
        verdict.unwrap_or(&self.document["properties"][0]["verdict"]).as_str().unwrap_or("none")
    }

    /// What stands under [`COLUMNS`].
    pub fn cells(&self) -> String {
        let megabytes = self.peak_bytes as f64 / 1e6;
        format!("{:12} {:8.2} {megabytes:8.1}", self.verdict(), self.seconds)
    }
}
