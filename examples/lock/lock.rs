//! Synchronization skeletons, exported by synskel.
//!
//! [`Handles::new`] gives a handle for each process. Each state is a type, whose methods
//! are the moves that start there; the process's own work goes between them. A state that
//! is dropped takes its way out. [`start`] gives handles that keep their state at run time
//! instead.
//!
//! Each step loads or stores one sequentially consistent atomic. A process that waits spins
//! and yields, so it must not outrank the thread that it waits for. It reads a guard's
//! variables one by one, and is sure to notice a disjunct only if that one stays true.
//!
//! # What the verdicts assume
//!
//! They are for `N` = 2, as the module is. Every run of the processes is a run of the
//! program, so an invariant that holds needs no assumption. Liveness needs each process to
//! be run again and again, and to go on making moves, except in a state with an arc to
//! itself that has no guard and no assignment. Where the program leaves the start open, the
//! module fixes one.
//!
//! The program assumes this fairness. For an arc, the caller must ask for its move.
//!
//! - `P` is weakly fair.
//!
//! # What was checked
//!
//! - `exclusion` holds.
//!   `AG count(i in 1..N : P[i].critical) <= 1`
//! - `no_starvation` holds.
//!   `forall(i in 1..N : AG (P[i].trying -> AF P[i].critical))`
//! - `exclusive_access` holds.
//!   `count(i in 1..N : P[i].critical) <= 1`
//! - `deadlock_free` holds.
//!   `where no arc is enabled, every process is final`

#![cfg_attr(rustfmt, rustfmt::skip)]

/// The handle of each process.
#[derive(Debug)]
pub struct Handles<T> {
    /// The family `P`, in the order of its indices.
    pub p: [PIdle<T>; 2],
}

impl<T> Handles<T> {
    /// Starts the program in an initial state. Each call makes a new, separate one.
    pub fn new(data: T) -> Self {
        let mut link = runtime::Link::start(program::initialize);
        let data = runtime::Protected::holding(data);
        Self {
            p: link
                .family(
                    program::P_SKELETON,
                    &program::p_members(),
                    |runner| PIdle(runtime::Member::with_data(runner, &data)),
                ),
        }
    }
}

impl<T: Default> Default for Handles<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// A member of `P` in `idle`.
///
/// This is its handle, which any thread may own.
#[derive(Debug)]
pub struct PIdle<T>(runtime::Member<T>);

impl<T> PIdle<T> {
    /// Goes to `trying`.
    #[track_caller]
    pub fn enter_trying(&mut self) -> PTrying<'_, T> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        visit.follow(program::P_IDLE_ENTER_TRYING_ROUTE, &[]);
        PTrying(visit)
    }

    /// Goes through `trying` to `critical`, and waits until it may.
    #[track_caller]
    pub fn lock(&mut self) -> PCritical<'_, T> {
        let mut visit = runtime::Visit::begin(&mut self.0);
        visit.follow(program::P_IDLE_LOCK_ROUTE, &[]);
        PCritical(visit)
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

/// A member of `P` in `trying`.
///
/// When this is dropped, also by a panic, the process goes through `critical` to `idle`. It
/// may have to wait on the way.
#[derive(Debug)]
#[must_use = "it takes its way out when it is dropped"]
pub struct PTrying<'a, T>(runtime::Visit<'a, runtime::Member<T>>);

impl<'a, T> PTrying<'a, T> {
    /// Goes to `critical`, and waits until it may.
    #[track_caller]
    pub fn lock(self) -> PCritical<'a, T> {
        let mut visit = self.0;
        visit.follow(program::P_TRYING_LOCK_ROUTE, &[]);
        PCritical(visit)
    }

    /// Goes to `critical`, if it need not wait.
    #[track_caller]
    pub fn try_lock(self) -> Result<PCritical<'a, T>, Self> {
        self.try_lock_for(std::time::Duration::ZERO)
    }

    /// Like [`Self::try_lock`], but it waits at most so long.
    #[track_caller]
    pub fn try_lock_for(
        self,
        timeout: std::time::Duration,
    ) -> Result<PCritical<'a, T>, Self> {
        let mut visit = self.0;
        let is_made = visit.follow_for(program::P_TRYING_LOCK_ROUTE, &[], timeout);
        if is_made { Ok(PCritical(visit)) } else { Err(Self(visit)) }
    }

    /// Like [`Self::try_lock`], but it waits until the deadline at most.
    #[track_caller]
    pub fn try_lock_until(
        self,
        deadline: std::time::Instant,
    ) -> Result<PCritical<'a, T>, Self> {
        self.try_lock_for(deadline.saturating_duration_since(std::time::Instant::now()))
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

