//! What a monitor does under its mutex: calls with their actions and retries.

use std::collections::VecDeque;

/// A synch function. It makes the assignments of the first conditional that applies.
type Function = fn(&mut Step) -> Option<Conditional>;

struct Section {
    counter: Option<usize>,
    function: Function,
    next: usize,
    is_first: bool,
}

/// What a conditional has after its assignments.
struct Conditional {
    waits_in: Option<usize>,
    /// From the highest priority down.
    plan: &'static [Choice],
}

/// Branches that are equally good.
struct Choice {
    number: usize,
    branches: &'static [&'static [Action]],
}

struct Action {
    wait_set: usize,
    takes_all: bool,
    /// The assignments of a `WAKE`. A `RETRY` has none.
    wakes: Option<fn(&mut Step)>,
}

/// How a call stands when the mutex is released.
enum Call {
    Passed,
    Waits(Gate),
    NotMade,
}

struct Caller {
    section: usize,
    gate: Option<Gate>,
    /// Its handle has been dropped, and the monitor makes its calls.
    is_orphan: bool,
}

struct Ledger {
    /// It is out of date while the word has the state.
    state: State,
    waiters: [VecDeque<Caller>; Monitor::SETS],
    /// By the place of their `RETRY` in its branch.
    retrying: [VecDeque<Caller>; Monitor::RANKS],
    /// The sections of the orphans whose next call is due.
    orphans: VecDeque<usize>,
    /// For each choice, the branch to try first.
    turns: [usize; Monitor::CHOICES],
    /// By its first section, how many processes a type has, if their number is limited.
    seated: [usize; Monitor::SECTIONS.len()],
    released: Released<Gate>,
}

impl Ledger {
    fn with_state(state: State) -> Ledger {
        Ledger {
            state,
            waiters: std::array::from_fn(|_| VecDeque::new()),
            retrying: std::array::from_fn(|_| VecDeque::new()),
            orphans: VecDeque::new(),
            turns: [0; Monitor::CHOICES],
            seated: [0; Monitor::SECTIONS.len()],
            released: Released::default(),
        }
    }

    /// The conditional that applies, and the state after its assignments.
    fn evaluate(&self, function: Function) -> Option<(Conditional, State)> {
        let mut step = Step::from_state(self.state);
        Some((function(&mut step)?, step.after))
    }

    fn first_call(&mut self, section: usize, may_wait: bool) -> Option<Call> {
        let outcome = self.evaluate(Monitor::SECTIONS[section].function)?;
        let waits = outcome.0.waits_in.is_some();
        if waits && !may_wait {
            return Some(Call::NotMade);
        }
        let gate = waits.then(Gate::closed);
        self.enact(Caller { section, gate: gate.clone(), is_orphan: false }, outcome);
        Some(gate.map_or(Call::Passed, Call::Waits))
    }

    fn withdraw_waiter(&mut self, gate: &Gate) -> bool {
        let is_own =
            |waiter: &Caller| waiter.gate.as_ref().is_some_and(|own| Arc::ptr_eq(&own.0, &gate.0));
        let place_in = |set: usize| Some((set, self.waiters[set].iter().position(is_own)?));
        let Some((set, place)) = (0..Monitor::SETS).find_map(place_in) else { return false };
        let way_out = Monitor::WAYS_OUT[self.waiters[set][place].section][set];
        let outcome = way_out.and_then(|function| self.evaluate(function));
        let (conditional, state) = outcome.expect("a waiter gives up in a state that has no name");
        self.state = state;
        self.take_waiter(set, place);
        self.carry_out(conditional.plan);
        true
    }

    /// Makes the retries that belong to the present call, and then the calls of orphans.
    fn settle(&mut self) {
        loop {
            if let Some(caller) = self.retrying.iter_mut().find_map(VecDeque::pop_front) {
                let outcome = self.evaluate(Monitor::SECTIONS[caller.section].function);
                self.enact(caller, outcome.expect("a retry breaks its section's assertion"));
            } else if let Some(section) = self.orphans.pop_front() {
                self.move_orphan(section);
            } else {
                return;
            }
        }
    }

    /// One that meets no conditional stays where it is.
    fn move_orphan(&mut self, section: usize) {
        if Monitor::SECTIONS[section].is_first {
            self.seated[section] = self.seated[section].saturating_sub(1);
        } else if let Some(outcome) = self.evaluate(Monitor::SECTIONS[section].function) {
            self.enact(Caller { section, gate: None, is_orphan: true }, outcome);
        }
    }

    fn enact(&mut self, caller: Caller, (conditional, state): (Conditional, State)) {
        self.state = state;
        if let Some(set) = conditional.waits_in {
            recount(&mut self.state, Monitor::SECTIONS[caller.section].counter, Some(set));
            self.waiters[set].push_back(caller);
        } else {
            self.send_on(caller);
        }
        self.carry_out(conditional.plan);
    }

    fn send_on(&mut self, caller: Caller) {
        let Section { counter, next, .. } = Monitor::SECTIONS[caller.section];
        recount(&mut self.state, counter, Monitor::SECTIONS[next].counter);
        self.orphans.extend(caller.is_orphan.then_some(next));
        if let Some(gate) = caller.gate {
            self.released.add_waiter(gate);
        }
    }

    /// Puts a waiter back into its section.
    fn take_waiter(&mut self, set: usize, place: usize) -> Option<Caller> {
        let waiter = self.waiters[set].remove(place)?;
        recount(&mut self.state, Some(set), Monitor::SECTIONS[waiter.section].counter);
        Some(waiter)
    }

    fn carry_out(&mut self, plan: &[Choice]) {
        let mut rank = 0;
        for action in plan.iter().find_map(|choice| self.next_branch(choice)).unwrap_or_default() {
            let waiting = self.waiters[action.wait_set].len();
            for _ in 0..if action.takes_all { waiting } else { waiting.min(1) } {
                self.act_on_oldest(action, rank);
            }
            rank += usize::from(action.wakes.is_none());
        }
    }

    fn act_on_oldest(&mut self, action: &Action, rank: usize) {
        if let Some(assign) = action.wakes {
            let mut step = Step::from_state(self.state);
            assign(&mut step);
            self.state = step.after;
        }
        match self.take_waiter(action.wait_set, 0) {
            Some(waiter) if action.wakes.is_some() => self.send_on(waiter),
            waiter => self.retrying[rank].extend(waiter),
        }
    }

    /// The next branch that finds a waiter, round robin.
    fn next_branch(&mut self, &Choice { number, branches }: &Choice) -> Option<&'static [Action]> {
        let finds_waiter = |action: &Action| !self.waiters[action.wait_set].is_empty();
        let mut places =
            (0..branches.len()).map(|ahead| (self.turns[number] + ahead) % branches.len());
        let place = places.find(|&place| branches[place].iter().any(finds_waiter))?;
        self.turns[number] = place + 1;
        Some(branches[place])
    }
}
