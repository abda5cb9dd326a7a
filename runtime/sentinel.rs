//! A sentinel without a thread. Whoever makes a request or ends an operation then takes the
//! sentinel's steps, until it waits or goes in a circle. That is one of its fair runs.
//!
//! The module defines the constants of `Server`, `initialize` and `command`.

use std::collections::VecDeque;
use std::fmt::{Debug, Formatter};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The parameters of a request, and then zeros.
type Arguments = [i64; Server::PARAMETERS];

/// What a move of a client does to the variables.
type Change = fn(&mut Step, &Arguments);

struct Class {
    clients: usize,
    /// The number of its queue, which other classes may share.
    queue: usize,
    request: Change,
    /// Tells the sentinel of the first request in the queue, if it knows no other.
    at_head: Change,
}

/// What a command leads to.
struct Outcome {
    next: usize,
    service: Option<Service>,
}

struct Service {
    class: usize,
    /// In the queue, from 1.
    position: i64,
    /// Which of the terminations belongs to it.
    termination: usize,
    is_awaited: bool,
}

/// The variables, and where the sentinel is.
#[derive(Clone, Copy, PartialEq)]
struct Control {
    state: State,
    command: usize,
    /// The termination that it waits for.
    awaited: Option<usize>,
}

impl Control {
    fn change_by(&mut self, change: Change, arguments: &Arguments) {
        let mut step = Step::from_state(self.state);
        change(&mut step, arguments);
        self.state = step.after;
    }

    fn show_head(&mut self, head: Option<(usize, &Arguments)>) {
        if let Some((class, arguments)) = head {
            self.change_by(Server::CLASSES[class].at_head, arguments);
        }
    }

    /// Takes steps up to the next service. A circle, found by Brent's method, is a wait.
    fn next_service(&mut self) -> Option<Service> {
        let (mut landmark, mut steps) = (*self, 0_u64);
        while self.awaited.is_none() {
            let mut step = Step::from_state(self.state);
            let Outcome { next, service } = command(&mut step, self.command)?;
            (self.state, self.command, steps) = (step.after, next, steps + 1);
            if let Some(service) = service {
                self.awaited = service.is_awaited.then_some(service.termination);
                return Some(service);
            } else if *self == landmark {
                break;
            } else if steps.is_power_of_two() {
                landmark = *self;
            }
        }
        None
    }
}

struct Request {
    class: usize,
    arguments: Arguments,
    /// The one who holds the mutex needs none.
    gate: Option<Gate>,
}

impl Request {
    fn contents(&self) -> (usize, &Arguments) {
        (self.class, &self.arguments)
    }
}

/// The callers of one class.
#[derive(Default)]
struct Callers {
    /// How many are queued or running.
    clients: usize,
    /// Those for whom no client is free. They have made no request yet.
    outside: VecDeque<(Arguments, Gate)>,
}

struct Ledger {
    control: Control,
    callers: [Callers; Server::CLASSES.len()],
    queues: [VecDeque<Request>; Server::CLASSES.len()],
    released: Released<(Gate, usize)>,
}

impl Ledger {
    fn make_request(&mut self, class: usize, arguments: &Arguments, gate: Option<Gate>) {
        self.control.change_by(Server::CLASSES[class].request, arguments);
        self.callers[class].clients += 1;
        let queue = &mut self.queues[Server::CLASSES[class].queue];
        queue.push_back(Request { class, arguments: *arguments, gate });
        self.control.show_head(queue.front().map(Request::contents));
    }

    fn has_free_client(&self, class: usize) -> bool {
        self.callers[class].clients < Server::CLASSES[class].clients
    }

    /// Takes the sentinel's steps. Gives the termination of the holder's request, if serviced.
    fn take_steps(&mut self) -> Option<usize> {
        let mut own = None;
        while let Some(Service { class, position, termination, .. }) = self.control.next_service() {
            let place = usize::try_from(position - 1).ok();
            let queue = &mut self.queues[Server::CLASSES[class].queue];
            let request = place.and_then(|place| queue.remove(place));
            self.control.show_head(queue.front().map(Request::contents));
            match request.expect("the sentinel services a request that is not there").gate {
                Some(gate) => self.released.add_waiter((gate, termination)),
                None => own = Some(termination),
            }
        }
        own
    }