/// A member of `P` in `critical`. It may read and write the data.
///
/// When this is dropped, also by a panic, the process goes to `idle`.
#[derive(Debug)]
#[must_use = "it takes its way out when it is dropped"]
pub struct PCritical<'a, T>(runtime::Visit<'a, runtime::Member<T>>);

impl<T> PCritical<'_, T> {
    /// Goes to `idle`.
    #[track_caller]
    pub fn enter_idle(self) {
        let mut visit = self.0;
        visit.follow(program::P_CRITICAL_ENTER_IDLE_ROUTE, &[]);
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

impl<T> std::ops::Deref for PCritical<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.member.data_in(2)
    }
}

impl<T> std::ops::DerefMut for PCritical<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.member.data_mut_in(2)
    }
}

/// The variables, each as it was when it was first asked for.
pub struct Variables<'a>(runtime::Step<'a>);

impl Variables<'_> {
    /// `turn`
    pub fn turn(&self) -> u8 {
        self.0.turn() as u8
    }
}

/// For each process, a handle that keeps its state at run time and protects no data.
#[derive(Debug)]
pub struct Processes {
    /// The family `P`, in the order of its indices.
    pub p: [P; 2],
}

/// Starts the program in an initial state. Each call makes a new, separate one.
pub fn start() -> Processes {
    let mut link = runtime::Link::start(program::initialize);
    Processes {
        p: link.family(program::P_SKELETON, &program::p_members(), |runner| P { runner }),
    }
}

/// The named states of `P`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PState {
    /// `idle`
    Idle,
    /// `trying`
    Trying,
    /// `critical`
    Critical,
}

/// One member of the family `P`, which keeps its state at run time.
#[derive(Debug)]
pub struct P {
    runner: runtime::Runner,
}

impl P {
    /// The state that it is in.
    pub fn state(&self) -> PState {
        [PState::Idle, PState::Trying, PState::Critical][self.runner.region()]
    }

    /// Its index in the family.
    pub fn index(&self) -> i64 {
        self.runner.indices[0]
    }

    /// Goes from `idle` to `trying`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn idle_to_trying(&mut self) {
        self.runner.follow(program::P_IDLE_ENTER_TRYING_ROUTE, &[]);
    }

    /// Goes from `trying` to `critical`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn trying_to_critical(&mut self) {
        self.runner.follow(program::P_TRYING_LOCK_ROUTE, &[]);
    }

    /// Goes from `critical` to `idle`, and waits until it may. Elsewhere it panics.
    #[track_caller]
    pub fn critical_to_idle(&mut self) {
        self.runner.follow(program::P_CRITICAL_ENTER_IDLE_ROUTE, &[]);
    }

    /// Waits until some arc is enabled, takes the first that is, and tells where it led. It is
    /// `None` where no arc does anything.
    pub fn step(&mut self) -> Option<PState> {
        self.runner
            .can_start(program::P_STEP_ROUTE)
            .then(|| {
                self.runner.follow(program::P_STEP_ROUTE, &[]);
                self.state()
            })
    }
}

/// The variables and the arcs of the program.
mod program {
    use super::runtime::*;
    const N: i64 = 2;
    const TURN: Column<0> = Column {
        first: 0,
        width: 1,
        least: 1,
        extents: [],
    };

    /// Which of the states that others test each member is in.
    const P_STATE: Column<1> = Column {
        first: 1,
        width: 1,
        least: 0,
        extents: [(1, 2)],
    };

    impl Step<'_> {
        pub fn turn(&self) -> i64 {
            self.load_cell(TURN, [])
        }

        fn set_turn(&mut self, value: i64) {
            self.store_cell(TURN, [], value);
        }

        fn p_state(&self, i0: i64) -> i64 {
            self.load_cell(P_STATE, [i0])
        }

        fn set_p_state(&mut self, i0: i64, value: i64) {
            self.store_cell(P_STATE, [i0], value);
        }

