//! What the benchmarks of single commands share: a measured run of the binary, with its JSON.

mod child;

use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value as Json;

/// Seconds for each run, unless `BENCH_TIMEOUT` says otherwise.
const TIMEOUT: f64 = 60.0;

pub struct Measurement {
    pub document: Json,
    run: child::Run,
}

pub const COLUMNS: &str = "verdict       seconds  peak MB";

pub fn measure(arguments: &[&str]) -> Result<Measurement> {
    let timeout = std::env::var("BENCH_TIMEOUT").map_or(Ok(TIMEOUT), |text| text.parse())?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_synskel"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments).arg("--json");
    let run = child::run(&mut command, timeout)?;
    let document = run.output.as_deref().map_or(Ok(Json::Null), serde_json::from_str)?;
    ensure!(document["error"].is_null(), "{arguments:?}: {}", document["error"]);
    Ok(Measurement { document, run })
}

impl Measurement {
    /// That of the command, or of the first property that it checked.
    pub fn verdict(&self) -> &str {
        let verdict = self.document.get("verdict");
        verdict.unwrap_or(&self.document["properties"][0]["verdict"]).as_str().unwrap_or("unknown")
    }

    /// What stands under [`COLUMNS`].
    pub fn cells(&self) -> String {
        format!("{:12} {:8.2} {:8.1}", self.verdict(), self.run.seconds, self.run.peak_megabytes)
    }
}
