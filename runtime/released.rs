//! Those who are to go on once the mutex is free.

/// The first needs no allocation.
struct Released<Waiter> {
    first: Option<Waiter>,
    others: Vec<Waiter>,
}

impl<Waiter> Default for Released<Waiter> {
    fn default() -> Self {
        Released { first: None, others: Vec::new() }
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
