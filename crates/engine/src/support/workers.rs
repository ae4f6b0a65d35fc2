//! All use of threads. Without the `threads` feature there is always one worker.

use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::cost;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Workers {
    count: usize,
}

/// One worker's state, in cache lines that no other worker writes to.
#[derive(Clone, Default)]
#[repr(align(128))]
pub(crate) struct Padded<T>(pub(crate) T);

/// Tasks that workers take one at a time.
pub(crate) struct Queue<I>(Mutex<I>);

impl<I: Iterator> Queue<I> {
    pub(crate) fn new(tasks: I) -> Self {
        Self(Mutex::new(tasks))
    }
}

impl<I: Iterator> Iterator for &Queue<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        lock(&self.0).next()
    }
}

/// A panic in a user's metric reaches the caller through rayon, so poison adds nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Workers {
    /// At most `threads` workers (0 for no limit), for a job of about so many processor cycles.
    pub(crate) fn new(threads: usize, cycles: f64) -> Self {
        if threads == 1 || cycles < cost::WORTH_SHARING {
            return Self { count: 1 };
        }
        #[cfg(feature = "threads")]
        let available = rayon::current_num_threads();
        #[cfg(not(feature = "threads"))]
        let available = 1;
        Self { count: if threads == 0 { available } else { threads.min(available) } }
    }

    pub(crate) fn count(self) -> usize {
        self.count
    }

    /// Cuts `0..len` into one range for each worker.
    pub(crate) fn shares(self, len: usize) -> impl Iterator<Item = Range<usize>> {
        let share = len.div_ceil(self.count);
        (0..self.count).map(move |at| len.min(at * share)..len.min((at + 1) * share))
    }

    /// Calls `fill` on a share of the items for each worker, with the `stride` values of each.
    pub(crate) fn fill<T: Send>(
        self,
        values: &mut [T],
        stride: usize,
        fill: impl Fn(Range<usize>, &mut [T]) + Sync,
    ) {
        let (shares, mut rest) = (self.shares(values.len() / stride), values);
        let parts =
            shares.filter_map(|share| Some((rest.split_off_mut(..share.len() * stride)?, share)));
        self.map(parts, |(values, share)| fill(share, values));
    }

    /// Runs `work` on each item, of which there should be one for each worker.
    pub(crate) fn map<T: Send, R: Send>(
        self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let mut slots = Vec::with_capacity(self.count);
        for item in items {
            slots.push(Mutex::new((Some(item), None)));
        }
        self.each(slots.len(), &|at| {
            let (item, result) = &mut *lock(&slots[at]);
            *result = item.take().map(&work);
        });
        let mut results = Vec::with_capacity(slots.len());
        for slot in &slots {
            results.push(lock(slot).1.take().expect("each item was worked on"));
        }
        results
    }

    /// Runs `work` on each number below `len`. It is not generic, so that rayon's part is compiled only once.
    #[inline(never)]
    fn each(self, len: usize, work: &(dyn Fn(usize) + Sync)) {
        #[cfg(feature = "threads")]
        if self.count > 1 {
            // The caller takes the first itself, and so need not sleep and be woken.
            return rayon::in_place_scope(|scope| {
                (1..len).for_each(|at| scope.spawn(move |_| work(at)));
                (0..len.min(1)).for_each(work);
            });
        }
        (0..len).for_each(work);
    }

    /// Runs `work` on each item. The calling thread is one of the workers, but does `own` first,
    /// and no more if that breaks off.
    pub(crate) fn beside<T: Send>(
        self,
        items: &mut [T],
        work: impl Fn(&mut T) + Sync,
        own: impl FnOnce() -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let queue = Queue::new(items.iter_mut());
        let help = || (&queue).for_each(&work);
        let lead = || {
            own()?;
            help();
            ControlFlow::Continue(())
        };
        #[cfg(feature = "threads")]
        if self.count > 1 {
            return rayon::in_place_scope(|scope| {
                (1..self.count).for_each(|_| scope.spawn(|_| help()));
                lead()
            });
        }
        lead()
    }

    /// Runs `work` once on each worker, all drawing on one queue of tasks.
    pub(crate) fn share<I: Iterator + Send, R: Send>(
        self,
        tasks: I,
        work: impl Fn(&Queue<I>) -> R + Sync,
    ) -> Vec<R> {
        let queue = Queue::new(tasks);
        self.map(0..self.count, |_| work(&queue))
    }

    /// Runs `work` on both items, each with half of the workers.
    pub(crate) fn halve<T: Send, R: Send>(
        self,
        [first, second]: [T; 2],
        work: impl Fn(Self, T) -> R + Sync,
    ) -> [R; 2] {
        if self.count > 1 {
            let halves = [(self.count.div_ceil(2), first), (self.count / 2, second)];
            let results = self.map(halves, |(count, item)| work(Self { count }, item));
            return results.try_into().ok().expect("one for each half");
        }
        [work(self, first), work(self, second)]
    }
}
