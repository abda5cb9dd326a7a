//! Synchronization skeletons, exported by synskel.
//!
//! [`Handles::new`] gives a handle for each process. Each state is a type, whose methods
//! are the moves that start there; the process's own work goes between them. A state that
//! is dropped takes its way out. [`start`] gives handles that keep their state at run time
//! instead.
//!
//! The variables are one atomic word, and a move is one compare-and-swap. A process counts
//! as run only when that succeeds. One that waits spins briefly and then parks, until a
//! step enables one of its arcs.
//!
//! # What the verdicts assume
//!
//! They are for `CAPACITY` = 4, `SENDERS` = 2, `RECEIVERS` = 2, as the module is. Every run
//! of the processes is a run of the program, so an invariant that holds needs no
//! assumption. Liveness needs each process to be run again and again, and to go on making
//! moves, except in a state with an arc to itself that has no guard and no assignment.
//! Where the program leaves the start open, the module fixes one.
//!
//! The program assumes this fairness. For an arc, the caller must ask for its move.
//!
//! - The arc `send: waiting -> putting` of `Sender` is weakly fair.
//! - The arc `putting -> idle` of `Sender` is weakly fair.
//! - The arc `receive: waiting -> taking` of `Receiver` is weakly fair.
//! - The arc `taking -> idle` of `Receiver` is weakly fair.
//!
//! # What was checked
//!
//! - `senders_served` holds.
//!   `forall(i in 1..SENDERS : G F items < CAPACITY -> G F !Sender[i].waiting)`
//! - `receivers_served` holds.
//!   `forall(i in 1..RECEIVERS : G F items > 0 -> G F !Receiver[i].waiting)`
//! - `fills` holds.
//!   `AG EF items = CAPACITY`
//! - `drains` holds.
//!   `AG EF items = 0`
//! - `exclusive_access` holds.
//!   `count(i in 1..SENDERS : Sender[i].putting) + count(i in 1..RECEIVERS : Receiver[i].taking) <= 1`
//! - `deadlock_free` holds.
//!   `where no arc is enabled, every process is final`

#![cfg_attr(rustfmt, rustfmt::skip)]

/// The handle of each process.
#[derive(Debug)]
pub struct Handles<T> {
    /// The family `Sender`, in the order of its indices.
    pub sender: [SenderIdle<T>; 2],
    /// The family `Receiver`, in the order of its indices.
    pub receiver: [ReceiverIdle<T>; 2],
}

impl<T> Handles<T> {
    /// Starts the program in an initial state. Each call makes a new, separate one.
    pub fn new(data: T) -> Self {
        let mut link = runtime::Link::start(program::initialize);
        let data = runtime::Protected::holding(data);
        Self {
            sender: link
                .family(
                    program::SENDER_SKELETON,
                    &program::sender_members(),
                    |runner| SenderIdle(runtime::Member::with_data(runner, &data)),
                ),
            receiver: link
                .family(
                    program::RECEIVER_SKELETON,
                    &program::receiver_members(),
                    |runner| ReceiverIdle(runtime::Member::with_data(runner, &data)),
                ),
        }
    }
}

impl<T: Default> Default for Handles<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// A member of `Sender` in `idle`.
///
/// This is its handle, which any thread may own.
#[derive(Debug)]
pub struct SenderIdle<T>(runtime::Member<T>);

impl<T> SenderIdle<T> {
    /// Goes to `waiting`.
    #[track_caller]
    pub fn enter_waiting(&mut self) -> SenderWaiting<'_, T> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        visit.follow(program::SENDER_IDLE_ENTER_WAITING_ROUTE, &[]);
        SenderWaiting(visit)
    }

    /// Goes through `waiting` to `putting`, and waits until it may.
    #[track_caller]
    pub fn send(&mut self) -> SenderPutting<'_, T> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        visit.follow(program::SENDER_IDLE_SEND_ROUTE, &[]);
        SenderPutting(visit)
    }

    /// Goes through `waiting` to `putting`, if it need not wait.
    #[must_use]
    #[track_caller]
    pub fn try_send(&mut self) -> Option<SenderPutting<'_, T>> {
        self.try_send_for(std::time::Duration::ZERO)
    }

    /// Like [`Self::try_send`], but it waits at most so long.
    #[must_use]
    #[track_caller]
    pub fn try_send_for(
        &mut self,
        timeout: std::time::Duration,
    ) -> Option<SenderPutting<'_, T>> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        let is_made = visit.follow_for(program::SENDER_IDLE_SEND_ROUTE, &[], timeout);
        if !is_made {
            visit.retreat(program::SENDER_BACK_TO_IDLE_ROUTE);
        }
        if is_made { Some(SenderPutting(visit)) } else { None }
    }

    /// Like [`Self::try_send`], but it waits until the deadline at most.
    #[must_use]
    #[track_caller]
    pub fn try_send_until(
        &mut self,
        deadline: std::time::Instant,
    ) -> Option<SenderPutting<'_, T>> {
        self.try_send_for(deadline.saturating_duration_since(std::time::Instant::now()))
    }

    /// Its index in the family.
    pub fn index(&self) -> u8 {
        self.0.runner.indices[0] as u8
    }

    /// The variables of the program.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.0.runner.view())
    }
}

/// A member of `Sender` in `waiting`.
///
/// When this is dropped, also by a panic, the process goes to `idle`.
#[derive(Debug)]
#[must_use = "it takes its way out when it is dropped"]
pub struct SenderWaiting<'a, T>(runtime::Visit<'a, runtime::Member<T>>);

impl<'a, T> SenderWaiting<'a, T> {
    /// Goes to `putting`, and waits until it may.
    #[track_caller]
    pub fn send(self) -> SenderPutting<'a, T> {
        let mut visit = self.0;
        visit.follow(program::SENDER_WAITING_SEND_ROUTE, &[]);
        SenderPutting(visit)
    }

    /// Goes to `putting`, if it need not wait.
    #[track_caller]
    pub fn try_send(self) -> Result<SenderPutting<'a, T>, Self> {
        self.try_send_for(std::time::Duration::ZERO)
    }

    /// Like [`Self::try_send`], but it waits at most so long.
    #[track_caller]
    pub fn try_send_for(
        self,
        timeout: std::time::Duration,
    ) -> Result<SenderPutting<'a, T>, Self> {
        let mut visit = self.0;
        let is_made = visit.follow_for(program::SENDER_WAITING_SEND_ROUTE, &[], timeout);
        if is_made { Ok(SenderPutting(visit)) } else { Err(Self(visit)) }
    }

    /// Like [`Self::try_send`], but it waits until the deadline at most.
    #[track_caller]
    pub fn try_send_until(
        self,
        deadline: std::time::Instant,
    ) -> Result<SenderPutting<'a, T>, Self> {
        self.try_send_for(deadline.saturating_duration_since(std::time::Instant::now()))
    }

    /// Goes to `idle`.
    #[track_caller]
    pub fn enter_idle(self) {
        let mut visit = self.0;
        visit.follow(program::SENDER_BACK_TO_IDLE_ROUTE, &[]);
    }

    /// Its index in the family.
    pub fn index(&self) -> u8 {
        self.0.indices[0] as u8
    }

    /// The variables of the program.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.0.view())
    }
}

