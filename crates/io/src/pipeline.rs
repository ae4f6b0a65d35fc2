//! Work on a sequence of pieces, shared between threads, whose results are used in order.

use std::collections::VecDeque;
use std::sync::{Mutex, mpsc};
use std::thread;

/// So many pieces for each thread are under way at once.
const DEPTH: usize = 3;

/// How many threads to use, given a limit that is 0 if there is none. Asking the system takes
/// longer than reading a small file, so only large work asks.
pub(crate) fn thread_count(limit: usize) -> usize {
    let available = thread::available_parallelism().map_or(1, usize::from);
    if limit == 0 { available } else { limit.min(available) }
}

/// Calls `work` on each piece, and `consume` on each result in the order of the pieces. Only
/// `work` leaves the calling thread, and its panic is passed on.
pub(crate) fn in_order<P: Send, R: Send, E>(
    threads: usize,
    pieces: impl Iterator<Item = P>,
    work: impl Fn(P) -> R + Sync,
    mut consume: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    // Each piece travels with the channel for its result.
    let (queue, tasks) = mpsc::channel::<(P, mpsc::Sender<R>)>();
    let tasks = Mutex::new(tasks);
    let run = |(piece, done): (P, mpsc::Sender<R>)| _ = done.send(work(piece));
    thread::scope(|scope| {
        let (queue, mut pieces, mut waiting) = (queue, pieces.fuse(), VecDeque::new());
        for _ in 1..threads {
            let serve = || std::iter::from_fn(|| tasks.lock().ok()?.recv().ok()).for_each(run);
            // Without this thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, serve);
        }
        loop {
            for piece in pieces.by_ref().take(DEPTH * threads.max(1) - waiting.len()) {
                let (done, result) = mpsc::channel();
                let _ = queue.send((piece, done));
                waiting.push_back(result);
            }
            let Some(next) = waiting.pop_front() else { return Ok(()) };
            let result = loop {
                if let Ok(result) = next.try_recv() {
                    break Ok(result);
                }
                // This thread works too, rather than wait.
                let task = tasks.try_lock().ok().map(|tasks| tasks.try_recv());
                match task {
                    Some(Ok(task)) => run(task),
                    // The piece is in a worker's hands, or a worker is at the queue.
                    _ => break next.recv(),
                }
            };
            // A result goes missing only by a panic, and the scope then panics too.
            let Ok(result) = result else { return Ok(()) };
            consume(result)?;
        }
    })
}

#[cfg(test)]
mod tests {
    use super::in_order;

    #[test]
    fn results_keep_their_order_and_an_error_stops_the_rest() {
        for threads in 0..4 {
            let mut seen = Vec::new();
            let note = |square| (square < 2500).then(|| seen.push(square)).ok_or(square);
            assert_eq!(in_order(threads, 0.., |at: u32| at * at, note), Err(2500));
            assert!(seen.into_iter().eq((0..50).map(|at| at * at)));
        }
    }

    #[test]
    #[should_panic]
    fn a_panic_of_a_worker_is_not_swallowed() {
        let _ = in_order(2, 0..9, |at| assert_ne!(at, 5), Ok::<(), ()>);
    }
}
