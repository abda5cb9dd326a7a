// WARNING: `check` refutes `exclusion`.
//! The sentinel of `low_n_high`, exported by synskel.
//!
//! [`start`] makes a sentinel, which any number of threads may share by reference. A caller
//! requests an operation by a method of its class. The sentinel has no thread: whoever
//! makes a request or ends an operation also takes the sentinel's steps, until it waits.
//!
//! # What the verdicts assume
//!
//! They are for these clients: `low[2]`, `high[2]`. A caller acts as one of them. While all
//! those of its class are taken it waits for one, in the order of arrival, and its request
//! does not count yet. So every run of the threads is a run of the model, and keeps the
//! exclusions, constraints, invariants and priorities that hold. The constants are `N` = 2,
//! `maxavail` = 2.
//!
//! Scheduling assumes that the sentinel and the clients are weakly fair. The sentinel is.
//! The caller must see to it that each operation ends, and that each thread is run and gets
//! the mutex at last.
//!
//! # What was checked
//!
//! - `within_limit` holds.
//!   `0 <= inuse & inuse <= maxavail  (for any number)`
//! - `exclusion` FAILS.
//!   `high EXCLUDES high`
//! - `high_first` holds.
//!   `high > low, but for requests that come just after a look  (for any number)`
//! - `high_served` holds.
//!   `G (Req(highop) -> F Start(highop))  (for any number)`
//! - `low_served` holds.
//!   `G (Req(lowop) & (!Req(high) UNTIL Start(lowop)) -> F Start(lowop))  (for any number)`
//! - `deadlock_free` holds.
//!   `where no arc is enabled, every process is final  (for any number)`

#![cfg_attr(rustfmt, rustfmt::skip)]

/// A sentinel, which threads share by reference.
#[derive(Debug)]
pub struct Sentinel {
    server: runtime::Server,
}

/// Starts a new, separate sentinel.
pub fn start() -> Sentinel {
    Sentinel {
        server: runtime::Server::at_start(),
    }
}

impl Sentinel {
    /// Requests an operation of `low`, waits until it is serviced, and runs it on this thread.
    /// Of this class, 2 at a time are queued or running.
    pub fn low<R>(&self, operation: impl FnOnce() -> R) -> R {
        let _running = self.server.request_and_wait(0, []);
        operation()
    }

    /// Requests an operation of `high`, waits until it is serviced, and runs it on this thread.
    /// Of this class, 2 at a time are queued or running.
    pub fn high<R>(&self, operation: impl FnOnce() -> R) -> R {
        let _running = self.server.request_and_wait(1, []);
        operation()
    }

    /// Requests an operation of `low`, and waits until it is serviced.
    pub fn enter_low(&self) -> LowRunning<'_> {
        LowRunning {
            _operation: self.server.request_and_wait(0, []),
        }
    }

    /// The same if it would be serviced at once. Otherwise no request is made.
    pub fn try_enter_low(&self) -> Option<LowRunning<'_>> {
        Some(LowRunning {
            _operation: self.server.request_unless_waiting(0, [])?,
        })
    }

    /// Requests an operation of `high`, and waits until it is serviced.
    pub fn enter_high(&self) -> HighRunning<'_> {
        HighRunning {
            _operation: self.server.request_and_wait(1, []),
        }
    }

    /// The same if it would be serviced at once. Otherwise no request is made.
    pub fn try_enter_high(&self) -> Option<HighRunning<'_>> {
        Some(HighRunning {
            _operation: self.server.request_unless_waiting(1, [])?,
        })
    }

    /// The variables, and the lengths of the queues.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.server.snapshot())
    }
}

/// An operation of `low`, which terminates when this is dropped, also by a panic.
#[must_use]
#[derive(Debug)]
pub struct LowRunning<'a> {
    _operation: runtime::Operation<'a>,
}

/// An operation of `high`, which terminates when this is dropped, also by a panic.
#[must_use]
#[derive(Debug)]
pub struct HighRunning<'a> {
    _operation: runtime::Operation<'a>,
}

/// The variables and the lengths of the queues, as they were at one moment.
pub struct Variables<'a>(runtime::Step<'a>);

impl Variables<'_> {
    /// `inuse`
    pub fn inuse(&self) -> u8 {
        self.0.inuse() as u8
    }

    /// `running`
    pub fn running(&self) -> u8 {
        self.0.running() as u8
    }

    /// `lowq_length`
    pub fn lowq_length(&self) -> u8 {
        self.0.lowq_length() as u8
    }

    /// `highq_length`
    pub fn highq_length(&self) -> u8 {
        self.0.highq_length() as u8
    }
}