/// A member of `Sender` in `putting`. It may read and write the data.
///
/// When this is dropped, also by a panic, the process goes to `idle`.
#[derive(Debug)]
#[must_use = "it takes its way out when it is dropped"]
pub struct SenderPutting<'a, T>(runtime::Visit<'a, runtime::Member<T>>);

impl<T> SenderPutting<'_, T> {
    /// Goes to `idle`.
    #[track_caller]
    pub fn enter_idle(self) {
        let mut visit = self.0;
        visit.follow(program::SENDER_PUTTING_ENTER_IDLE_ROUTE, &[]);
    }

    /// Its index in the family.
    pub fn index(&self) -> u8 {
        self.0.indices[0] as u8
    }

    /// The variables of the program.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.0.view())
    }
}

impl<T> std::ops::Deref for SenderPutting<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.member.data_in(2)
    }
}

impl<T> std::ops::DerefMut for SenderPutting<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.member.data_mut_in(2)
    }
}

/// A member of `Receiver` in `idle`.
///
/// This is its handle, which any thread may own.
#[derive(Debug)]
pub struct ReceiverIdle<T>(runtime::Member<T>);

impl<T> ReceiverIdle<T> {
    /// Goes to `waiting`.
    #[track_caller]
    pub fn enter_waiting(&mut self) -> ReceiverWaiting<'_, T> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        visit.follow(program::RECEIVER_IDLE_ENTER_WAITING_ROUTE, &[]);
        ReceiverWaiting(visit)
    }

    /// Goes through `waiting` to `taking`, and waits until it may.
    #[track_caller]
    pub fn receive(&mut self) -> ReceiverTaking<'_, T> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        visit.follow(program::RECEIVER_IDLE_RECEIVE_ROUTE, &[]);
        ReceiverTaking(visit)
    }

    /// Goes through `waiting` to `taking`, if it need not wait.
    #[must_use]
    #[track_caller]
    pub fn try_receive(&mut self) -> Option<ReceiverTaking<'_, T>> {
        self.try_receive_for(std::time::Duration::ZERO)
    }

    /// Like [`Self::try_receive`], but it waits at most so long.
    #[must_use]
    #[track_caller]
    pub fn try_receive_for(
        &mut self,
        timeout: std::time::Duration,
    ) -> Option<ReceiverTaking<'_, T>> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        let is_made = visit
            .follow_for(program::RECEIVER_IDLE_RECEIVE_ROUTE, &[], timeout);
        if !is_made {
            visit.retreat(program::RECEIVER_BACK_TO_IDLE_ROUTE);
        }
        if is_made { Some(ReceiverTaking(visit)) } else { None }
    }

    /// Like [`Self::try_receive`], but it waits until the deadline at most.
    #[must_use]
    #[track_caller]
    pub fn try_receive_until(
        &mut self,
        deadline: std::time::Instant,
    ) -> Option<ReceiverTaking<'_, T>> {
        self.try_receive_for(
            deadline.saturating_duration_since(std::time::Instant::now()),
        )
    }

    /// Its index in the family.
    pub fn index(&self) -> u8 {
        self.0.runner.indices[0] as u8
    }

    /// The variables of the program.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.0.runner.view())
    }
}

/// A member of `Receiver` in `waiting`.
///
/// When this is dropped, also by a panic, the process goes to `idle`.
#[derive(Debug)]
#[must_use = "it takes its way out when it is dropped"]
pub struct ReceiverWaiting<'a, T>(runtime::Visit<'a, runtime::Member<T>>);

impl<'a, T> ReceiverWaiting<'a, T> {
    /// Goes to `taking`, and waits until it may.
    #[track_caller]
    pub fn receive(self) -> ReceiverTaking<'a, T> {
        let mut visit = self.0;
        visit.follow(program::RECEIVER_WAITING_RECEIVE_ROUTE, &[]);
        ReceiverTaking(visit)
    }

    /// Goes to `taking`, if it need not wait.
    #[track_caller]
    pub fn try_receive(self) -> Result<ReceiverTaking<'a, T>, Self> {
        self.try_receive_for(std::time::Duration::ZERO)
    }

    /// Like [`Self::try_receive`], but it waits at most so long.
    #[track_caller]
    pub fn try_receive_for(
        self,
        timeout: std::time::Duration,
    ) -> Result<ReceiverTaking<'a, T>, Self> {
        let mut visit = self.0;
        let is_made = visit
            .follow_for(program::RECEIVER_WAITING_RECEIVE_ROUTE, &[], timeout);
        if is_made { Ok(ReceiverTaking(visit)) } else { Err(Self(visit)) }
    }

    /// Like [`Self::try_receive`], but it waits until the deadline at most.
    #[track_caller]
    pub fn try_receive_until(
        self,
        deadline: std::time::Instant,
    ) -> Result<ReceiverTaking<'a, T>, Self> {
        self.try_receive_for(
            deadline.saturating_duration_since(std::time::Instant::now()),
        )
    }

    /// Goes to `idle`.
    #[track_caller]
    pub fn enter_idle(self) {
        let mut visit = self.0;
        visit.follow(program::RECEIVER_BACK_TO_IDLE_ROUTE, &[]);
    }

    /// Its index in the family.
    pub fn index(&self) -> u8 {
        self.0.indices[0] as u8
    }

    /// The variables of the program.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.0.view())
    }
}

/// A member of `Receiver` in `taking`. It may read and write the data.
///
/// When this is dropped, also by a panic, the process goes to `idle`.
#[derive(Debug)]
#[must_use = "it takes its way out when it is dropped"]
pub struct ReceiverTaking<'a, T>(runtime::Visit<'a, runtime::Member<T>>);

