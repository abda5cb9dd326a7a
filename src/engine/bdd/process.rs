//! The unsafe calls by which the binary fits a limit on its address space, and survives reaching it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use crate::budget::enters_stack_reserve;
use crate::budget::exhaustion::await_watchdog;

/// The system's allocator. Where that fails, the watchdog ends the process before Rust aborts it.
pub struct Allocator;

/// A stack must not overflow inside the system's allocator: the thread would stop with its lock
/// held, and the watchdog could not allocate to print the verdicts.
#[inline(always)]
fn with_stack_to_spare<T>(call: impl FnOnce() -> T) -> T {
    if enters_stack_reserve() {
        await_watchdog();
    }
    call()
}

#[inline(always)]
fn checked(allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let block = with_stack_to_spare(allocate);
    if block.is_null() {
        await_watchdog();
    }
    block
}

// SAFETY: each call goes to `System` unchanged, and the checks neither allocate nor unwind.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(|| unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        with_stack_to_spare(|| unsafe { System.dealloc(block, layout) })
    }
}

/// Under a limit, makes the process reserve less. It does nothing once there is a second thread.
pub fn fit_address_space() {
    #[cfg(target_os = "linux")]
    linux::fit_address_space();
}

#[cfg(target_os = "linux")]
mod linux {
    use nix::libc::{c_int, c_void, siginfo_t};
    use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};

    use super::super::store::STACK_VARIABLE;
    use crate::budget::{address_space, exhaustion, is_end_of_stack, stack_bytes};

    pub fn fit_address_space() {
        let is_alone = || std::fs::read_dir("/proc/self/task").is_ok_and(|all| all.count() == 1);
        let Some(limit) = address_space::LIMIT.filter(|_| is_alone()) else { return };
        // SAFETY: no other thread exists that could read the environment.
        unsafe { std::env::set_var(STACK_VARIABLE, stack_bytes().to_string()) };
        limit_arenas(limit);
        // Rust gives each thread a second stack for this signal. A second fault is fatal.
        let flags = SaFlags::SA_ONSTACK | SaFlags::SA_RESETHAND;
        let action = SigAction::new(SigHandler::SigAction(on_fault), flags, SigSet::empty());
        // SAFETY: the handler only reads a thread-local, sets flags and sleeps.
        let _ = unsafe { sigaction(Signal::SIGSEGV, &action) };
    }

    /// glibc reserves 64 MiB for each thread that allocates. This allows one such arena to a GiB.
    fn limit_arenas(limit: usize) {
        let _arenas = (limit >> 30).clamp(1, 16) as c_int;
        #[cfg(target_env = "gnu")]
        // SAFETY: it only sets a parameter, and no other thread is allocating.
        unsafe {
            nix::libc::mallopt(nix::libc::M_ARENA_MAX, _arenas);
        }
    }

    /// A stack that the limit has made smaller may not hold all that the ceilings allow.
    extern "C" fn on_fault(_: c_int, fault: *mut siginfo_t, _: *mut c_void) {
        // SAFETY: the kernel passes a valid description, which for this signal has an address.
        if is_end_of_stack(unsafe { (*fault).si_addr() }.addr()) {
            exhaustion::await_watchdog();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;
    use crate::budget::{exhaustion::is_exhausted, mark_stack};

    /// Allocates in each frame, and gives the stack that was used when that raised the alarm.
    fn stack_used_at_alarm(base: usize) -> usize {
        let frame = black_box([0u8; 1000]);
        let (used, layout) = (base.abs_diff(frame.as_ptr().addr()), Layout::new::<u64>());
        // SAFETY: the layout is not empty, and the block is freed with it.
        unsafe { Allocator.dealloc(Allocator.alloc(layout), layout) };
        if is_exhausted() || used > 2 << 20 { used } else { black_box(stack_used_at_alarm(base)) }
    }

    #[test]
    fn the_watchdog_is_called_before_the_allocator_can_overflow_the_stack() {
        let descend = || {
            mark_stack(1 << 20);
            stack_used_at_alarm(std::ptr::from_ref(black_box(&[black_box(0u8)])).addr())
        };
        let thread = std::thread::Builder::new().stack_size(4 << 20).spawn(descend);
        let used = thread.unwrap().join().unwrap();
        assert!((1 << 19..(1 << 20) - (1 << 16)).contains(&used), "{used}");
    }
}