/// The commands of the sentinel, and what carries them out.
mod runtime {
    use crate::monitors::platform::collections::VecDeque;
    use crate::monitors::platform::fmt::{Debug, Formatter};
    use crate::monitors::platform::sync::{Mutex, MutexGuard, PoisonError};
    use crate::monitors::platform::hint::spin_loop;
    use crate::monitors::platform::sync::Arc;
    use crate::monitors::platform::sync::atomic::AtomicUsize;
    use crate::monitors::platform::sync::atomic::Ordering::{Acquire, Relaxed, Release};
    use crate::monitors::platform::thread::{Thread, current, park, yield_now};
    use crate::monitors::platform::thread_local;
    use crate::monitors::platform::marker::PhantomData;

    /// Takes a step of the sentinel, unless it waits or has ended.
    fn command(step: &mut Step, number: usize) -> Option<Outcome> {
        match number {
            // `WHILE TRUE`
            0 => Some(Outcome { next: 1, service: None }),
            // `WAIT UNTIL NONEMPTY(highq) | NONEMPTY(lowq) & running < maxavail`
            1 => {
                let holds = step.highq_length() > 0
                    || (step.lowq_length() > 0 && step.running() < MAXAVAIL);
                holds.then_some(Outcome { next: 2, service: None })
            }

            // `WHILE NONEMPTY(highq)`
            2 => {
                let next = if step.highq_length() > 0 { 3 } else { 4 };
                Some(Outcome { next, service: None })
            }

            // `DETACH EXECUTE highq[1]`
            3 => {
                step.set_highq_length(step.highq_length() - 1);
                let service = Service {
                    class: 1,
                    position: 1,
                    termination: 1,
                    is_awaited: false,
                };
                Some(Outcome {
                    next: 2,
                    service: Some(service),
                })
            }

            // `IF NONEMPTY(lowq) & running < maxavail`
            4 => {
                let next = if step.lowq_length() > 0 && step.running() < MAXAVAIL {
                    5
                } else {
                    0
                };
                Some(Outcome { next, service: None })
            }

            // `DETACH EXECUTE lowq[1] COUNT running`
            5 => {
                step.set_lowq_length(step.lowq_length() - 1);
                step.set_running(step.running() + 1);
                step.set_inuse(step.inuse() + 1);
                let service = Service {
                    class: 0,
                    position: 1,
                    termination: 0,
                    is_awaited: false,
                };
                Some(Outcome {
                    next: 0,
                    service: Some(service),
                })
            }
            _ => None,
        }
    }

    impl Server {
        const PARAMETERS: usize = 0;
        const CLASSES: &[Class] = &[
            Class {
                clients: 2,
                queue: 0,
                request: |step, _| {
                    step.set_lowq_length(step.lowq_length() + 1);
                },
                at_head: |_, _| {},
            },
            Class {
                clients: 2,
                queue: 1,
                request: |step, _| {
                    step.set_highq_length(step.highq_length() + 1);
                },
                at_head: |_, _| {},
            },
        ];

        /// One for each class and each manner in which its operations are executed.
        const TERMINATIONS: &[Change] = &[
            |step, _| {
                step.set_running(step.running() - 1);
                step.set_inuse(step.inuse() - 1);
            },
            |_, _| {},
        ];
    }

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
        fn make_request(
            &mut self,
            class: usize,
            arguments: &Arguments,
            gate: Option<Gate>,
        ) {
            self.control.change_by(Server::CLASSES[class].request, arguments);
            self.callers[class].clients += 1;
            let queue = &mut self.queues[Server::CLASSES[class].queue];
            queue
                .push_back(Request {
                    class,
                    arguments: *arguments,
                    gate,
                });
            self.control.show_head(queue.front().map(Request::contents));
        }

        fn has_free_client(&self, class: usize) -> bool {
            self.callers[class].clients < Server::CLASSES[class].clients
        }