impl<T> ReceiverTaking<'_, T> {
    /// Goes to `idle`.
    #[track_caller]
    pub fn enter_idle(self) {
        let mut visit = self.0;
        visit.follow(program::RECEIVER_TAKING_ENTER_IDLE_ROUTE, &[]);
    }

    /// Its index in the family.
    pub fn index(&self) -> u8 {
        self.0.indices[0] as u8
    }

    /// The variables of the program.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.0.view())
    }
}

impl<T> std::ops::Deref for ReceiverTaking<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.member.data_in(2)
    }
}

impl<T> std::ops::DerefMut for ReceiverTaking<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.member.data_mut_in(2)
    }
}

/// The variables as they were at one moment. A cell past the length of a queue is blank.
pub struct Variables<'a>(runtime::Step<'a>);

impl Variables<'_> {
    /// `items`
    pub fn items(&self) -> u8 {
        self.0.items() as u8
    }

    /// `sender_turn`
    pub fn sender_turn(&self) -> u8 {
        self.0.sender_turn() as u8
    }

    /// `receiver_turn`
    pub fn receiver_turn(&self) -> u8 {
        self.0.receiver_turn() as u8
    }
}

/// For each process, a handle that keeps its state at run time and protects no data.
#[derive(Debug)]
pub struct Processes {
    /// The family `Sender`, in the order of its indices.
    pub sender: [Sender; 2],
    /// The family `Receiver`, in the order of its indices.
    pub receiver: [Receiver; 2],
}

/// Starts the program in an initial state. Each call makes a new, separate one.
pub fn start() -> Processes {
    let mut link = runtime::Link::start(program::initialize);
    Processes {
        sender: link
            .family(
                program::SENDER_SKELETON,
                &program::sender_members(),
                |runner| Sender { runner },
            ),
        receiver: link
            .family(
                program::RECEIVER_SKELETON,
                &program::receiver_members(),
                |runner| Receiver { runner },
            ),
    }
}

/// The named states of `Sender`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SenderState {
    /// `idle`
    Idle,
    /// `waiting`
    Waiting,
    /// `putting`
    Putting,
}

/// One member of the family `Sender`, which keeps its state at run time.
#[derive(Debug)]
pub struct Sender {
    runner: runtime::Runner,
}

impl Sender {
    /// The state that it is in.
    pub fn state(&self) -> SenderState {
        [
            SenderState::Idle,
            SenderState::Waiting,
            SenderState::Putting,
        ][self.runner.region()]
    }

    /// Its index in the family.
    pub fn index(&self) -> i64 {
        self.runner.indices[0]
    }

    /// Goes from `idle` to `waiting`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn idle_to_waiting(&mut self) {
        self.runner.follow(program::SENDER_IDLE_ENTER_WAITING_ROUTE, &[]);
    }

    /// Goes from `waiting` to `putting`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn waiting_to_putting(&mut self) {
        self.runner.follow(program::SENDER_WAITING_SEND_ROUTE, &[]);
    }

    /// Goes from `waiting` to `idle`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn waiting_to_idle(&mut self) {
        self.runner.follow(program::SENDER_BACK_TO_IDLE_ROUTE, &[]);
    }

    /// Goes from `putting` to `idle`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn putting_to_idle(&mut self) {
        self.runner.follow(program::SENDER_PUTTING_ENTER_IDLE_ROUTE, &[]);
    }

    /// Waits until an arc `send` is enabled, and takes the first that is. It panics where none
    /// starts.
    #[track_caller]
    pub fn send(&mut self) {
        self.runner.follow(program::SENDER_SEND_ROUTE, &[]);
    }

    /// Waits until some arc is enabled, takes the first that is, and tells where it led. It is
    /// `None` where no arc does anything.
    pub fn step(&mut self) -> Option<SenderState> {
        self.runner
            .can_start(program::SENDER_STEP_ROUTE)
            .then(|| {
                self.runner.follow(program::SENDER_STEP_ROUTE, &[]);
                self.state()
            })
    }
}

/// The named states of `Receiver`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReceiverState {
    /// `idle`
    Idle,
    /// `waiting`
    Waiting,
    /// `taking`
    Taking,
}

/// One member of the family `Receiver`, which keeps its state at run time.
#[derive(Debug)]
pub struct Receiver {
    runner: runtime::Runner,
}

impl Receiver {
    /// The state that it is in.
    pub fn state(&self) -> ReceiverState {
        [
            ReceiverState::Idle,
            ReceiverState::Waiting,
            ReceiverState::Taking,
        ][self.runner.region()]
    }

    /// Its index in the family.
    pub fn index(&self) -> i64 {
        self.runner.indices[0]
    }

    /// Goes from `idle` to `waiting`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn idle_to_waiting(&mut self) {
        self.runner.follow(program::RECEIVER_IDLE_ENTER_WAITING_ROUTE, &[]);
    }

    /// Goes from `waiting` to `taking`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn waiting_to_taking(&mut self) {
        self.runner.follow(program::RECEIVER_WAITING_RECEIVE_ROUTE, &[]);
    }

    /// Goes from `waiting` to `idle`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn waiting_to_idle(&mut self) {
        self.runner.follow(program::RECEIVER_BACK_TO_IDLE_ROUTE, &[]);
    }

    /// Goes from `taking` to `idle`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn taking_to_idle(&mut self) {
        self.runner.follow(program::RECEIVER_TAKING_ENTER_IDLE_ROUTE, &[]);
    }

    /// Waits until an arc `receive` is enabled, and takes the first that is. It panics where
    /// none starts.
    #[track_caller]
    pub fn receive(&mut self) {
        self.runner.follow(program::RECEIVER_RECEIVE_ROUTE, &[]);
    }

    /// Waits until some arc is enabled, takes the first that is, and tells where it led. It is
    /// `None` where no arc does anything.
    pub fn step(&mut self) -> Option<ReceiverState> {
        self.runner
            .can_start(program::RECEIVER_STEP_ROUTE)
            .then(|| {
                self.runner.follow(program::RECEIVER_STEP_ROUTE, &[]);
                self.state()
            })
    }
}

