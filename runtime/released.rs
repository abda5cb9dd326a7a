//! Those who are to go on once the mutex is free.

/// The first needs no allocation.
struct Released<W> {
    first: Option<W>,
    others: Vec<W>,
}

impl<W> Default for Released<W> {
    fn default() -> Self {
        Released { first: None, others: Vec::new() }
    }
}

impl<W> Released<W> {
    fn add_waiter(&mut self, waiter: W) {
        if self.first.is_none() {
            self.first = Some(waiter);
        } else {
            self.others.push(waiter);
        }
    }

    #[inline]
    fn let_go(self, open: impl FnMut(W)) {
        if let Some(first) = self.first {
            std::iter::once(first).chain(self.others).for_each(open);
        }
    }
}