        fn p_idle(&self, i: i64) -> bool {
            self.p_state(i) == 0
        }
    }

    pub fn initialize(_step: &mut Step) {}

    pub fn p_members() -> Vec<Indices> {
        let mut members = Vec::new();
        for i in 1..=N {
            members.push([i]);
        }
        members
    }

    /// `idle -> trying#1`
    const P_IDLE_TO_TRYING_1: Arrow = Arrow {
        source: 0,
        target: 1,
        take: |step, [i], _| {
            step.set_p_state(i, 1);
            Outcome::Taken
        },
    };

    /// `trying#1 -> trying#2 DO turn := 3 - i`
    const P_TRYING_1_TO_TRYING_2: Arrow = Arrow {
        source: 1,
        target: 2,
        take: |step, [i], _| {
            step.set_turn(3 - i);
            Outcome::Taken
        },
    };

    /// `trying#2 -> trying#3 WHEN P[3 - i].idle | turn = i`
    const P_TRYING_2_TO_TRYING_3: Arrow = Arrow {
        source: 2,
        target: 3,
        take: |step, [i], _| {
            if step.p_idle(3 - i) || step.turn() == i {
                Outcome::Taken
            } else {
                Outcome::Blocked
            }
        },
    };

    /// `trying#3 -> critical`
    const P_TRYING_3_TO_CRITICAL: Arrow = Arrow {
        source: 3,
        target: 4,
        take: |_, _, _| { Outcome::Taken },
    };

    /// `critical -> idle`
    const P_CRITICAL_TO_IDLE: Arrow = Arrow {
        source: 4,
        target: 0,
        take: |step, [i], _| {
            step.set_p_state(i, 0);
            Outcome::Taken
        },
    };

    pub const P_IDLE_ENTER_TRYING_ROUTE: &[Leg] = &[
        Leg {
            onward: &[P_IDLE_TO_TRYING_1],
            last: &[],
        },
    ];

    pub const P_IDLE_LOCK_ROUTE: &[Leg] = &[
        Leg {
            onward: &[P_IDLE_TO_TRYING_1],
            last: &[],
        },
        Leg {
            onward: &[
                P_TRYING_3_TO_CRITICAL,
                P_TRYING_2_TO_TRYING_3,
                P_TRYING_1_TO_TRYING_2,
            ],
            last: &[],
        },
    ];

    pub const P_TRYING_LOCK_ROUTE: &[Leg] = &[
        Leg {
            onward: &[
                P_TRYING_3_TO_CRITICAL,
                P_TRYING_2_TO_TRYING_3,
                P_TRYING_1_TO_TRYING_2,
            ],
            last: &[],
        },
    ];

    pub const P_CRITICAL_ENTER_IDLE_ROUTE: &[Leg] = &[
        Leg {
            onward: &[P_CRITICAL_TO_IDLE],
            last: &[],
        },
    ];

    pub const P_STEP_ROUTE: &[Leg] = &[
        Leg {
            onward: &[],
            last: &[
                P_IDLE_TO_TRYING_1,
                P_TRYING_1_TO_TRYING_2,
                P_TRYING_2_TO_TRYING_3,
                P_TRYING_3_TO_CRITICAL,
                P_CRITICAL_TO_IDLE,
            ],
        },
    ];

    const P_WAY_OUT: &[Leg] = &[
        Leg {
            onward: &[
                P_CRITICAL_TO_IDLE,
                P_TRYING_3_TO_CRITICAL,
                P_TRYING_2_TO_TRYING_3,
                P_TRYING_1_TO_TRYING_2,
            ],
            last: &[],
        },
    ];

    pub const P_SKELETON: &Skeleton = &Skeleton {
        regions: &[0, 1, 1, 1, 2],
        leave: |runner| runner.retreat(P_WAY_OUT),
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
    use std::cell::RefCell;
    use std::sync::Arc;
    use std::sync::atomic::AtomicI64;
    use std::sync::atomic::Ordering::SeqCst;
    use std::cell::UnsafeCell;
    use std::marker::PhantomData;
    const INDICES: usize = 1;
    const ARGUMENTS: usize = 0;
    type Sharing<T> = T;
    const WORDS: usize = 0;
    const REGISTERS: usize = 3;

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

    /// It has two cache lines to itself, since processors fetch them in pairs.
    #[repr(align(128))]
    struct Register(AtomicI64);

    /// The registers, and a member's private variables before and after an arc.
    pub struct Step<'a> {
        registers: &'a [Register],
        /// What the arc has loaded, so that a test that names a variable twice sees one value.
        loaded: RefCell<Vec<(usize, i64)>>,
        before: State,
        after: State,
    }

    impl Step<'_> {
        #[inline]
        pub fn load_cell<const D: usize>(
            &self,
            column: Column<D>,
            indices: [i64; D],
        ) -> i64 {
            let (place, mut loaded) = (column.offset(indices), self.loaded.borrow_mut());
            let known = loaded
                .iter()
                .find(|&&(other, _)| other == place)
                .map(|&(_, value)| value);
            known
                .unwrap_or_else(|| {
                    let value = self
                        .registers[place]
                        .0
                        .load(SeqCst)
                        .wrapping_add(column.least);
                    loaded.push((place, value));
                    value
                })
        }

        /// To store back what was loaded would undo another member's write.
        #[inline]
        pub fn store_cell<const D: usize>(
            &mut self,
            column: Column<D>,
            indices: [i64; D],
            value: i64,
        ) {
            let place = column.offset(indices);
            if !self.loaded.get_mut().contains(&(place, value)) {
                self.registers[place].0.store(value.wrapping_sub(column.least), SeqCst);
            }
        }

        #[inline]
        pub fn commit(&mut self) {
            self.before = self.after;
            self.loaded.get_mut().clear();
        }
    }

    /// One member's access to the variables.
    pub struct Link {
        registers: Arc<Vec<Register>>,
        private: State,
        /// The room for a step's loads, which is kept from step to step.
        room: Vec<(usize, i64)>,
    }

    impl Link {
        pub fn start(assign: fn(&mut Step)) -> Link {
            let blank = || Register(AtomicI64::new(0));
            let registers = Arc::new(
                std::iter::repeat_with(blank).take(REGISTERS).collect(),
            );
            let mut link = Link {
                registers,
                private: State::BLANK,
                room: Vec::new(),
            };
            let mut step = link.snapshot();
            assign(&mut step);
            link.private = step.after;
            link
        }

        fn for_next_member(&mut self) -> Link {
            Link {
                registers: Arc::clone(&self.registers),
                private: self.private,
                room: Vec::new(),
            }
        }

        #[inline]
        fn snapshot(&self) -> Step<'_> {
            let (before, after) = (self.private, self.private);
            Step {
                registers: &self.registers,
                loaded: RefCell::default(),
                before,
                after,
            }
        }

        /// Takes the arcs of the walk while they are enabled.
        #[inline(always)]
        fn take_arcs(&mut self, walk: &mut Walk) -> Progress {
            let loaded = RefCell::new(std::mem::take(&mut self.room));
            let mut step = Step { loaded, ..self.snapshot() };
            let progress = walk.run(&mut step);
            step.commit();
            (self.private, self.room) = (step.after, step.loaded.into_inner());
            progress
        }

        /// A store wakes nobody, so a member can only let others run.
        fn sleep(&self, _walk: Walk, _longest: Option<Duration>) {
            yield_now();
        }
    }

    #[derive(Clone, Copy, PartialEq)]
    struct State([u64; WORDS]);

    impl State {
        const BLANK: State = State([0; WORDS]);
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
    let _ = |it: Handles<()>| it.p;
    let _ = Handles::<()>::new;
    let _ = (
        PIdle::<()>::enter_trying,
        PIdle::<()>::lock,
        PIdle::<()>::index,
        PIdle::<()>::variables,
    );
    let _ = (
        PTrying::<()>::lock,
        PTrying::<()>::try_lock,
        PTrying::<()>::try_lock_for,
        PTrying::<()>::try_lock_until,
        PTrying::<()>::index,
        PTrying::<()>::variables,
    );
    let _ = (
        PCritical::<()>::enter_idle,
        PCritical::<()>::index,
        PCritical::<()>::variables,
    );
    let _ = Variables::turn;
    let _ = |it: Processes| it.p;
    let _ = start;
    let _ = (PState::Idle, PState::Trying, PState::Critical);
    let _ = (
        P::state,
        P::index,
        P::idle_to_trying,
        P::trying_to_critical,
        P::critical_to_idle,
        P::step,
    );
};
