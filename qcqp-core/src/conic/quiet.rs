//! Calling code that may panic, without the panic reaching the caller or the terminal.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static EXPECTED: Cell<bool> = const { Cell::new(false) };
}

/// The result of `call`, or `None` if it panicked.
///
/// Rust prints a panic before it can be caught, so the first call wraps the program's panic hook.
/// The wrapper is silent only on a thread that is inside this function.
pub fn catch_quietly<T>(call: impl FnOnce() -> T) -> Option<T> {
    static WRAP_HOOK: Once = Once::new();
    if !std::thread::panicking() {
        WRAP_HOOK.call_once(|| {
            let hook = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !EXPECTED.get() {
                    hook(info);
                }
            }));
        });
    }
    let before = EXPECTED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    EXPECTED.set(before);
    result.ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_none_and_later_ones_are_reported_again() {
        assert_eq!(catch_quietly(|| 1), Some(1));
        assert_eq!(catch_quietly(|| -> u8 { panic!("a failed factorisation") }), None);
        assert!(!EXPECTED.get());
    }
}
