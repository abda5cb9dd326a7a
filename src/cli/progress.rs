//! What the user sees of long work.

use std::io::{IsTerminal, stderr};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use bytesize::ByteSize;
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::budget::{Phase, Watch};

/// Work that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`. If that is long and standard error is a terminal, shows a line about it, above
/// which `meanwhile` may print.
pub fn watching<T>(
    watch: &Watch,
    mut meanwhile: impl FnMut() + Send,
    work: impl FnOnce() -> T,
) -> T {
    if !stderr().is_terminal() {
        return work();
    }
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        // Work without a progress line is better than none.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
            let line = ProgressBar::new_spinner()
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
            let mut pause = PATIENCE;
            while ended.recv_timeout(std::mem::replace(&mut pause, TICK))
                == Err(RecvTimeoutError::Timeout)
            {
                line.set_message(status(watch));
                line.tick();
                line.suspend(&mut meanwhile);
            }
            if !line.message().is_empty() {
                line.finish_and_clear();
            }
        });
        let result = work();
        drop(running);
        result
    })
}

fn status(watch: &Watch) -> String {
    let (phase, depth) = (watch.phase(), watch.depth.load(Relaxed));
    let (nodes, memory) =
        (HumanCount(watch.nodes.load(Relaxed) as u64), ByteSize(watch.bytes.load(Relaxed) as u64));
    match phase {
        Phase::Reading | Phase::Planning => phase.title().to_string(),
        _ => format!("{}, depth {depth}, {nodes} nodes, {}", phase.title(), memory.display().si()),
    }
}