        /// Takes the sentinel's steps. Gives the termination of the holder's request, if serviced.
        fn take_steps(&mut self) -> Option<usize> {
            let mut own = None;
            while let Some(Service { class, position, termination, .. }) = self
                .control
                .next_service()
            {
                let place = usize::try_from(position - 1).ok();
                let queue = &mut self.queues[Server::CLASSES[class].queue];
                let request = place.and_then(|place| queue.remove(place));
                self.control.show_head(queue.front().map(Request::contents));
                match request
                    .expect("the sentinel services a request that is not there")
                    .gate
                {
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
                if queue == own
                    && position > (self.queues[own].len() - serviced[own]) as i64
                {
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
            self.take_steps()
                .ok_or_else(|| {
                    let (gate, queue) = (
                        Gate::closed(),
                        &mut self.queues[Server::CLASSES[class].queue],
                    );
                    queue.pop_back();
                    queue
                        .push_back(Request {
                            class,
                            arguments,
                            gate: Some(gate.clone()),
                        });
                    gate
                })
        }

        fn terminate(
            &mut self,
            &Operation { class, termination, ref arguments, .. }: &Operation,
        ) {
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
            let control = Control {
                state: State::at_start(initialize),
                command: 0,
                awaited: None,
            };
            let callers = std::array::from_fn(|_| Callers::default());
            let queues = std::array::from_fn(|_| VecDeque::new());
            let mut ledger = Ledger {
                control,
                callers,
                queues,
                released: Released::default(),
            };
            ledger.take_steps();
            Server(Mutex::new(ledger))
        }

        pub fn snapshot(&self) -> Step<'_> {
            Step::from_state(
                self.0.lock().unwrap_or_else(PoisonError::into_inner).control.state,
            )
        }

        fn locked_ledger(&self) -> MutexGuard<'_, Ledger> {
            self.0.lock().expect("the sentinel has stopped")
        }

        pub fn request_and_wait(
            &self,
            class: usize,
            arguments: Arguments,
        ) -> Operation<'_> {
            let mut ledger = self.locked_ledger();
            let arrival = ledger.arrive(class, arguments);
            unlock(ledger);
            let termination = arrival.unwrap_or_else(|gate| gate.wait_until_open());
            Operation {
                server: self,
                class,
                termination,
                arguments,
            }
        }

        /// A request cannot be withdrawn, so one that would wait is not made.
        pub fn request_unless_waiting(
            &self,
            class: usize,
            arguments: Arguments,
        ) -> Option<Operation<'_>> {
            let mut ledger = self.locked_ledger();
            if !ledger.has_free_client(class) || !ledger.would_service(class, &arguments)
            {
                return None;
            }
            let termination = ledger.arrive(class, arguments).ok()?;
            unlock(ledger);
            Some(Operation {
                server: self,
                class,
                termination,
                arguments,
            })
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

    /// The first needs no allocation.
    struct Released<Waiter> {
        first: Option<Waiter>,
        others: Vec<Waiter>,
    }

    impl<Waiter> Default for Released<Waiter> {
        fn default() -> Self {
            Released {
                first: None,
                others: Vec::new(),
            }
        }
    }

    impl<Waiter> Released<Waiter> {
        fn add_waiter(&mut self, waiter: Waiter) {
            if self.first.is_none() {
                self.first = Some(waiter);
            } else {
                self.others.push(waiter);
            }
        }

        #[inline]
        fn let_go(self, open: impl FnMut(Waiter)) {
            if let Some(first) = self.first {
                std::iter::once(first).chain(self.others).for_each(open);
            }
        }
    }

    /// How often a thread that waits looks again at once, and how often after letting others run.
    const SPINS: u32 = 20;
    const YIELDS: u32 = 20;

    #[derive(Clone)]
    struct Gate(Arc<Latch>);

    struct Latch {
        /// What the opener tells the thread.
        message: AtomicUsize,
        thread: Thread,
    }

    impl Gate {
        const CLOSED: usize = usize::MAX;

        /// A thread waits for one thing at a time, so it allocates one gate for all its waits.
        fn closed() -> Gate {
            thread_local!(static OWN : Gate = Gate::of_this_thread());
            let gate = OWN
                .try_with(Gate::clone)
                .unwrap_or_else(|_| Gate::of_this_thread());
            gate.0.message.store(Gate::CLOSED, Relaxed);
            gate
        }

        fn of_this_thread() -> Gate {
            Gate(
                Arc::new(Latch {
                    message: AtomicUsize::new(Gate::CLOSED),
                    thread: current(),
                }),
            )
        }

        fn open_with(self, message: usize) {
            self.0.message.store(message, Release);
            self.0.thread.unpark();
        }

        fn opening(&self) -> Option<usize> {
            Some(self.0.message.load(Acquire)).filter(|&message| message != Gate::CLOSED)
        }

        fn wait_until_open(&self) -> usize {
            let mut rounds = 0;
            loop {
                if let Some(message) = self.opening() {
                    return message;
                }
                linger(&mut rounds, park);
            }
        }
    }

    fn linger(rounds: &mut u32, sleep: impl FnOnce()) {
        *rounds = rounds.saturating_add(1);
        if *rounds <= SPINS {
            spin_loop();
        } else if *rounds <= SPINS + YIELDS {
            yield_now();
        } else {
            sleep();
        }
    }

    const WORDS: usize = 1;
    type Link = ();
    const MAXAVAIL: i64 = 2;
    const INUSE: Column<0> = Column {
        first: 0,
        width: 2,
        least: 0,
        extents: [],
    };

    const RUNNING: Column<0> = Column {
        first: 2,
        width: 2,
        least: 0,
        extents: [],
    };

