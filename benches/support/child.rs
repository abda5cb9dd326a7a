//! One measured run of a program. As a child, its peak memory is its own.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wait4::Wait4;

pub struct Run {
    /// Standard output; `None` if the limit came first.
    pub output: Option<String>,
    pub seconds: f64,
    pub peak_megabytes: f64,
}

pub fn run(command: &mut Command, most_seconds: f64) -> Result<Run> {
    let mut file = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(Stdio::null());
    let (start, mut killed) = (Instant::now(), false);
    let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
    let usage = loop {
        if let Some(ended) = child.try_wait4()? {
            break ended.rusage;
        } else if start.elapsed().as_secs_f64() > most_seconds {
            killed = true;
            child.kill()?;
        }
        // The error of a measurement stays under a hundredth.
        std::thread::sleep((start.elapsed() / 100).min(Duration::from_millis(50)));
    };
    let (seconds, mut bytes) = (start.elapsed().as_secs_f64(), Vec::new());
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    let output = (!killed).then(|| String::from_utf8_lossy(&bytes).into_owned());
    Ok(Run { output, seconds, peak_megabytes: usage.maxrss as f64 / 1e6 })
}
