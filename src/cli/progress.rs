//! What the user sees of long work, and Ctrl-C.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use bytesize::ByteSize;
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use super::common::Exit;
use crate::budget::{Phase, Watch};

/// Work that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// How long work that does not look at the budget may go on after Ctrl-C.
const GRACE: Duration = Duration::from_millis(900);

/// Makes Ctrl-C end the run as a limit does, with what is decided.
pub fn catch_interrupt(watch: Arc<Watch>) {
    // Without a handler Ctrl-C still ends the run, only with less to show.
    let _ = ctrlc::set_handler(move || {
        watch.interrupt();
        std::thread::sleep(GRACE);
        eprintln!("\ninterrupted");
        std::process::exit(Exit::Undecided as i32);
    });
}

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
        scope.spawn(move || {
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
