//! Synchronization skeletons, exported by synskel.
//!
//! [`Handles::new`] gives a handle for each process. Each state is a type, whose methods
//! are the moves that start there; the process's own work goes between them. A state that
//! is dropped takes its way out.
//!
//! The variables are one atomic word, and a move is one compare-and-swap. A process counts
//! as run only when that succeeds. One that waits is woken when a step enables one of its
//! arcs. To drop its future is to drop the state that it waits in, whose way out never
//! waits.
//!
//! # What the verdicts assume
//!
//! They are for `N` = 6, `K` = 2, as the module is. Every run of the processes is a run of
//! the program, so an invariant that holds needs no assumption. Liveness needs each process
//! to be run again and again, and to go on making moves, except in a state with an arc to
//! itself that has no guard and no assignment. Where the program leaves the start open, the
//! module fixes one.
//!
//! The program assumes this fairness. For an arc, the caller must ask for its move.
//!
//! - The arc `acquire: waiting -> using` of `Task` is weakly fair.
//! - The arc `using -> idle` of `Task` is weakly fair.
//!
//! # What was checked
//!
//! - `unshared` holds.
//!   `forall(c in 1..K : users(c) <= 1)`
//! - `no_starvation` holds.
//!   `forall(i in 1..N : G (Task[i].waiting -> F !Task[i].waiting))`
//! - `all_in_use` holds.
//!   `AG EF forall(c in 1..K : users(c) = 1)`
//! - `deadlock_free` holds.
//!   `where no arc is enabled, every process is final`

#![cfg_attr(rustfmt, rustfmt::skip)]

/// The handle of each process.
#[derive(Debug)]
pub struct Handles {
    /// The family `Task`, in the order of its indices.
    pub task: [TaskIdle; 6],
}

impl Handles {
    /// Starts the program in an initial state. Each call makes a new, separate one.
    pub fn new() -> Self {
        let mut link = runtime::Link::start(program::initialize);
        Self {
            task: link.family(program::TASK_SKELETON, &program::task_members(), TaskIdle),
        }
    }
}

impl Default for Handles {
    fn default() -> Self {
        Self::new()
    }
}

/// A member of `Task` in `idle`.
///
/// This is its handle, which any thread may own.
#[derive(Debug)]
pub struct TaskIdle(runtime::Runner);

impl TaskIdle {
    /// Goes to `waiting`.
    #[track_caller]
    pub fn enter_waiting(&mut self) -> TaskWaiting<'_> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        visit.follow_now(program::TASK_IDLE_ENTER_WAITING_ROUTE, &[]);
        TaskWaiting(visit)
    }

    /// Goes through `waiting` to `using`, and waits until it may.
    pub async fn acquire(&mut self, c: u8) -> TaskUsing<'_> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        visit.follow(program::TASK_IDLE_ACQUIRE_ROUTE, &[(0, i64::from(c))]).await;
        TaskUsing(visit)
    }

    /// Goes through `waiting` to `using`, if it need not wait.
    #[must_use]
    #[track_caller]
    pub fn try_acquire(&mut self, c: u8) -> Option<TaskUsing<'_>> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        let is_made = visit
            .follow_now(program::TASK_IDLE_ACQUIRE_ROUTE, &[(0, i64::from(c))]);
        if !is_made {
            visit.retreat(program::TASK_BACK_TO_IDLE_ROUTE);
        }
        if is_made { Some(TaskUsing(visit)) } else { None }
    }

    /// Goes through `waiting` to `using` for the first values that its guard allows, and waits
    /// until it may.
    pub async fn acquire_any(&mut self) -> TaskUsing<'_> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        visit.follow(program::TASK_IDLE_ACQUIRE_ROUTE, &[]).await;
        TaskUsing(visit)
    }

    /// Goes through `waiting` to `using` for the first values that its guard allows, if it need
    /// not wait.
    #[must_use]
    #[track_caller]
    pub fn try_acquire_any(&mut self) -> Option<TaskUsing<'_>> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        let is_made = visit.follow_now(program::TASK_IDLE_ACQUIRE_ROUTE, &[]);
        if !is_made {
            visit.retreat(program::TASK_BACK_TO_IDLE_ROUTE);
        }
        if is_made { Some(TaskUsing(visit)) } else { None }
    }

    /// Its index in the family.
    pub fn index(&self) -> u8 {
        self.0.indices[0] as u8
    }

    /// `Task[i].slot`
    pub fn slot(&self) -> u8 {
        self.0.view().task_slot(self.0.indices[0]) as u8
    }

    /// The variables of the program.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.0.view())
    }
}

