//! How many threads a product or a factorisation takes.

use std::cell::Cell;

use faer::Par;

/// Threads cost more than they save below about this many multiplications.
const PARALLEL_WORK: usize = 30_000_000;

thread_local! {
    static IS_SEQUENTIAL: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn threads(rows: usize, inner: usize, cols: usize) -> Par {
    let is_small = rows.saturating_mul(inner).saturating_mul(cols) < PARALLEL_WORK;
    if is_small || IS_SEQUENTIAL.get() { Par::Seq } else { faer::get_global_parallelism() }
}

/// Runs `work` with every product and factorisation on the calling thread.
///
/// The checker runs so. Its verdict is then the same on any number of threads, and does not rest on
/// faer's parallel kernels, one release of which gave wrong products.
pub fn on_one_thread<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_SEQUENTIAL.set(self.0);
        }
    }
    let _restore = Restore(IS_SEQUENTIAL.replace(true));
    work()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_work_is_sequential_only_inside_the_call() {
        let large = || threads(1000, 1000, 1000);
        assert_eq!(on_one_thread(|| (on_one_thread(large), large())), (Par::Seq, Par::Seq));
        assert_eq!(large(), faer::get_global_parallelism());
    }
}
