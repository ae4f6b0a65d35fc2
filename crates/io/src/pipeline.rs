//! Work on a sequence of pieces, shared between threads, whose results are used in order.

use std::sync::mpsc;
use std::thread;

/// Pieces in the hands of one worker: one to work on, and one waiting.
const DEPTH: usize = 2;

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
    thread::scope(|scope| {
        let start = |_| {
            let ((to_worker, tasks), (done, from_worker)) = (mpsc::channel(), mpsc::channel());
            let work = &work;
            let serve = move || tasks.into_iter().try_for_each(|piece| done.send(work(piece)));
            thread::Builder::new().spawn_scoped(scope, serve).ok().map(|_| (to_worker, from_worker))
        };
        let workers: Vec<_> = (0..threads).take_while(|_| threads > 1).map_while(start).collect();
        let mut pieces = pieces.fuse();
        if workers.is_empty() {
            return pieces.try_for_each(|piece| consume(work(piece)));
        }
        let (mut sent, mut received) = (0, 0);
        loop {
            for piece in pieces.by_ref().take(received + DEPTH * workers.len() - sent) {
                let _ = workers[sent % workers.len()].0.send(piece);
                sent += 1;
            }
            if received == sent {
                return Ok(());
            }
            // A worker hangs up only by panicking, and the scope then panics too.
            let Ok(result) = workers[received % workers.len()].1.recv() else { return Ok(()) };
            received += 1;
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
    #[should_panic(expected = "panicked")]
    fn a_panic_of_a_worker_is_not_swallowed() {
        let _ = in_order(2, 0..9, |at| assert_ne!(at, 5), Ok::<(), ()>);
    }
}