/// The variables and the arcs of the program.
mod program {
    use super::runtime::*;
    const CAPACITY: i64 = 4;
    const SENDERS: i64 = 2;
    const RECEIVERS: i64 = 2;
    const ITEMS: Column<0> = Column {
        first: 0,
        width: 3,
        least: 0,
        extents: [],
    };

    const SENDER_TURN: Column<0> = Column {
        first: 3,
        width: 1,
        least: 1,
        extents: [],
    };

    const RECEIVER_TURN: Column<0> = Column {
        first: 4,
        width: 1,
        least: 1,
        extents: [],
    };

    /// A count over a family, which its arcs keep up to date.
    const SENDER_PUTTING_COUNT: Column<0> = Column {
        first: 5,
        width: 2,
        least: 0,
        extents: [],
    };

    /// A count over a family, which its arcs keep up to date.
    const RECEIVER_TAKING_COUNT: Column<0> = Column {
        first: 7,
        width: 2,
        least: 0,
        extents: [],
    };

    /// Which of the states that others test each member is in.
    const SENDER_STATE: Column<1> = Column {
        first: 9,
        width: 1,
        least: 0,
        extents: [(1, 2)],
    };

    /// Which of the states that others test each member is in.
    const RECEIVER_STATE: Column<1> = Column {
        first: 11,
        width: 1,
        least: 0,
        extents: [(1, 2)],
    };

    impl Step<'_> {
        pub fn items(&self) -> i64 {
            self.get_cell(ITEMS, [])
        }

        fn set_items(&mut self, value: i64) {
            self.set_cell(ITEMS, [], value);
        }

        pub fn sender_turn(&self) -> i64 {
            self.get_cell(SENDER_TURN, [])
        }

        fn set_sender_turn(&mut self, value: i64) {
            self.set_cell(SENDER_TURN, [], value);
        }

        pub fn receiver_turn(&self) -> i64 {
            self.get_cell(RECEIVER_TURN, [])
        }

        fn set_receiver_turn(&mut self, value: i64) {
            self.set_cell(RECEIVER_TURN, [], value);
        }

        fn sender_putting_count(&self) -> i64 {
            self.get_cell(SENDER_PUTTING_COUNT, [])
        }

        fn set_sender_putting_count(&mut self, value: i64) {
            self.set_cell(SENDER_PUTTING_COUNT, [], value);
        }

        fn receiver_taking_count(&self) -> i64 {
            self.get_cell(RECEIVER_TAKING_COUNT, [])
        }

        fn set_receiver_taking_count(&mut self, value: i64) {
            self.set_cell(RECEIVER_TAKING_COUNT, [], value);
        }

        fn sender_state(&self, i0: i64) -> i64 {
            self.get_cell(SENDER_STATE, [i0])
        }

        fn set_sender_state(&mut self, i0: i64, value: i64) {
            self.set_cell(SENDER_STATE, [i0], value);
        }

        fn receiver_state(&self, i0: i64) -> i64 {
            self.get_cell(RECEIVER_STATE, [i0])
        }

        fn set_receiver_state(&mut self, i0: i64, value: i64) {
            self.set_cell(RECEIVER_STATE, [i0], value);
        }

        fn sender_waiting(&self, i: i64) -> bool {
            self.sender_state(i) == 1
        }

