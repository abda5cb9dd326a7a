//! Ends the process where its work overruns a limit or an interrupt, whatever that work is.
//!
//! Work normally stops by itself. This is for what cannot: one huge allocation, the printing of a
//! huge run, input that never ends.

use std::io::Write;
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

use super::common::{Common, Exit};
use super::files::{PRINTING, REPLACING, lock, put};
use super::standing::Standing;
use crate::budget::{Budget, OverBudget};

/// How long work has to end by itself after the deadline or an interrupt.
const GRACE: Duration = Duration::from_millis(700);

/// The share of the memory cap at which the process ends.
const FATAL_PERCENT: usize = 112;

/// No process fills memory faster.
const BYTES_PER_MILLISECOND: usize = 8_000_000;

struct Overseer {
    budget: Budget,
    standing: Arc<Standing>,
    as_json: bool,
}

/// Only a command that `keeps_results` gets time after Ctrl-C to show them.
pub fn start(common: &Common, keeps_results: bool) {
    let watch = common.watch.clone();
    // Without a handler Ctrl-C still ends the run, only with less to show.
    let _ = ctrlc::set_handler(move || {
        if !keeps_results {
            leave(Exit::Undecided, OverBudget::Interrupted);
        }
        watch.interrupt();
    });
    let (budget, standing) = (Budget::new(&common.limits()), common.standing.clone());
    let overseer = Overseer { budget, standing, as_json: common.json };
    // Without this thread, the work still looks at its limits itself.
    let _ = std::thread::Builder::new().spawn(move || overseer.watch());
}

impl Overseer {
    fn watch(&self) {
        loop {
            let pause = self.budget.bytes_until(FATAL_PERCENT) / BYTES_PER_MILLISECOND;
            std::thread::sleep(Duration::from_millis(pause.clamp(1, 50) as u64));
            if let Some(reason) = self.budget.overrun(GRACE, FATAL_PERCENT) {
                self.step_in(reason);
            }
        }
    }

    /// A result that is complete is not cut off by a limit, however slow its reader is.
    fn step_in(&self, reason: OverBudget) {
        let interrupted = self.budget.watch().and_then(|watch| watch.interrupted_at());
        match PRINTING.try_lock() {
            Ok(has_result) if !*has_result => {
                let (exit, text) = self.standing.last_words(reason, self.as_json);
                leave(if put(&text).is_ok() { exit } else { Exit::WrongInput }, reason)
            }
            _ if interrupted.is_some_and(|at| at.elapsed() > GRACE) => {
                leave(Exit::Undecided, OverBudget::Interrupted)
            }
            _ => {}
        }
    }
}

fn leave(exit: Exit, reason: OverBudget) -> ! {
    let _no_file_is_half_written = lock(&REPLACING);
    // The work may hold standard error, or nobody may be reading it.
    let (said, heard) = channel();
    let _ = std::thread::Builder::new()
        .spawn(move || said.send(writeln!(std::io::stderr(), "\nstopped: {reason}")));
    let _ = heard.recv_timeout(Duration::from_millis(20));
    std::process::exit(exit as i32)
}
