//! Ends the process where its work overruns a limit or an interrupt, whatever that work is.
//!
//! Work normally stops by itself. This is for what cannot: one huge allocation, the printing of a
//! huge run, input that never ends, memory that the system refuses.

use std::io::Write;
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

use anyhow::Result;
use bytesize::ByteSize;

use super::common::Common;
use super::exit::Exit;
use super::files::{PRINTING, REPLACING, lock, put};
use super::partial::PartialResults;
use crate::budget::{Budget, OverBudget, address_space, exhaustion};

/// How long work has to end by itself after the deadline or an interrupt.
const GRACE: Duration = Duration::from_millis(700);

/// The share of the memory cap at which the process ends.
const FATAL_PERCENT: usize = 112;

/// No process fills memory faster.
const BYTES_PER_MILLISECOND: usize = 8_000_000;

/// Address space that is set aside, so that the verdicts can be printed when the rest is gone.
const RESERVE_BYTES: usize = 8 << 20;

/// Enough for the thread that writes the last line.
const WRITER_STACK_BYTES: usize = 1 << 16;

/// With less address space than this, not even the threads of a run can start.
const LEAST_BYTES: usize = 32 << 20;

struct Watchdog {
    budget: Budget,
    partial: Arc<PartialResults>,
    as_json: bool,
}

/// Only a command that `keeps_results` gets time after Ctrl-C to show them.
pub fn start(common: &Common, keeps_results: bool) -> Result<()> {
    if address_space::left() < LEAST_BYTES {
        address_space::note_reached();
        return Err(OverBudget::Memory.into());
    }
    let watch = common.watch.clone();
    // Without a handler Ctrl-C still ends the run, only with less to show.
    let _ = ctrlc::set_handler(move || {
        if !keeps_results {
            leave(Exit::Undecided, OverBudget::Interrupted);
        }
        watch.interrupt();
    });
    let (budget, partial) = (Budget::new(&common.limits()), common.partial.clone());
    let watchdog = Watchdog { budget, partial, as_json: common.json };
    let reserve = std::hint::black_box(Vec::with_capacity(RESERVE_BYTES));
    // Without this thread, the work still looks at its limits itself.
    if std::thread::Builder::new().spawn(move || watchdog.watch(reserve)).is_ok() {
        exhaustion::register_watchdog();
    }
    Ok(())
}

/// A line that names `ulimit` as the cause, if it has stopped some work.
pub fn address_space_note() -> String {
    address_space::reached().map_or_else(String::new, |limit| {
        let limit = ByteSize(limit as u64).display().si();
        format!("note: memory ran short, since `ulimit -v` or `-d` allows only {limit}\n")
    })
}

impl Watchdog {
    fn watch(&self, mut reserve: Vec<u8>) {
        loop {
            let pause = self.budget.bytes_until(FATAL_PERCENT) / BYTES_PER_MILLISECOND;
            std::thread::sleep(Duration::from_millis(pause.clamp(1, 50) as u64));
            if exhaustion::is_exhausted() {
                drop(std::mem::take(&mut reserve));
                self.end_process(OverBudget::Memory);
            } else if let Some(reason) = self.budget.overrun(GRACE, FATAL_PERCENT) {
                self.end_process(reason);
            }
        }
    }

    /// A result that is complete is not cut off by a limit, however slow its reader is.
    fn end_process(&self, reason: OverBudget) {
        let interrupted = self.budget.watch().and_then(|watch| watch.interrupted_at());
        match PRINTING.try_lock() {
            Ok(has_result) if !*has_result => {
                let (exit, text) = self.partial.final_output(reason, self.as_json);
                leave(if put(&text).is_ok() { exit } else { Exit::WrongInput }, reason)
            }
            // The thread that was refused memory will not go on, whatever it has printed.
            Ok(_) if exhaustion::is_exhausted() => leave(Exit::Undecided, reason),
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
    let words = format!("\nstopped: {reason}\n{}", address_space_note());
    let writer = std::thread::Builder::new().stack_size(WRITER_STACK_BYTES);
    let _ = writer.spawn(move || said.send(std::io::stderr().write_all(words.as_bytes())));
    let _ = heard.recv_timeout(Duration::from_millis(100));
    std::process::exit(exit as i32)
}