    const LOWQ_LENGTH: Column<0> = Column {
        first: 4,
        width: 2,
        least: 0,
        extents: [],
    };

    const HIGHQ_LENGTH: Column<0> = Column {
        first: 6,
        width: 2,
        least: 0,
        extents: [],
    };

    impl Step<'_> {
        pub fn inuse(&self) -> i64 {
            self.get_cell(INUSE, [])
        }

        fn set_inuse(&mut self, value: i64) {
            self.set_cell(INUSE, [], value);
        }

        pub fn running(&self) -> i64 {
            self.get_cell(RUNNING, [])
        }

        fn set_running(&mut self, value: i64) {
            self.set_cell(RUNNING, [], value);
        }

        pub fn lowq_length(&self) -> i64 {
            self.get_cell(LOWQ_LENGTH, [])
        }

        fn set_lowq_length(&mut self, value: i64) {
            self.set_cell(LOWQ_LENGTH, [], value);
        }

        pub fn highq_length(&self) -> i64 {
            self.get_cell(HIGHQ_LENGTH, [])
        }

        fn set_highq_length(&mut self, value: i64) {
            self.set_cell(HIGHQ_LENGTH, [], value);
        }
    }

    fn initialize(_: &mut Step) {}

    #[derive(Clone, Copy, PartialEq)]
    struct State([u64; WORDS]);

    impl State {
        const BLANK: State = State([0; WORDS]);

        /// The word that has this bit, with the next one above it.
        #[inline]
        fn pair(&self, bit: usize) -> u128 {
            let above = self.0.get(bit / 64 + 1).copied().unwrap_or(0);
            (u128::from(above) << 64) | u128::from(self.0[bit / 64])
        }

        #[inline]
        fn bits(&self, first: usize, width: usize) -> u64 {
            (self.pair(first) >> (first % 64)) as u64 & mask(width)
        }

        #[inline]
        fn set_bits(&mut self, first: usize, width: usize, bits: u64) {
            let change = u128::from((self.bits(first, width) ^ bits) & mask(width))
                << (first % 64);
            self.0[first / 64] ^= change as u64;
            if let Some(above) = self.0.get_mut(first / 64 + 1) {
                *above ^= (change >> 64) as u64;
            }
        }
    }

    /// The variables before and after an arc, so that its assignments are simultaneous.
    pub struct Step<'a> {
        before: State,
        after: State,
        link: PhantomData<&'a Link>,
    }

    impl Step<'_> {
        #[inline]
        fn from_state(state: State) -> Self {
            Step {
                before: state,
                after: state,
                link: PhantomData,
            }
        }
    }

    impl State {
        fn at_start(assign: fn(&mut Step)) -> State {
            let mut step = Step::from_state(State::BLANK);
            assign(&mut step);
            step.after
        }
    }

    /// The cells of a variable with `D` indices, side by side. Each holds its value less `least`.
    pub struct Column<const D: usize> {
        pub first: usize,
        pub width: usize,
        pub least: i64,
        pub extents: [(i64, i64); D],
    }

    impl<const D: usize> Column<D> {
        /// No run reads outside the extents where the result matters, so the nearest cell will do.
        #[inline]
        fn offset(&self, indices: [i64; D]) -> usize {
            let dimensions = self.extents.iter().zip(indices);
            let place = dimensions
                .fold(
                    0,
                    |place, (&(low, high), index)| {
                        place * (high - low + 1) + (index.clamp(low, high) - low)
                    },
                );
            self.first + self.width * place as usize
        }
    }

    impl Step<'_> {
        #[inline]
        pub fn get_cell<const D: usize>(
            &self,
            column: Column<D>,
            indices: [i64; D],
        ) -> i64 {
            let bits = self.before.bits(column.offset(indices), column.width);
            column.least.wrapping_add(bits as i64)
        }

        #[inline]
        pub fn set_cell<const D: usize>(
            &mut self,
            column: Column<D>,
            indices: [i64; D],
            value: i64,
        ) {
            let bits = value.wrapping_sub(column.least) as u64;
            self.after.set_bits(column.offset(indices), column.width, bits);
        }
    }

    #[inline]
    fn mask(width: usize) -> u64 {
        u64::MAX >> (64 - width)
    }
}

// Names the whole interface, so that a caller who needs a part gets no warning.
const _: () = {
    let _ = start;
    let _ = (
        Sentinel::low as fn(_, fn()) -> _,
        Sentinel::high as fn(_, fn()) -> _,
        Sentinel::enter_low,
        Sentinel::try_enter_low,
        Sentinel::enter_high,
        Sentinel::try_enter_high,
        Sentinel::variables,
    );
    let _ = (
        Variables::inuse,
        Variables::running,
        Variables::lowq_length,
        Variables::highq_length,
    );
};
