//! A thread for each engine of the portfolio, on which it waits between checks with what it keeps.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use super::board::Board;
use super::schedule::job;
use crate::budget::{Budget, Entrant, OverBudget, deep_thread};
use crate::engine::{Job, PORTFOLIO};

type Panic = Box<dyn Any + Send>;

pub struct EngineThreads(Vec<(Sender<Request>, JoinHandle<()>)>);

struct Request {
    board: Arc<Board<'static>>,
    entrant: Entrant,
    /// Dropped when the engine is done with the check. It carries only a panic.
    reply: Sender<Panic>,
}

impl EngineThreads {
    pub fn start() -> EngineThreads {
        let start = |number| {
            let (sender, requests) = channel();
            (sender, deep_thread(move || Inbox { number, requests, reply: None }.serve()))
        };
        EngineThreads((0..PORTFOLIO.len()).map(start).collect())
    }

    /// Returns when every engine is done with `board`.
    pub fn race(&self, board: &Arc<Board<'static>>, budget: &Budget) {
        let (reply, replies) = channel();
        for ((requests, _), entrant) in self.0.iter().zip(budget.entrants(self.0.len())) {
            let request = Request { board: Arc::clone(board), entrant, reply: reply.clone() };
            requests.send(request).expect("an engine's thread ends only with its requests");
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
        for (requests, thread) in self.0.drain(..) {
            drop(requests);
            let _ = thread.join();
        }
    }
}

/// The jobs of one engine. Asking for the next reports the one before as done.
struct Inbox {
    number: usize,
    requests: Receiver<Request>,
    reply: Option<Sender<Panic>>,
}

impl Inbox {
    /// An engine that unwinds has lost what it kept, and starts afresh with the next job.
    fn serve(mut self) {
        let engine = PORTFOLIO[self.number];
        let _span = tracing::info_span!("strategy", number = self.number).entered();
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
            let Request { board, entrant, reply } = self.requests.recv().ok()?;
            self.reply = Some(reply);
            if let Some(job) = job(&board, self.number, entrant.enter()) {
                return Some(job);
            }
        }
    }
}
