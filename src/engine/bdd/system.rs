//! The unsafe calls by which the binary fits a limit on its address space, and survives reaching it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use crate::budget::exhaustion::await_overseer;

/// The system's allocator. Where that fails, the overseer ends the process before Rust aborts it.
pub struct Allocator;

#[inline(always)]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        await_overseer();
    }
    block
}

// SAFETY: each call goes to `System` unchanged, and `checked` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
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
            exhaustion::await_overseer();
        }
    }
}