/// A member of `Task` in `waiting`.
///
/// When this is dropped, also by a panic, the process goes to `idle`.
#[derive(Debug)]
#[must_use = "it takes its way out when it is dropped"]
pub struct TaskWaiting<'a>(runtime::Visit<'a, runtime::Runner>);

impl<'a> TaskWaiting<'a> {
    /// Goes to `using`, and waits until it may.
    pub async fn acquire(self, c: u8) -> TaskUsing<'a> {
        let mut visit = self.0;
        visit.follow(program::TASK_WAITING_ACQUIRE_ROUTE, &[(0, i64::from(c))]).await;
        TaskUsing(visit)
    }

    /// Goes to `using`, if it need not wait.
    #[track_caller]
    pub fn try_acquire(self, c: u8) -> Result<TaskUsing<'a>, Self> {
        let mut visit = self.0;
        let is_made = visit
            .follow_now(program::TASK_WAITING_ACQUIRE_ROUTE, &[(0, i64::from(c))]);
        if is_made { Ok(TaskUsing(visit)) } else { Err(Self(visit)) }
    }

    /// Goes to `using` for the first values that its guard allows, and waits until it may.
    pub async fn acquire_any(self) -> TaskUsing<'a> {
        let mut visit = self.0;
        visit.follow(program::TASK_WAITING_ACQUIRE_ROUTE, &[]).await;
        TaskUsing(visit)
    }

    /// Goes to `using` for the first values that its guard allows, if it need not wait.
    #[track_caller]
    pub fn try_acquire_any(self) -> Result<TaskUsing<'a>, Self> {
        let mut visit = self.0;
        let is_made = visit.follow_now(program::TASK_WAITING_ACQUIRE_ROUTE, &[]);
        if is_made { Ok(TaskUsing(visit)) } else { Err(Self(visit)) }
    }

    /// Goes to `idle`.
    #[track_caller]
    pub fn enter_idle(self) {
        let mut visit = self.0;
        visit.follow_now(program::TASK_BACK_TO_IDLE_ROUTE, &[]);
    }

    /// Its index in the family.
    pub fn index(&self) -> u8 {
        self.0.indices[0] as u8
    }

    /// `Task[i].slot`
    pub fn slot(&self) -> u8 {
        self.0.view().task_slot(self.0.indices[0]) as u8
    }

    /// The variables of the program.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.0.view())
    }
}

/// A member of `Task` in `using`.
///
/// When this is dropped, also by a panic, the process goes to `idle`.
#[derive(Debug)]
#[must_use = "it takes its way out when it is dropped"]
pub struct TaskUsing<'a>(runtime::Visit<'a, runtime::Runner>);

impl TaskUsing<'_> {
    /// Goes to `idle`.
    #[track_caller]
    pub fn enter_idle(self) {
        let mut visit = self.0;
        visit.follow_now(program::TASK_USING_ENTER_IDLE_ROUTE, &[]);
    }

    /// Its index in the family.
    pub fn index(&self) -> u8 {
        self.0.indices[0] as u8
    }

    /// `Task[i].slot`
    pub fn slot(&self) -> u8 {
        self.0.view().task_slot(self.0.indices[0]) as u8
    }

    /// The variables of the program.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.0.view())
    }
}

/// The variables as they were at one moment. A cell past the length of a queue is blank.
pub struct Variables<'a>(runtime::Step<'a>);

impl Variables<'_> {
    /// `turn`
    pub fn turn(&self) -> u8 {
        self.0.turn() as u8
    }

    /// `Task[i].slot`
    pub fn task_slot(&self, i: u8) -> u8 {
        self.0.task_slot(runtime::checked_index(i64::from(i), 1, 6)) as u8
    }
}

/// The variables and the arcs of the program.
mod program {
    use super::runtime::*;
    const N: i64 = 6;
    const K: i64 = 2;
    const TURN: Column<0> = Column {
        first: 0,
        width: 3,
        least: 1,
        extents: [],
    };

    const TASK_SLOT: Column<1> = Column {
        first: 3,
        width: 1,
        least: 1,
        extents: [(1, 6)],
    };

    /// Which of the states that others test each member is in.
    const TASK_STATE: Column<1> = Column {
        first: 9,
        width: 2,
        least: 0,
        extents: [(1, 6)],
    };

    impl Step<'_> {
        pub fn turn(&self) -> i64 {
            self.get_cell(TURN, [])
        }

