//! Where the time of a run went, and how large its diagrams grew.

use std::io::{Result, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bytesize::ByteSize;

use crate::budget::{Phase, Watch};

/// The seconds of each phase, the longest first.
pub fn phases(watch: &Watch) -> Vec<(&'static str, f64)> {
    let mut spent: Vec<_> =
        watch.spent().into_iter().filter(|&(phase, _)| phase != Phase::Waiting).collect();
    spent.sort_by_key(|&(_, time)| std::cmp::Reverse(time));
    spent.into_iter().map(|(phase, time)| (phase.title(), time.as_secs_f64())).collect()
}

pub fn text(out: &mut impl Write, watch: &Watch, wall: Duration) -> Result<()> {
    let phases = phases(watch);
    let total: f64 = phases.iter().map(|(_, seconds)| seconds).sum();
    writeln!(out, "{:.3} s passed; over all cores, the work took:", wall.as_secs_f64())?;
    for (title, seconds) in phases {
        writeln!(out, "{seconds:9.3} s {:3.0}%  {title}", 100.0 * seconds / total)?;
    }
    let memory = ByteSize(watch.most_bytes.load(Relaxed) as u64).display().si();
    writeln!(
        out,
        "diagrams took up to {memory}, and one strategy up to {} nodes",
        watch.most_nodes.load(Relaxed)
    )
}