        fn receiver_waiting(&self, i: i64) -> bool {
            self.receiver_state(i) == 1
        }
    }

    pub fn initialize(_step: &mut Step) {}

    pub fn sender_members() -> Vec<Indices> {
        let mut members = Vec::new();
        for i in 1..=SENDERS {
            members.push([i]);
        }
        members
    }

    /// `idle -> waiting`
    const SENDER_IDLE_TO_WAITING: Arrow = Arrow {
        source: 0,
        target: 1,
        take: |step, [i], _| {
            step.set_sender_state(i, 1);
            Outcome::Taken
        },
    };

    /// `FAIR send: waiting -> putting WHEN items < CAPACITY & count(j in 1..SENDERS : Sender[j].putting) + count(j in 1..RECEIVERS : Receiver[j].taking) = 0 & (sender_turn = i | !Sender[sender_turn].waiting) DO sender_turn := sender_turn mod SENDERS + 1`
    const SENDER_SEND_ARC: Arrow = Arrow {
        source: 1,
        target: 2,
        take: |step, [i], _| {
            if step.items() < CAPACITY
                && step.sender_putting_count() + step.receiver_taking_count() == 0
                && (step.sender_turn() == i || !step.sender_waiting(step.sender_turn()))
            {
                step.set_sender_turn(step.sender_turn() % SENDERS + 1);
                step.set_sender_putting_count(step.sender_putting_count() + 1);
                step.set_sender_state(i, 0);
                Outcome::Taken
            } else {
                Outcome::Blocked
            }
        },
    };

    /// `waiting -> idle DO sender_turn := sender_turn = i ? sender_turn mod SENDERS + 1 : sender_turn`
    const SENDER_WAITING_TO_IDLE: Arrow = Arrow {
        source: 1,
        target: 0,
        take: |step, [i], _| {
            step.set_sender_turn(
                if step.sender_turn() == i {
                    step.sender_turn() % SENDERS + 1
                } else {
                    step.sender_turn()
                },
            );
            step.set_sender_state(i, 0);
            Outcome::Taken
        },
    };

    /// `FAIR putting -> idle DO items := items + 1`
    const SENDER_PUTTING_TO_IDLE: Arrow = Arrow {
        source: 2,
        target: 0,
        take: |step, _, _| {
            step.set_items(step.items() + 1);
            step.set_sender_putting_count(step.sender_putting_count() - 1);
            Outcome::Taken
        },
    };

    pub const SENDER_IDLE_ENTER_WAITING_ROUTE: &[Leg] = &[
        Leg {
            onward: &[SENDER_IDLE_TO_WAITING],
            last: &[],
        },
    ];

    pub const SENDER_IDLE_SEND_ROUTE: &[Leg] = &[
        Leg {
            onward: &[SENDER_IDLE_TO_WAITING],
            last: &[],
        },
        Leg {
            onward: &[SENDER_SEND_ARC],
            last: &[],
        },
    ];

    pub const SENDER_BACK_TO_IDLE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[SENDER_WAITING_TO_IDLE],
            last: &[],
        },
    ];

    pub const SENDER_WAITING_SEND_ROUTE: &[Leg] = &[
        Leg {
            onward: &[SENDER_SEND_ARC],
            last: &[],
        },
    ];

    pub const SENDER_PUTTING_ENTER_IDLE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[SENDER_PUTTING_TO_IDLE],
            last: &[],
        },
    ];

    pub const SENDER_SEND_ROUTE: &[Leg] = &[
        Leg {
            onward: &[],
            last: &[SENDER_SEND_ARC],
        },
    ];

    pub const SENDER_STEP_ROUTE: &[Leg] = &[
        Leg {
            onward: &[],
            last: &[
                SENDER_IDLE_TO_WAITING,
                SENDER_SEND_ARC,
                SENDER_WAITING_TO_IDLE,
                SENDER_PUTTING_TO_IDLE,
            ],
        },
    ];

    const SENDER_WAY_OUT: &[Leg] = &[
        Leg {
            onward: &[SENDER_WAITING_TO_IDLE, SENDER_PUTTING_TO_IDLE],
            last: &[],
        },
    ];

    pub const SENDER_SKELETON: &Skeleton = &Skeleton {
        regions: &[0, 1, 2],
        leave: |runner| runner.retreat(SENDER_WAY_OUT),
    };

    pub fn receiver_members() -> Vec<Indices> {
        let mut members = Vec::new();
        for i in 1..=RECEIVERS {
            members.push([i]);
        }
        members
    }

    /// `idle -> waiting`
    const RECEIVER_IDLE_TO_WAITING: Arrow = Arrow {
        source: 0,
        target: 1,
        take: |step, [i], _| {
            step.set_receiver_state(i, 1);
            Outcome::Taken
        },
    };

    /// `FAIR receive: waiting -> taking WHEN items > 0 & count(j in 1..SENDERS : Sender[j].putting) + count(j in 1..RECEIVERS : Receiver[j].taking) = 0 & (receiver_turn = i | !Receiver[receiver_turn].waiting) DO receiver_turn := receiver_turn mod RECEIVERS + 1`
    const RECEIVER_RECEIVE_ARC: Arrow = Arrow {
        source: 1,
        target: 2,
        take: |step, [i], _| {
            if step.items() > 0
                && step.sender_putting_count() + step.receiver_taking_count() == 0
                && (step.receiver_turn() == i
                    || !step.receiver_waiting(step.receiver_turn()))
            {
                step.set_receiver_turn(step.receiver_turn() % RECEIVERS + 1);
                step.set_receiver_taking_count(step.receiver_taking_count() + 1);
                step.set_receiver_state(i, 0);
                Outcome::Taken
            } else {
                Outcome::Blocked
            }
        },
    };

    /// `waiting -> idle DO receiver_turn := receiver_turn = i ? receiver_turn mod RECEIVERS + 1 : receiver_turn`
    const RECEIVER_WAITING_TO_IDLE: Arrow = Arrow {
        source: 1,
        target: 0,
        take: |step, [i], _| {
            step.set_receiver_turn(
                if step.receiver_turn() == i {
                    step.receiver_turn() % RECEIVERS + 1
                } else {
                    step.receiver_turn()
                },
            );
            step.set_receiver_state(i, 0);
            Outcome::Taken
        },
    };

    /// `FAIR taking -> idle DO items := items - 1`
    const RECEIVER_TAKING_TO_IDLE: Arrow = Arrow {
        source: 2,
        target: 0,
        take: |step, _, _| {
            step.set_items(step.items() - 1);
            step.set_receiver_taking_count(step.receiver_taking_count() - 1);
            Outcome::Taken
        },
    };

    pub const RECEIVER_IDLE_ENTER_WAITING_ROUTE: &[Leg] = &[
        Leg {
            onward: &[RECEIVER_IDLE_TO_WAITING],
            last: &[],
        },
    ];

    pub const RECEIVER_IDLE_RECEIVE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[RECEIVER_IDLE_TO_WAITING],
            last: &[],
        },
        Leg {
            onward: &[RECEIVER_RECEIVE_ARC],
            last: &[],
        },
    ];

    pub const RECEIVER_BACK_TO_IDLE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[RECEIVER_WAITING_TO_IDLE],
            last: &[],
        },
    ];

    pub const RECEIVER_WAITING_RECEIVE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[RECEIVER_RECEIVE_ARC],
            last: &[],
        },
    ];

    pub const RECEIVER_TAKING_ENTER_IDLE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[RECEIVER_TAKING_TO_IDLE],
            last: &[],
        },
    ];

    pub const RECEIVER_RECEIVE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[],
            last: &[RECEIVER_RECEIVE_ARC],
        },
    ];

    pub const RECEIVER_STEP_ROUTE: &[Leg] = &[
        Leg {
            onward: &[],
            last: &[
                RECEIVER_IDLE_TO_WAITING,
                RECEIVER_RECEIVE_ARC,
                RECEIVER_WAITING_TO_IDLE,
                RECEIVER_TAKING_TO_IDLE,
            ],
        },
    ];

    const RECEIVER_WAY_OUT: &[Leg] = &[
        Leg {
            onward: &[RECEIVER_WAITING_TO_IDLE, RECEIVER_TAKING_TO_IDLE],
            last: &[],
        },
    ];

    pub const RECEIVER_SKELETON: &Skeleton = &Skeleton {
        regions: &[0, 1, 2],
        leave: |runner| runner.retreat(RECEIVER_WAY_OUT),
    };
}

/// What is the same for every program of this kind.
mod runtime {
    use std::borrow::{Borrow, BorrowMut};
    use std::fmt::{Debug, Formatter};
    use std::ops::{Deref, DerefMut};
    use std::hint::spin_loop;
    use std::thread::yield_now;
    use std::time::{Duration, Instant};
    use std::thread::{Thread, current, park, park_timeout};
    use std::sync::atomic::AtomicU64;
    use std::sync::atomic::Ordering::{AcqRel, Acquire};
    use std::sync::{Arc, Mutex, PoisonError};
    use std::marker::PhantomData;
    use std::cell::UnsafeCell;
    const INDICES: usize = 1;
    const ARGUMENTS: usize = 0;
    type Sharing<T> = T;

    /// A member, and its share of the data.
    pub struct Member<T> {
        pub runner: Runner,
        data: Protected<T>,
    }

    impl<T> Member<T> {
        pub fn with_data(runner: Runner, data: &Protected<T>) -> Self {
            Member {
                runner,
                data: data.share(),
            }
        }