    /// Tries a request on a copy of the variables. Only a sentinel that takes no request but the
    /// first needs to be shown the head.
    fn would_service(&self, class: usize, arguments: &Arguments) -> bool {
        let (mut control, own) = (self.control, Server::CLASSES[class].queue);
        let mut serviced = [0; Server::CLASSES.len()];
        let head = |queue: usize, serviced: usize| {
            let earlier = self.queues[queue].get(serviced).map(Request::contents);
            earlier.or((queue == own).then_some((class, arguments)))
        };
        control.change_by(Server::CLASSES[class].request, arguments);
        control.show_head(head(own, 0));
        while let Some(Service { class, position, .. }) = control.next_service() {
            let queue = Server::CLASSES[class].queue;
            if queue == own && position > (self.queues[own].len() - serviced[own]) as i64 {
                return true;
            }
            serviced[queue] += 1;
            control.show_head(head(queue, serviced[queue]));
        }
        false
    }

    /// The termination of a request that is serviced at once, or else the gate to wait at.
    fn arrive(&mut self, class: usize, arguments: Arguments) -> Result<usize, Gate> {
        if !self.has_free_client(class) {
            let gate = Gate::closed();
            self.callers[class].outside.push_back((arguments, gate.clone()));
            return Err(gate);
        }
        self.make_request(class, &arguments, None);
        self.take_steps().ok_or_else(|| {
            let (gate, queue) = (Gate::closed(), &mut self.queues[Server::CLASSES[class].queue]);
            queue.pop_back();
            queue.push_back(Request { class, arguments, gate: Some(gate.clone()) });
            gate
        })
    }

    fn terminate(&mut self, &Operation { class, termination, ref arguments, .. }: &Operation) {
        self.control.change_by(Server::TERMINATIONS[termination], arguments);
        self.control.awaited.take_if(|awaited| *awaited == termination);
        self.callers[class].clients -= 1;
        if let Some((arguments, gate)) = self.callers[class].outside.pop_front() {
            self.make_request(class, &arguments, Some(gate));
        }
        self.take_steps();
    }
}

/// No code of the caller runs under the mutex. It is poisoned only by a fault of the sentinel.
pub struct Server(Mutex<Ledger>);

/// An operation that runs. It terminates when this is dropped, also by a panic.
pub struct Operation<'a> {
    server: &'a Server,
    class: usize,
    termination: usize,
    arguments: Arguments,
}

impl Server {
    pub fn at_start() -> Server {
        let control = Control { state: State::at_start(initialize), command: 0, awaited: None };
        let callers = std::array::from_fn(|_| Callers::default());
        let queues = std::array::from_fn(|_| VecDeque::new());
        let mut ledger = Ledger { control, callers, queues, released: Released::default() };
        ledger.take_steps();
        Server(Mutex::new(ledger))
    }

    pub fn snapshot(&self) -> Step<'_> {
        Step::from_state(self.0.lock().unwrap_or_else(PoisonError::into_inner).control.state)
    }

    fn locked_ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.lock().expect("the sentinel has stopped")
    }

    pub fn request_and_wait(&self, class: usize, arguments: Arguments) -> Operation<'_> {
        let mut ledger = self.locked_ledger();
        let arrival = ledger.arrive(class, arguments);
        unlock(ledger);
        let termination = arrival.unwrap_or_else(|gate| gate.wait_until_open());
        Operation { server: self, class, termination, arguments }
    }

    /// A request cannot be withdrawn, so one that would wait is not made.
    pub fn request_unless_waiting(
        &self,
        class: usize,
        arguments: Arguments,
    ) -> Option<Operation<'_>> {
        let mut ledger = self.locked_ledger();
        if !ledger.has_free_client(class) || !ledger.would_service(class, &arguments) {
            return None;
        }
        let termination = ledger.arrive(class, arguments).ok()?;
        unlock(ledger);
        Some(Operation { server: self, class, termination, arguments })
    }
}

/// Only then do those go on who were serviced meanwhile.
fn unlock(mut ledger: MutexGuard<'_, Ledger>) {
    let released = std::mem::take(&mut ledger.released);
    drop(ledger);
    released.let_go(|(gate, termination)| gate.open_with(termination));
}

impl Drop for Operation<'_> {
    fn drop(&mut self) {
        if let Ok(mut ledger) = self.server.0.lock() {
            ledger.terminate(self);
            unlock(ledger);
        }
    }
}

impl Debug for Server {
    fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
        f.debug_struct("Server").finish_non_exhaustive()
    }
}

impl Debug for Operation<'_> {
    fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
        f.debug_struct("Operation").finish_non_exhaustive()
    }
}

#[track_caller]
pub fn checked_parameter(name: &str, value: i64, low: i64, high: i64) -> i64 {
    assert!((low..=high).contains(&value), "`{name}` is outside {low}..{high}");
    value
}
