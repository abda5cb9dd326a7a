//! A step on a copy of all variables.

use std::marker::PhantomData;

/// The variables before and after an arc, so that its assignments are simultaneous.
pub struct Step<'a> {
    before: State,
    after: State,
    link: PhantomData<&'a Link>,
}

impl Step<'_> {
    #[inline]
    fn from_state(state: State) -> Self {
        Step { before: state, after: state, link: PhantomData }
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
