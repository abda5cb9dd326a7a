//! The protected data. This is all the `unsafe` code of a module.
//!
//! The module defines `Sharing<T>`: it is `T`, or `Arc<T>` if several members may read at once.

use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::sync::Arc;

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
