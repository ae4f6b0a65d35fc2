use crate::{Error, Result, reserve_pairs, select};

/// Keeps the k smallest items of a stream, in O(k) space and amortised O(1) time an item.
///
/// Items gather until there are 2k; a linear-time selection then drops the larger half.
///
/// ```
/// let mut best = closepairs_core::TopK::new(2, 5)?;
/// [5, 1, 4, 2, 3].into_iter().for_each(|item| best.offer(item));
/// assert_eq!(best.into_sorted(), [1, 2]);
/// # Ok::<(), closepairs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TopK<T> {
    k: usize,
    items: Vec<T>,
    threshold: Option<T>,
}

impl<T: Ord + Copy> TopK<T> {
    /// A buffer for the `k` smallest of at most `available` items. It is never larger than those
    /// can fill. Fails if there is no memory for it.
    pub fn new(k: usize, available: u64) -> Result<Self> {
        let pairs = available.min(k as u64);
        let items = reserve_pairs(available.min(pairs.saturating_mul(2)))
            .map_err(|_| Error::AnswerTooLarge { pairs })?;
        Ok(Self { k: pairs as usize, items, threshold: None })
    }

    /// Considers one more item.
    #[inline]
    pub fn offer(&mut self, item: T) {
        if self.k > 0 && self.threshold.is_none_or(|threshold| item < threshold) {
            self.items.push(item);
            if self.items.len() == 2 * self.k {
                self.tighten();
            }
        }
    }

    /// An item that k kept items do not exceed, once one is known. It only ever falls.
    #[inline]
    pub fn threshold(&self) -> Option<T> {
        self.threshold
    }

    /// Drops all but the k smallest so far, in O(k) time, and makes the threshold the k-th.
    pub fn tighten(&mut self) {
        if self.k > 0 && self.items.len() >= self.k {
            self.threshold = Some(*select::nth(&mut self.items, self.k - 1, T::cmp));
            self.items.truncate(self.k);
        }
    }

    /// The k smallest items, in no promised order.
    pub fn into_unsorted(mut self) -> Vec<T> {
        self.tighten();
        self.items
    }

    /// The k smallest items, smallest first.
    pub fn into_sorted(self) -> Vec<T> {
        let mut items = self.into_unsorted();
        items.sort_unstable();
        items
    }
}
