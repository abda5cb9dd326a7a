//! Runs each checker on a model, and reads its answers.

use std::fmt;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use serde_json::Value as Json;

use crate::child;

#[derive(Clone)]
pub struct Timing {
    /// A run without answers counts as the whole limit.
    pub seconds: f64,
    /// Sorted, since NuSMV prints them in an order of its own.
    answers: Option<Vec<String>>,
}

impl Timing {
    fn new(seconds: f64, limit: f64, mut answers: Option<Vec<String>>) -> Timing {
        answers.iter_mut().for_each(|answers| answers.sort());
        Timing { seconds: if answers.is_some() { seconds } else { limit }, answers }
    }

    pub fn contradicts(&self, other: &Timing) -> bool {
        self.answers.is_some() && other.answers.is_some() && self.answers != other.answers
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.answers.is_some() { write!(f, "{:.2}", self.seconds) } else { f.write_str("none") }
    }
}

/// With its peak memory in megabytes.
pub fn synskel(model: &Path, limit: f64) -> Result<(Timing, f64)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synskel"));
    let run = child::run(command.arg("check").arg(model).arg("--json"), limit)?;
    let answer =
        |property: &Json| match property.get("verdict").unwrap_or(&property["value"]).as_str()? {
            "unknown" => None,
            "holds" => Some("true".to_string()),
            "fails" => Some("false".to_string()),
            value => Some(value.to_string()),
        };
    let document = run.output.and_then(|text| serde_json::from_str::<Json>(&text).ok());
    let answers = document
        .and_then(|document| document["properties"].as_array()?.iter().map(answer).collect());
    Ok((Timing::new(run.seconds, limit, answers), run.peak_megabytes))
}

/// NuSMV without flags, and with the best of the usual ones.
pub struct Peer {
    pub plain: Timing,
    pub tuned: Timing,
    pub flags: String,
}

impl Peer {
    pub fn run(binary: &Path, model: &Path, limit: f64) -> Result<Peer> {
        let plain = nusmv(Command::new(binary).arg(model), limit)?;
        let mut peer = Peer { tuned: plain.clone(), plain, flags: String::new() };
        let order = model.with_extension("ord");
        let given = order.exists().then_some(("-i", Some(&order)));
        for (flags, file) in
            given.into_iter().chain([("-dynamic -coi -df", None), ("-dynamic", None)])
        {
            let mut command = Command::new(binary);
            let timing =
                nusmv(command.args(flags.split(' ')).args(file).arg(model), peer.tuned.seconds)?;
            if timing.seconds < peer.tuned.seconds {
                (peer.tuned, peer.flags) = (timing, format!("`{flags}`"));
            }
        }
        Ok(peer)
    }
}

fn nusmv(command: &mut Command, limit: f64) -> Result<Timing> {
    let run = child::run(command, limit)?;
    let answers = run.output.map(|text| {
        let openings = ["-- specification", "-- invariant", "-- the result of"];
        let results =
            text.lines().filter(|line| openings.iter().any(|opening| line.starts_with(opening)));
        results
            .filter_map(|line| Some(line.rsplit_once("is ")?.1.trim().to_string()))
            .collect::<Vec<_>>()
    });
    Ok(Timing::new(run.seconds, limit, answers.filter(|answers| !answers.is_empty())))
}
