//! Recursion over formulas of any depth.
//!
//! The passes over formulas read best as recursive functions. Each recursive call goes through
//! [`deeper`], which moves on to a fresh stack before the current one can run out.

use std::cell::Cell;

use crate::{Error, Limit, Result};

/// What a pass may use of its caller's stack, whose size is unknown.
const BORROWED: usize = 384 << 10;
const SEGMENT: usize = 16 << 20;
/// What is left of a segment for the frames between two calls of [`deeper`].
const RESERVE: usize = 1 << 20;

thread_local! {
    /// The address at which the running pass began on this stack, and how far from it the pass may go.
    static ROOM: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// Runs `call` with enough stack. Fails only if the system refuses a new one.
pub(crate) fn deeper<T: Send>(call: impl FnOnce() -> T + Send) -> Result<T> {
    match ROOM.get() {
        None => Ok(with_room(BORROWED, call)),
        Some((start, room)) if stack_address().abs_diff(start) < room => Ok(call()),
        Some(_) => on_new_stack(call),
    }
}

fn with_room<T>(room: usize, call: impl FnOnce() -> T) -> T {
    struct Reset;
    impl Drop for Reset {
        fn drop(&mut self) {
            ROOM.set(None);
        }
    }
    ROOM.set(Some((stack_address(), room)));
    let _reset = Reset;
    call()
}

#[cold]
fn on_new_stack<T: Send>(call: impl FnOnce() -> T + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(SEGMENT)
            .spawn_scoped(scope, || with_room(SEGMENT - RESERVE, call))
            .map_err(|_| Error::reached(Limit::Memory, "memory limit reached: the formula is nested too deeply"))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