        fn set_turn(&mut self, value: i64) {
            self.set_cell(TURN, [], value);
        }

        pub fn task_slot(&self, i0: i64) -> i64 {
            self.get_cell(TASK_SLOT, [i0])
        }

        fn set_task_slot(&mut self, i0: i64, value: i64) {
            self.set_cell(TASK_SLOT, [i0], value);
        }

        fn task_state(&self, i0: i64) -> i64 {
            self.get_cell(TASK_STATE, [i0])
        }

        fn set_task_state(&mut self, i0: i64, value: i64) {
            self.set_cell(TASK_STATE, [i0], value);
        }

        fn users(&self, c: i64) -> i64 {
            count(1..=N, |i| self.task_using(i) && self.task_slot(i) == c)
        }

        fn task_waiting(&self, i: i64) -> bool {
            self.task_state(i) == 1
        }

        fn task_using(&self, i: i64) -> bool {
            self.task_state(i) == 2
        }
    }

    pub fn initialize(_step: &mut Step) {}

    pub fn task_members() -> Vec<Indices> {
        let mut members = Vec::new();
        for i in 1..=N {
            members.push([i]);
        }
        members
    }

    /// `idle -> waiting`
    const TASK_IDLE_TO_WAITING: Arrow = Arrow {
        source: 0,
        target: 1,
        take: |step, [i], _| {
            step.set_task_state(i, 1);
            Outcome::Taken
        },
    };

    /// `FAIR acquire: waiting -> using FOR c in 1..K WHEN users(c) = 0 & (turn = i | !Task[turn].waiting) DO slot := c, turn := turn mod N + 1`
    const TASK_ACQUIRE_ARC: Arrow = Arrow {
        source: 1,
        target: 2,
        take: |step, [i], arguments| {
            for_some(
                1..=K,
                arguments[0],
                |c| {
                    if step.users(c) == 0
                        && (step.turn() == i || !step.task_waiting(step.turn()))
                    {
                        step.set_task_slot(i, c);
                        step.set_turn(step.turn() % N + 1);
                        step.set_task_state(i, 2);
                        Outcome::Taken
                    } else {
                        Outcome::Blocked
                    }
                },
            )
        },
    };

    /// `waiting -> idle DO turn := turn = i ? turn mod N + 1 : turn`
    const TASK_WAITING_TO_IDLE: Arrow = Arrow {
        source: 1,
        target: 0,
        take: |step, [i], _| {
            step.set_turn(
                if step.turn() == i { step.turn() % N + 1 } else { step.turn() },
            );
            step.set_task_state(i, 0);
            Outcome::Taken
        },
    };

    /// `FAIR using -> idle DO slot := 1`
    const TASK_USING_TO_IDLE: Arrow = Arrow {
        source: 2,
        target: 0,
        take: |step, [i], _| {
            step.set_task_slot(i, 1);
            step.set_task_state(i, 0);
            Outcome::Taken
        },
    };

    pub const TASK_IDLE_ENTER_WAITING_ROUTE: &[Leg] = &[
        Leg {
            onward: &[TASK_IDLE_TO_WAITING],
            last: &[],
        },
    ];

    pub const TASK_IDLE_ACQUIRE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[TASK_IDLE_TO_WAITING],
            last: &[],
        },
        Leg {
            onward: &[TASK_ACQUIRE_ARC],
            last: &[],
        },
    ];

    pub const TASK_BACK_TO_IDLE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[TASK_WAITING_TO_IDLE],
            last: &[],
        },
    ];

    pub const TASK_WAITING_ACQUIRE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[TASK_ACQUIRE_ARC],
            last: &[],
        },
    ];

    pub const TASK_USING_ENTER_IDLE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[TASK_USING_TO_IDLE],
            last: &[],
        },
    ];

    const TASK_WAY_OUT: &[Leg] = &[
        Leg {
            onward: &[TASK_WAITING_TO_IDLE, TASK_USING_TO_IDLE],
            last: &[],
        },
    ];

    pub const TASK_SKELETON: &Skeleton = &Skeleton {
        regions: &[0, 1, 2],
        leave: |runner| runner.retreat(TASK_WAY_OUT),
    };
}

/// What is the same for every program of this kind.
mod runtime {
    use std::borrow::BorrowMut;
    use std::fmt::{Debug, Formatter};
    use std::ops::{Deref, DerefMut};
    use std::future::poll_fn;
    use std::task::{Context, Poll, Waker};
    use std::sync::atomic::AtomicU64;
    use std::sync::atomic::Ordering::{AcqRel, Acquire};
    use std::sync::{Arc, Mutex, PoisonError};
    use std::marker::PhantomData;
    const INDICES: usize = 1;
    const ARGUMENTS: usize = 1;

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

