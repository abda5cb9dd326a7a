//! The members that sleep, each with the walk that it waits to go on with.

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