        /// `region` is a state under `READS` or `WRITES`. The member stays in it while the reference
        /// lives, since every move borrows the member mutably.
        #[inline]
        #[track_caller]
        pub fn data_in(&self, region: usize) -> &T {
            assert!(
                self.runner.region() == region,
                "the process is not in the state of this type"
            );
            self.data.for_reading()
        }

        /// `region` is a state under `WRITES`.
        #[inline]
        #[track_caller]
        pub fn data_mut_in(&mut self, region: usize) -> &mut T {
            assert!(
                self.runner.region() == region,
                "the process is not in the state of this type"
            );
            self.data.for_writing()
        }
    }

    impl<T> Borrow<Runner> for Member<T> {
        fn borrow(&self) -> &Runner {
            &self.runner
        }
    }

    impl<T> BorrowMut<Runner> for Member<T> {
        fn borrow_mut(&mut self) -> &mut Runner {
            &mut self.runner
        }
    }

    impl<T> Debug for Member<T> {
        fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
            self.runner.fmt(f)
        }
    }

    /// What the members of a process have in common.
    pub struct Skeleton {
        /// For each state, numbered copies included, the place of its name among the named states.
        pub regions: &'static [usize],
        /// Takes the way out of the state that a member is in.
        pub leave: fn(&mut Runner),
    }

    /// One member. There is no second runner for it.
    pub struct Runner {
        link: Link,
        skeleton: &'static Skeleton,
        pub indices: Indices,
        at: usize,
    }

    impl Link {
        pub fn family<H, const SIZE: usize>(
            &mut self,
            skeleton: &'static Skeleton,
            members: &[Indices],
            wrap: impl Fn(Runner) -> H,
        ) -> [H; SIZE] {
            std::array::from_fn(|place| wrap(self.new_runner(skeleton, members[place])))
        }

        fn new_runner(
            &mut self,
            skeleton: &'static Skeleton,
            indices: Indices,
        ) -> Runner {
            Runner {
                link: self.for_next_member(),
                skeleton,
                indices,
                at: 0,
            }
        }
    }

    impl Runner {
        /// The place of its named state.
        #[inline]
        pub fn region(&self) -> usize {
            self.skeleton.regions[self.at]
        }

        pub fn view(&self) -> Step<'_> {
            self.link.snapshot()
        }

        #[inline(always)]
        pub fn can_start(&self, legs: &[Leg]) -> bool {
            legs[0].leaves(self.at)
        }

        #[inline(always)]
        #[track_caller]
        fn walk_along(&self, legs: &'static [Leg], given: &[(usize, i64)]) -> Walk {
            assert!(self.can_start(legs), "this move does not start here");
            let argument = |place| {
                given.iter().find(|&&(at, _)| at == place).map(|&(_, code)| code)
            };
            Walk {
                legs,
                at: self.at,
                indices: self.indices,
                arguments: std::array::from_fn(argument),
            }
        }

        #[inline(always)]
        #[track_caller]
        fn advance(&mut self, walk: &mut Walk) -> Progress {
            let progress = self.link.take_arcs(walk);
            self.at = walk.at;
            assert!(
                progress != Progress::Refused,
                "an argument is not among the values of its arc"
            );
            progress
        }
    }

    impl Debug for Runner {
        fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
            f.debug_struct("Member")
                .field("indices", &self.indices)
                .finish_non_exhaustive()
        }
    }

    /// A member that has left its first state. When this is dropped, the member takes its way out.
    #[derive(Debug)]
    pub struct Visit<'a, M: BorrowMut<Runner>> {
        pub member: &'a mut M,
    }

    impl<'a, M: BorrowMut<Runner>> Visit<'a, M> {
        #[inline]
        #[track_caller]
        pub fn begin(member: &'a mut M) -> Self {
            let runner: &Runner = (*member).borrow();
            assert!(
                runner.region() == 0,
                "the process has ended, or one of its states was leaked"
            );
            Visit { member }
        }
    }

    impl<M: BorrowMut<Runner>> Deref for Visit<'_, M> {
        type Target = Runner;

        fn deref(&self) -> &Runner {
            (*self.member).borrow()
        }
    }

    impl<M: BorrowMut<Runner>> DerefMut for Visit<'_, M> {
        fn deref_mut(&mut self) -> &mut Runner {
            (*self.member).borrow_mut()
        }
    }

    impl<M: BorrowMut<Runner>> Drop for Visit<'_, M> {
        #[inline]
        fn drop(&mut self) {
            (self.skeleton.leave)(self);
        }
    }

    /// The indices of a member in its family, and then zeros.
    pub type Indices = [i64; INDICES];

    /// The caller's values for parameters and sets. Without one, an arc takes the first that will do.
    pub type Arguments = [Option<i64>; ARGUMENTS];

    /// What an attempt at an arc comes to. Of several attempts, the greatest counts.
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    pub enum Outcome {
        /// An argument is not among the values that the arc offers.
        Refused,
        Blocked,
        Taken,
    }

    /// An arc between two states, which are numbered in the order of their list.
    pub struct Arrow {
        pub source: usize,
        pub target: usize,
        pub take: fn(&mut Step, Indices, &Arguments) -> Outcome,
    }

    /// Arcs to take, each time the first that is enabled. A leg ends after one of `last`, or in a state
    /// that none of its arcs leaves.
    pub struct Leg {
        pub onward: &'static [Arrow],
        pub last: &'static [Arrow],
    }

    impl Leg {
        #[inline(always)]
        fn leaves(&self, state: usize) -> bool {
            let starts_there = |arrow: &Arrow| arrow.source == state;
            self.onward.iter().any(starts_there) || self.last.iter().any(starts_there)
        }
    }

    #[derive(Clone, Copy, PartialEq)]
    enum Progress {
        Over,
        Blocked,
        Refused,
        /// It has gone in a circle, which may be a way of waiting.
        Circling,
    }

    /// A member on its way, with the legs that are still ahead.
    #[derive(Clone, Copy)]
    struct Walk {
        legs: &'static [Leg],
        at: usize,
        indices: Indices,
        arguments: Arguments,
    }

    impl Walk {
        /// Takes arcs while they are enabled.
        #[inline(always)]
        fn run(&mut self, step: &mut Step) -> Progress {
            while let [leg, later @ ..] = self.legs {
                let mut arcs_left = leg.onward.len() + leg.last.len();
                while self.legs.len() > later.len() && leg.leaves(self.at) {
                    if arcs_left == 0 {
                        return Progress::Circling;
                    }
                    match self.take_one(step) {
                        Outcome::Refused => return Progress::Refused,
                        Outcome::Blocked => return Progress::Blocked,
                        Outcome::Taken => arcs_left -= 1,
                    }
                }
                self.legs = later;
            }
            Progress::Over
        }

        /// Takes the first arc of the present leg that is enabled.
        #[inline(always)]
        fn take_one(&mut self, step: &mut Step) -> Outcome {
            let [leg, later @ ..] = self.legs else { return Outcome::Blocked };
            let mut outcome = Outcome::Refused;
            for (arrows, ahead) in [(leg.onward, self.legs), (leg.last, later)] {
                for arrow in arrows {
                    if arrow.source == self.at {
                        outcome = outcome
                            .max((arrow.take)(step, self.indices, &self.arguments));
                    }
                    if outcome == Outcome::Taken {
                        step.commit();
                        (self.at, self.legs) = (arrow.target, ahead);
                        return outcome;
                    }
                }
            }
            outcome
        }
    }

    /// How often a thread that waits tries again at once, and how often after letting others run.
    const SPINS: u32 = 20;
    const YIELDS: u32 = 20;

    impl Runner {
        /// Goes along the legs, and waits wherever it must.
        #[inline(always)]
        #[track_caller]
        pub fn follow(&mut self, legs: &'static [Leg], arguments: &[(usize, i64)]) {
            self.follow_for(legs, arguments, Duration::MAX);
        }

        /// Whether it came to the end of the legs in time.
        #[inline(always)]
        #[track_caller]
        pub fn follow_for(
            &mut self,
            legs: &'static [Leg],
            arguments: &[(usize, i64)],
            timeout: Duration,
        ) -> bool {
            let mut walk = self.walk_along(legs, arguments);
            self.advance(&mut walk) == Progress::Over || self.wait_for(walk, timeout)
        }

        /// Goes along legs that may have no arc from where it is.
        #[inline(always)]
        pub fn retreat(&mut self, legs: &'static [Leg]) {
            if legs.iter().any(|leg| leg.leaves(self.at)) {
                self.follow(legs, &[]);
            }
        }

        #[cold]
        #[track_caller]
        fn wait_for(&mut self, mut walk: Walk, timeout: Duration) -> bool {
            let start = (timeout != Duration::MAX).then(Instant::now);
            let mut rounds = 0_u32;
            loop {
                let left = start
                    .as_ref()
                    .map(|start| timeout.saturating_sub(start.elapsed()));
                match self.advance(&mut walk) {
                    Progress::Over => return true,
                    _ if left == Some(Duration::ZERO) => return false,
                    Progress::Circling if rounds < SPINS => {}
                    _ if rounds < SPINS => spin_loop(),
                    Progress::Blocked if rounds >= SPINS + YIELDS => {
                        self.link.sleep(walk, left)
                    }
                    _ => yield_now(),
                }
                rounds = rounds.saturating_add(1);
            }
        }
    }
    type Alarm = Thread;

    fn ring(alarm: Alarm) {
        alarm.unpark();
    }

    impl Link {
        /// Returns once the walk may be able to go on. It can also return early.
        fn sleep(&self, walk: Walk, longest: Option<Duration>) {
            if !self.enlist(walk, current()) {
                return;
            }
            if let Some(longest) = longest {
                park_timeout(longest);
                self.withdraw();
            } else {
                park();
            }
        }
    }

    /// The bit of the word that says that a member may be asleep.
    const SLEEPING: u64 = 1 << 63;

    #[derive(Clone, Copy)]
    struct State(u64);

    impl State {
        const BLANK: State = State(0);

        #[inline]
        fn bits(self, first: usize, width: usize) -> u64 {
            (self.0 >> first) & mask(width)
        }

        #[inline]
        fn set_bits(&mut self, first: usize, width: usize, bits: u64) {
            self.0 = (self.0 & !(mask(width) << first))
                | ((bits & mask(width)) << first);
        }
    }

    // No code of the caller runs under the mutex, so it is never poisoned halfway through a change.
    struct Shared {
        word: AtomicU64,
        sleepers: Mutex<Sleepers>,
    }

    /// One member's access to the variables.
    pub struct Link {
        shared: Arc<Shared>,
        number: usize,
    }

    impl Link {
        pub fn start(assign: fn(&mut Step)) -> Link {
            let word = AtomicU64::new(State::at_start(assign).0);
            Link {
                shared: Arc::new(Shared {
                    word,
                    sleepers: Mutex::default(),
                }),
                number: 0,
            }
        }

        fn for_next_member(&mut self) -> Link {
            self.number += 1;
            Link {
                shared: Arc::clone(&self.shared),
                number: self.number,
            }
        }

        fn snapshot(&self) -> Step<'_> {
            Step::from_state(State(self.shared.word.load(Acquire)))
        }

        /// Takes the arcs of the walk while they are enabled, all with one compare-and-swap.
        #[inline(always)]
        fn take_arcs(&mut self, walk: &mut Walk) -> Progress {
            let mut word = self.shared.word.load(Acquire);
            loop {
                let (mut tried, mut step) = (*walk, Step::from_state(State(word)));
                let (progress, State(next)) = (tried.run(&mut step), step.after);
                if next != word {
                    match self.shared.word.compare_exchange(word, next, AcqRel, Acquire)
                    {
                        Ok(_) if word & SLEEPING != 0 => self.wake_ready(),
                        Ok(_) => {}
                        Err(now) => {
                            word = now;
                            continue;
                        }
                    }
                }
                *walk = tried;
                return progress;
            }
        }

        #[cold]
        fn wake_ready(&self) {
            let mut sleepers = self
                .shared
                .sleepers
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            let ready = sleepers.take_ready(State(self.shared.word.load(Acquire)));
            if sleepers.0.is_empty() {
                self.shared.word.fetch_and(!SLEEPING, AcqRel);
            }
            drop(sleepers);
            ready.into_iter().for_each(ring);
        }

        /// Has the alarm rung once the walk can go on. It is false if the walk can do so now.
        fn enlist(&self, walk: Walk, alarm: Alarm) -> bool {
            let mut sleepers = self
                .shared
                .sleepers
                .lock()
                .unwrap_or_else(PoisonError::into_inner);

            // Every later step sees the bit, and then waits for the mutex.
            let state = State(self.shared.word.fetch_or(SLEEPING, AcqRel));
            let (is_enlisted, _spare) = sleepers
                .admit(
                    Sleeper {
                        number: self.number,
                        walk,
                        alarm,
                    },
                    state,
                );
            drop(sleepers);
            is_enlisted
        }

        fn withdraw(&self) {
            let mut sleepers = self
                .shared
                .sleepers
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            let _spare = sleepers.dismiss(self.number);
            drop(sleepers);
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

        #[inline]
        pub fn commit(&mut self) {
            self.before = self.after;
        }
    }

    impl State {
        fn at_start(assign: fn(&mut Step)) -> State {
            let mut step = Step::from_state(State::BLANK);
            assign(&mut step);
            step.after
        }
    }

    struct Sleeper {
        number: usize,
        walk: Walk,
        alarm: Alarm,
    }

    impl Sleeper {
        fn is_ready(&self, state: State) -> bool {
            let mut walk = self.walk;
            walk.take_one(&mut Step::from_state(state)) != Outcome::Blocked
        }
    }

    /// To ring or to drop an alarm may run any code. So those that leave are handed to the caller, who
    /// first lets go of the mutex.
    #[derive(Default)]
    struct Sleepers(Vec<Sleeper>);

    impl Sleepers {
        /// Takes the sleeper in unless it is ready, in place of an earlier entry of its member.
        fn admit(&mut self, sleeper: Sleeper, state: State) -> (bool, Option<Sleeper>) {
            if sleeper.is_ready(state) {
                return (false, Some(sleeper));
            }
            let earlier = self.dismiss(sleeper.number);
            self.0.push(sleeper);
            (true, earlier)
        }

        fn dismiss(&mut self, number: usize) -> Option<Sleeper> {
            let place = self.0.iter().position(|sleeper| sleeper.number == number)?;
            Some(self.0.remove(place))
        }

        /// Just those for whom an arc is enabled.
        fn take_ready(&mut self, state: State) -> Vec<Alarm> {
            let (mut ready, mut place) = (Vec::new(), 0);
            while let Some(sleeper) = self.0.get(place) {
                if sleeper.is_ready(state) {
                    ready.push(self.0.remove(place).alarm);
                } else {
                    place += 1;
                }
            }
            ready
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

    /// One member's share of the data. `Sharing` makes it `Send` and `Sync` only if `T` allows that.
    pub struct Protected<T>(Arc<Slot<T>>, PhantomData<Sharing<T>>);

    struct Slot<T>(UnsafeCell<T>);

    // SAFETY: All `unsafe` code of this module is here. It rests on the invariant `exclusive_access`,
    // which was proved before the module was written: while a member is in a state under `WRITES`, no
    // other is in one under `READS` or `WRITES`. Every run of the threads is a run of the program, and
    // their steps acquire and release. So one thread at a time has the data, unless all only read it.
    unsafe impl<T: Send> Sync for Slot<T> {}

    impl<T> Protected<T> {
        pub fn holding(data: T) -> Self {
            Protected(Arc::new(Slot(UnsafeCell::new(data))), PhantomData)
        }

        pub fn share(&self) -> Self {
            Protected(Arc::clone(&self.0), PhantomData)
        }

        #[inline]
        pub fn for_reading(&self) -> &T {
            // SAFETY: The member is in a state under `READS` or `WRITES`, so no other writes.
            unsafe { &*self.0.0.get() }
        }

        #[inline]
        pub fn for_writing(&mut self) -> &mut T {
            // SAFETY: The member is in a state under `WRITES`, so no other reads or writes.
            unsafe { &mut *self.0.0.get() }
        }
    }
}

// Names the whole interface, so that a caller who needs a part gets no warning.
const _: () = {
    let _ = (|it: Handles<()>| it.sender, |it: Handles<()>| it.receiver);
    let _ = Handles::<()>::new;
    let _ = (
        SenderIdle::<()>::enter_waiting,
        SenderIdle::<()>::send,
        SenderIdle::<()>::try_send,
        SenderIdle::<()>::try_send_for,
        SenderIdle::<()>::try_send_until,
        SenderIdle::<()>::index,
        SenderIdle::<()>::variables,
    );
    let _ = (
        SenderWaiting::<()>::send,
        SenderWaiting::<()>::try_send,
        SenderWaiting::<()>::try_send_for,
        SenderWaiting::<()>::try_send_until,
        SenderWaiting::<()>::enter_idle,
        SenderWaiting::<()>::index,
        SenderWaiting::<()>::variables,
    );
    let _ = (
        SenderPutting::<()>::enter_idle,
        SenderPutting::<()>::index,
        SenderPutting::<()>::variables,
    );
    let _ = (
        ReceiverIdle::<()>::enter_waiting,
        ReceiverIdle::<()>::receive,
        ReceiverIdle::<()>::try_receive,
        ReceiverIdle::<()>::try_receive_for,
        ReceiverIdle::<()>::try_receive_until,
        ReceiverIdle::<()>::index,
        ReceiverIdle::<()>::variables,
    );
    let _ = (
        ReceiverWaiting::<()>::receive,
        ReceiverWaiting::<()>::try_receive,
        ReceiverWaiting::<()>::try_receive_for,
        ReceiverWaiting::<()>::try_receive_until,
        ReceiverWaiting::<()>::enter_idle,
        ReceiverWaiting::<()>::index,
        ReceiverWaiting::<()>::variables,
    );
    let _ = (
        ReceiverTaking::<()>::enter_idle,
        ReceiverTaking::<()>::index,
        ReceiverTaking::<()>::variables,
    );
    let _ = (Variables::items, Variables::sender_turn, Variables::receiver_turn);
    let _ = (|it: Processes| it.sender, |it: Processes| it.receiver);
    let _ = start;
    let _ = (SenderState::Idle, SenderState::Waiting, SenderState::Putting);
    let _ = (
        Sender::state,
        Sender::index,
        Sender::idle_to_waiting,
        Sender::waiting_to_putting,
        Sender::waiting_to_idle,
        Sender::putting_to_idle,
        Sender::send,
        Sender::step,
    );
    let _ = (ReceiverState::Idle, ReceiverState::Waiting, ReceiverState::Taking);
    let _ = (
        Receiver::state,
        Receiver::index,
        Receiver::idle_to_waiting,
        Receiver::waiting_to_taking,
        Receiver::waiting_to_idle,
        Receiver::taking_to_idle,
        Receiver::receive,
        Receiver::step,
    );
};