    /// Tries an arc for the value of its parameter that is wanted, or else for each.
    pub fn for_some(
        values: impl IntoIterator<Item = i64>,
        wanted: Option<i64>,
        mut take: impl FnMut(i64) -> Outcome,
    ) -> Outcome {
        let mut outcome = if wanted.is_some() {
            Outcome::Refused
        } else {
            Outcome::Blocked
        };
        for value in values {
            if outcome != Outcome::Taken && wanted.unwrap_or(value) == value {
                outcome = outcome.max(take(value));
            }
        }
        outcome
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
    type Alarm = Waker;

    fn ring(alarm: Alarm) {
        alarm.wake();
    }

    /// A runner that may be among the sleepers, and leaves them however its wait ends. A step wakes
    /// every sleeper that it enables, so one that leaves has taken no wake from another.
    struct Waiting<'a>(&'a mut Runner);

    impl Drop for Waiting<'_> {
        fn drop(&mut self) {
            self.0.link.withdraw();
        }
    }

    impl Runner {
        /// Goes along the legs, and waits wherever it must.
        pub async fn follow(
            &mut self,
            legs: &'static [Leg],
            arguments: &[(usize, i64)],
        ) {
            let mut walk = self.walk_along(legs, arguments);
            if self.advance(&mut walk) != Progress::Over {
                let waiting = Waiting(self);
                poll_fn(|context| waiting.0.poll_walk(&mut walk, context)).await;
            }
        }

        /// Goes as far as it can without waiting, and tells whether that is the end of the legs.
        #[inline(always)]
        #[track_caller]
        pub fn follow_now(
            &mut self,
            legs: &'static [Leg],
            arguments: &[(usize, i64)],
        ) -> bool {
            let mut walk = self.walk_along(legs, arguments);
            self.advance(&mut walk) == Progress::Over
        }

        /// Goes along legs that never wait, and may have no arc from where it is.
        #[inline(always)]
        pub fn retreat(&mut self, legs: &'static [Leg]) {
            if legs.iter().any(|leg| leg.leaves(self.at)) {
                self.follow_now(legs, &[]);
            }
        }

        fn poll_walk(&mut self, walk: &mut Walk, context: &Context) -> Poll<()> {
            loop {
                match self.advance(walk) {
                    Progress::Over => return Poll::Ready(()),
                    Progress::Blocked if self
                        .link
                        .enlist(*walk, context.waker().clone()) => break,
                    Progress::Blocked => {}
                    _ => {
                        context.waker().wake_by_ref();
                        break;
                    }
                }
            }
            Poll::Pending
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

    /// An index that a caller gave.
    #[track_caller]
    pub fn checked_index(index: i64, low: i64, high: i64) -> i64 {
        assert!(
            (low..= high).contains(& index),
            "the index {index} is outside {low}..={high}"
        );
        index
    }

    pub fn count(
        values: impl IntoIterator<Item = i64>,
        holds: impl Fn(i64) -> bool,
    ) -> i64 {
        sum(values, |value| i64::from(holds(value)))
    }

    pub fn sum(values: impl IntoIterator<Item = i64>, term: impl Fn(i64) -> i64) -> i64 {
        values.into_iter().map(term).sum()
    }
}

// Names the whole interface, so that a caller who needs a part gets no warning.
const _: () = {
    let _ = |it: Handles| it.task;
    let _ = Handles::new;
    let _ = (
        TaskIdle::enter_waiting,
        TaskIdle::acquire,
        TaskIdle::try_acquire,
        TaskIdle::acquire_any,
        TaskIdle::try_acquire_any,
        TaskIdle::index,
        TaskIdle::slot,
        TaskIdle::variables,
    );
    let _ = (
        TaskWaiting::acquire,
        TaskWaiting::try_acquire,
        TaskWaiting::acquire_any,
        TaskWaiting::try_acquire_any,
        TaskWaiting::enter_idle,
        TaskWaiting::index,
        TaskWaiting::slot,
        TaskWaiting::variables,
    );
    let _ = (
        TaskUsing::enter_idle,
        TaskUsing::index,
        TaskUsing::slot,
        TaskUsing::variables,
    );
    let _ = (Variables::turn, Variables::task_slot);
};
