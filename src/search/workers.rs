//! Workers that run side by side, each with a copy of a design.
//!
//! Two threads slow each other down when small blocks of their memory share a cache line, and an allocator keeps only
//! those apart that different threads ask for. So where there is a worker for each thread, it is made on that thread,
//! and stays there.

use std::sync::Mutex;

use rayon::prelude::*;

const UNPOISONED: &str = "a worker that panics ends the search";

fn is_one_for_each_thread(count: usize) -> bool {
    count > 1 && count == rayon::current_num_threads()
}

/// Makes `count` workers for the current thread pool, each from a copy of the `template` and its own number.
pub(super) fn create_workers<P: Clone + Send, W: Send>(
    template: P,
    count: usize,
    make: impl Fn(P, u64) -> W + Sync,
) -> Vec<W> {
    if !is_one_for_each_thread(count) {
        return std::iter::repeat_n(template, count).zip(0..).map(|(copy, number)| make(copy, number)).collect();
    }
    let template = Mutex::new(template);
    rayon::broadcast(|thread| {
        let copy = template.lock().expect(UNPOISONED).clone();
        make(copy, thread.index() as u64)
    })
}

/// Runs `work` on every worker, and returns the results in the workers' order.
pub(super) fn run_in_parallel<W: Send, R: Send>(workers: &mut [W], work: impl Fn(&mut W) -> R + Send + Sync) -> Vec<R> {
    if !is_one_for_each_thread(workers.len()) {
        return workers.par_iter_mut().with_max_len(1).map(work).collect();
    }
    let workers = Vec::from_iter(workers.iter_mut().map(Mutex::new));
    rayon::broadcast(|thread| work(&mut workers[thread.index()].lock().expect(UNPOISONED)))
}
