//! The set of a recursive call, and the marks that keep a pair from being found twice.
//!
//! The two halves of a cut share the ring. In the smaller half the ring's points get a mark, and two
//! points that share a mark are another set's to pair.

use crate::ring::Ring;

/// The marks of the first set, of the second, and of a sample that has been searched already.
const FIRST: u64 = 1;
const SECOND: u64 = 2;
const SAMPLED: u64 = 4;

#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub(crate) point: u32,
    marks: u64,
}

impl Member {
    pub(crate) fn is_marked(self) -> bool {
        self.marks != 0
    }

    #[inline]
    pub(crate) fn shares_a_mark(self, other: Self) -> bool {
        self.marks & other.marks != 0
    }
}

#[derive(Default)]
pub(crate) struct Set {
    /// Cuts keep their order, so a pivot's distances go through the caller's memory in one direction.
    points: Vec<u32>,
    marks: Vec<u64>,
    /// The next mark. A marked half is at most 0.68 of its set, so 2³² points need 57 more.
    next_mark: u64,
}

impl Set {
    /// With two sets, the points of each share a mark from the start. So do those of `sampled`.
    /// Both lists rise.
    pub(crate) fn new(
        points: impl Iterator<Item = u32>,
        split: Option<u32>,
        sampled: &[u32],
    ) -> Self {
        let mut sampled = sampled.iter().peekable();
        let mut set = Self::with_room(points.size_hint().0, 2 * SAMPLED);
        for point in points {
            let side = split.map_or(0, |split| if point < split { FIRST } else { SECOND });
            set.push(Member {
                point,
                marks: side + sampled.next_if_eq(&&point).map_or(0, |_| SAMPLED),
            });
        }
        set
    }

    fn with_room(len: usize, next_mark: u64) -> Self {
        Self { points: Vec::with_capacity(len), marks: Vec::with_capacity(len), next_mark }
    }

    #[inline]
    fn push(&mut self, member: Member) {
        self.points.push(member.point);
        self.marks.push(member.marks);
    }

    pub(crate) fn len(&self) -> usize {
        self.points.len()
    }

    pub(crate) fn points(&self) -> &[u32] {
        &self.points
    }

    #[inline]
    pub(crate) fn members(&self) -> impl Iterator<Item = Member> {
        self.points.iter().zip(&self.marks).map(|(&point, &marks)| Member { point, marks })
    }

    /// `false` if one mark is on every point, or there is none.
    pub(crate) fn has_pairs(&self) -> bool {
        self.members().fold(u64::MAX, |shared, member| shared & member.marks) == 0
    }

    /// How many of the other points share a mark with the last.
    pub(crate) fn sharing_a_mark_with_last(&self) -> usize {
        let own = self.last();
        if own.is_marked() {
            self.members().filter(|&other| own.shares_a_mark(other)).count() - 1
        } else {
            0
        }
    }

    /// Moves a point to the end.
    pub(crate) fn put_last(&mut self, at: usize) {
        let last = self.len() - 1;
        self.points.swap(at, last);
        self.marks.swap(at, last);
    }

    pub(crate) fn last(&self) -> Member {
        Member { point: self.points[self.len() - 1], marks: self.marks[self.len() - 1] }
    }

    pub(crate) fn take_last(&mut self) -> Member {
        let last = self.last();
        self.points.pop();
        self.marks.pop();
        last
    }

    /// Removes the points at distance 0 with the same marks, and their distances. Returns how many.
    pub(crate) fn remove_twins(&mut self, own: Member, distances: &mut Vec<f64>) -> usize {
        let all = std::mem::replace(self, Self::with_room(0, self.next_mark));
        for (member, distance) in all.members().zip(std::mem::take(distances)) {
            if distance != 0.0 || member.marks != own.marks {
                self.push(member);
                distances.push(distance);
            }
        }
        all.len() - self.len()
    }

    /// At least so many of this set's pairs have one point in the ball and one outside the ring.
    pub(crate) fn pairs_across(&self, distances: &[f64], ring: Ring) -> u64 {
        let (mut in_ball, mut outside) = (0, 0);
        for (member, &distance) in self.members().zip(distances) {
            in_ball += u64::from(member.is_marked() & (distance <= ring.inner));
            outside += u64::from(member.is_marked() & (distance > ring.outer));
        }
        ring.ball as u64 * ring.outside as u64 - in_ball * outside
    }

    /// The paper's S₁ ∪ S₂ and S₂ ∪ S₃: the smaller first, with its part of S₂ marked.
    pub(crate) fn halves(self, distances: &[f64], ring: Ring) -> (Self, Self) {
        let mut smaller =
            Self::with_room(ring.ball.min(ring.outside) + ring.ring, self.next_mark << 1);
        let mut larger = Self::with_room(ring.ball.max(ring.outside) + ring.ring, self.next_mark);
        for (member, &distance) in self.members().zip(distances) {
            let (in_ball, is_outside) = (distance <= ring.inner, distance > ring.outer);
            if in_ball == is_outside {
                smaller.push(Member { marks: member.marks + self.next_mark, ..member });
                larger.push(member);
            } else {
                let half =
                    if in_ball == (ring.ball <= ring.outside) { &mut smaller } else { &mut larger };
                half.push(member);
            }
        }
        (smaller, larger)
    }
}
