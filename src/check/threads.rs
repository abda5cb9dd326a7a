//! A thread for each engine of the portfolio, on which it waits between checks with what it keeps.

use std::any::Any;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use super::board::Board;
use super::schedule::job;
use crate::budget::{Budget, Entrant, OverBudget, deep_thread};
use crate::engine::{Job, PORTFOLIO, Runner};

type Panic = Box<dyn Any + Send>;

/// By the place of its engine in the portfolio. A thread is started when it is first needed.
#[derive(Default)]
pub struct EngineThreads(BTreeMap<usize, (Sender<Request>, JoinHandle<()>)>);

struct Request {
    board: Arc<Board<'static>>,
    /// The engine's place among those of the check.
    number: usize,
    entrant: Entrant,
    /// Dropped when the engine is done with the check. It carries only a panic.
    reply: Sender<Panic>,
}

impl EngineThreads {
    /// Where the thread of `runner` takes requests.
    fn of(&mut self, runner: &'static Runner) -> &Sender<Request> {
        let place = PORTFOLIO.iter().take_while(|&other| !std::ptr::eq(other, runner)).count();
        let start = || {
            let (sender, requests) = channel();
            (sender, deep_thread(move || Inbox { requests, reply: None }.serve(place)))
        };
        &self.0.entry(place).or_insert_with(start).0
    }

    /// Returns when every engine is done with `board`.
    pub fn race(&mut self, board: &Arc<Board<'static>>, budget: &Budget) {
        let (reply, replies) = channel();
        let threads =
            Vec::from_iter(board.plan.runners.iter().map(|runner| self.of(runner).clone()));
        for (number, entrant) in budget.entrants(&board.plan.shares()).into_iter().enumerate() {
            let request =
                Request { board: Arc::clone(board), number, entrant, reply: reply.clone() };
            threads[number].send(request).expect("an engine's thread ends only with its requests");
        }
        drop(reply);
        if let Some(panic) = replies.into_iter().last() {
            resume_unwind(panic);
        }
    }
}

/// Waits until the engines have freed their memory.
impl Drop for EngineThreads {
    fn drop(&mut self) {
        for (requests, thread) in std::mem::take(&mut self.0).into_values() {
            drop(requests);
            let _ = thread.join();
        }
    }
}

/// The jobs of one engine. Asking for the next reports the one before as done.
struct Inbox {
    requests: Receiver<Request>,
    reply: Option<Sender<Panic>>,
}

impl Inbox {
    /// An engine that unwinds has lost what it kept, and starts afresh with the next job.
    fn serve(mut self, number: usize) {
        let engine = PORTFOLIO[number].engine;
        let _span = tracing::info_span!("strategy", number).entered();
        while let Err(cause) = catch_unwind(AssertUnwindSafe(|| engine.serve(&mut self))) {
            if let Some(reply) = self.reply.take().filter(|_| !cause.is::<OverBudget>()) {
                let _ = reply.send(cause);
            }
        }
    }
}

impl Iterator for Inbox {
    type Item = Job<'static>;

    fn next(&mut self) -> Option<Job<'static>> {
        loop {
            self.reply = None;
            let Request { board, number, entrant, reply } = self.requests.recv().ok()?;
            self.reply = Some(reply);
            if let Some(job) = job(&board, number, entrant.enter()) {
                return Some(job);
            }
        }
    }
}
