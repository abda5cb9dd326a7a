//! Runs another program on a text, within a budget.

use std::io::{self, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::thread;
use std::time::Duration;

use crate::budget::{Budget, OverBudget};
use crate::diagnostic::{Diagnostic, ErrorKind, Result, ceilings};

/// How long a silent program is waited for, before the budget is asked again.
const PATIENCE: Duration = Duration::from_millis(10);

/// Only the first complaints are shown.
const COMPLAINT_BYTES: usize = 1 << 16;

pub struct Finished {
    pub status: ExitStatus,
    pub output: Vec<u8>,
    pub complaints: Vec<u8>,
}

enum Piece {
    Output(Vec<u8>),
    Complaint(Vec<u8>),
    Unreadable(io::Error),
}

/// A program that ends with the wait for it.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Either fails only if it has ended.
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub fn run(mut command: Command, input: String, budget: &Budget) -> Result<Finished> {
    let name = command.get_program().to_string_lossy().into_owned();
    let refusal = |cause| cannot_run(&name, &cause);
    let within_budget = || budget.overrun(Duration::ZERO, 100).map(OverBudget::diagnostic);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = Running(command.spawn().map_err(refusal)?);
    let (sender, pieces) = sync_channel(16);
    connect(&mut child.0, input, sender).map_err(refusal)?;
    let (mut output, mut complaints) = (Vec::new(), Vec::new());
    loop {
        within_budget().map_or(Ok(()), Err)?;
        match pieces.recv_timeout(PATIENCE) {
            Ok(Piece::Output(bytes)) => output.extend(bytes),
            Ok(Piece::Complaint(bytes)) if complaints.len() < COMPLAINT_BYTES => {
                complaints.extend(bytes)
            }
            Ok(Piece::Unreadable(cause)) => return Err(refusal(cause)),
            Ok(Piece::Complaint(_)) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => match child.0.try_wait().map_err(refusal)? {
                Some(status) => return Ok(Finished { status, output, complaints }),
                None => thread::sleep(PATIENCE / 10),
            },
        }
        ceilings::FILE_BYTES.admit(output.len(), None)?;
    }
}

/// Each pipe has a thread, since any of them may be full while the program waits for another.
fn connect(child: &mut Child, input: String, sender: SyncSender<Piece>) -> io::Result<()> {
    let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (Some(mut feed), Some(output), Some(complaints)) = pipes else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    let second = sender.clone();
    // A program that stops reading says why by its status.
    thread::Builder::new().spawn(move || _ = feed.write_all(input.as_bytes()))?;
    thread::Builder::new().spawn(move || forward(output, Piece::Output, &sender))?;
    thread::Builder::new().spawn(move || forward(complaints, Piece::Complaint, &second))?;
    Ok(())
}

/// Closes the pipe once nobody listens, which ends whatever the program has started to fill it.
fn forward(mut pipe: impl Read, piece: fn(Vec<u8>) -> Piece, sender: &SyncSender<Piece>) {
    let mut buffer = vec![0; 1 << 16];
    loop {
        let next = match pipe.read(&mut buffer) {
            Ok(0) => return,
            Ok(count) => piece(buffer[..count].to_vec()),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
            Err(cause) => Piece::Unreadable(cause),
        };
        if sender.send(next).is_err() {
            return;
        }
    }
}

fn cannot_run(name: &str, cause: &io::Error) -> Diagnostic {
    match cause.kind() {
        io::ErrorKind::NotFound => ErrorKind::Input
            .at(None, format!("cannot run `{name}`: there is no such program on the `PATH`"))
            .help("install it, or expand the file elsewhere and give the result"),
        _ => ErrorKind::Input.at(None, format!("cannot run `{name}`: {cause}")),
    }
}
