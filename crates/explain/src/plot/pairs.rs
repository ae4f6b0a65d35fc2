use closepairs::{Pair, Points};

use super::MOST;
use super::classes::{Classes, LEGEND_HEIGHT};
use super::density::Density;
use crate::axes::frame;
use crate::canvas::{Canvas, Xy, bounds, document, text};
use crate::mark::{Mark, Pen};
use crate::words::{many, number};

const WIDTH: f64 = 960.0;

/// The room for the axes: on the left, above, on the right and below.
const MARGINS: [f64; 4] = [110.0, 40.0, 40.0, 105.0];

/// Points, with the pairs that were found among them. The file stays small however many there are:
/// many points become a map of their density, and only the closest pairs are drawn.
#[derive(Clone, Debug)]
pub struct PairPlot {
    /// One or two.
    sets: Vec<Vec<Xy>>,
    axes: [&'static str; 2],
    dimension: usize,
    subject: Subject,
    /// The pairs that are drawn, of so many.
    drawn: Vec<Pair>,
    pairs: usize,
}

#[derive(Clone, Debug, PartialEq)]
enum Subject {
    Closest,
    Farthest,
    Neighbors,
    Tree,
    /// An answer for each point of the first set.
    Classes(Classes),
    /// The points of each, the largest first.
    Groups(Vec<Vec<u32>>),
}

impl PairPlot {
    /// Shows the first two coordinates. The pairs are within `points`, or between them and `others`.
    pub fn new(points: &Points, others: Option<&Points>) -> Self {
        let flatten = |points: &Points| {
            let mut scratch = Vec::new();
            let place = |at: usize| match *points.read(at..at + 1, &mut scratch) {
                [x, y, ..] => [x, y],
                ref line => [line[0], 0.0],
            };
            (0..points.len()).map(place).collect()
        };
        let sets = [Some(points), others].into_iter().flatten().map(flatten).collect();
        Self {
            sets,
            axes: ["x", "y"],
            dimension: points.dimension(),
            subject: Subject::Closest,
            drawn: Vec::new(),
            pairs: 0,
        }
    }

    /// Takes the coordinates as latitude and longitude, and puts north at the top.
    #[must_use]
    pub fn as_map(mut self) -> Self {
        let turn = |[north, east]: Xy| [(east + 180.0).rem_euclid(360.0) - 180.0, north];
        self.sets.iter_mut().flatten().for_each(|place| *place = turn(*place));
        Self { axes: ["longitude", "latitude"], ..self }
    }

    /// Of too many pairs, draws the farthest.
    #[must_use]
    pub fn of_farthest(self) -> Self {
        Self { subject: Subject::Farthest, ..self }
    }

    /// Takes each pair as a point and its neighbour, and draws only the lines.
    #[must_use]
    pub fn of_neighbors(self) -> Self {
        Self { subject: Subject::Neighbors, ..self }
    }

    /// Takes the pairs as the edges of a spanning tree, and draws only the lines.
    #[doc(hidden)]
    #[must_use]
    pub fn of_tree(self) -> Self {
        Self { subject: Subject::Tree, ..self }
    }

    /// Draws which points are kept, given for each the one that stands for it.
    #[doc(hidden)]
    pub fn set_kept(&mut self, kept: &[u32]) {
        self.subject = Subject::Classes(Classes::of_kept(kept));
    }

    /// Draws the cluster of each point, where `None` is noise.
    #[doc(hidden)]
    pub fn set_clusters(&mut self, clusters: &[Option<u32>]) {
        self.subject = Subject::Classes(Classes::of_clusters(clusters));
    }

    /// Draws how many neighbours each point of the first set has.
    #[doc(hidden)]
    pub fn set_counts(&mut self, counts: &[u32]) {
        self.subject = Subject::Classes(Classes::of_counts(counts));
    }

    /// Draws groups in place of pairs. Each member is its group and its point, and those of one
    /// group follow each other.
    pub fn set_groups(&mut self, members: &[(u32, u32)]) {
        let points = |run: &[(u32, u32)]| Vec::from_iter(run.iter().map(|member| member.1));
        let mut groups = Vec::from_iter(members.chunk_by(|a, b| a.0 == b.0).map(points));
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        self.subject = Subject::Groups(groups);
    }

    /// Adds some of the pairs.
    pub fn add(&mut self, pairs: &[Pair]) {
        self.pairs += pairs.len();
        for batch in pairs.chunks(16 * MOST) {
            self.drawn.extend_from_slice(batch);
            if self.drawn.len() > MOST {
                self.drawn.select_nth_unstable_by_key(MOST, |pair| self.subject.order(pair));
                self.drawn.truncate(MOST);
            }
        }
    }

    /// The picture as an SVG file. A pair that `wraps` round a periodic box gets no line.
    ///
    /// # Panics
    /// If a pair is not of these points.
    pub fn svg(&self, wraps: impl Fn(&Pair) -> bool) -> String {
        let [low, high] = bounds(self.sets.iter().flatten().copied());
        let aspect = (high[1] / 2.0 - low[1] / 2.0) / (high[0] / 2.0 - low[0] / 2.0);
        let width = WIDTH - MARGINS[0] - MARGINS[2];
        let height = if aspect.is_nan() {
            200.0
        } else {
            (60.0 + (width - 60.0) * aspect).clamp(200.0, width).round()
        };
        let canvas = Canvas::new([low, high], [width, height]);

        let (mut body, points) = (String::new(), self.sets.iter().map(Vec::len).sum());
        let classes =
            if let Subject::Classes(classes) = &self.subject { Some(classes) } else { None };
        let map = |set: &[Xy], colour| Density::new(&canvas, set.iter().copied()).shaded(colour);
        let looks = [(Mark::Dot, "ink"), (Mark::Triangle, "blue")];
        for (set, (mark, colour)) in self.sets.iter().zip(looks).filter(|_| classes.is_none()) {
            match points {
                ..=MOST => body.extend(set.iter().map(|&point| mark.at(canvas.place(point), 0.6))),
                _ => body += &map(set, colour),
            }
        }
        let (found, mut title) = match &self.subject {
            Subject::Classes(classes) => {
                let (first, title) = (classes.draw(&canvas, &self.sets[0]), classes.title.clone());
                match self.sets.get(1) {
                    // The classes use up the marks.
                    Some(second) => (map(second, "red") + &first, title + ", among the red ones"),
                    None => (first, title),
                }
            }
            Subject::Groups(groups) => self.groups(&canvas, groups, points),
            _ => self.lines(&canvas, points, wraps),
        };
        if self.dimension > 2 {
            title += &format!("; 2 of {} axes", self.dimension);
        }
        let names = if self.dimension == 1 { [self.axes[0], ""] } else { self.axes };
        body += &(found + &frame(&canvas, names, self.is_map()));
        let (baseline, below) =
            (height + MARGINS[3] - 18.0, classes.map_or(0.0, |_| LEGEND_HEIGHT));
        body += &text("cp-name", [width / 2.0, baseline], "middle", &title);
        body.extend(classes.map(|classes| classes.legend([width / 2.0, baseline + below])));
        let body = format!(r#"<g transform="translate({} {})">{body}</g>"#, MARGINS[0], MARGINS[1]);
        // What the axes show, for those who cannot see them.
        let range = |axis: usize| {
            format!("{} from {} to {}", self.axes[axis], number(low[axis]), number(high[axis]))
        };
        let ranges = Vec::from_iter((0..self.dimension.min(2)).map(range)).join(", ");
        document(
            [WIDTH, height + MARGINS[1] + MARGINS[3] + below],
            &format!("{title}; {ranges}"),
            &body,
        )
    }

    fn is_map(&self) -> bool {
        self.axes[0] == "longitude"
    }

    /// The pairs, and the title.
    fn lines(
        &self,
        canvas: &Canvas,
        points: usize,
        wraps: impl Fn(&Pair) -> bool,
    ) -> (String, String) {
        let mut drawn = self.drawn.clone();
        drawn.sort_unstable_by_key(|pair| self.subject.order(pair));
        let ends = |pair: &Pair| [self.sets[0][pair.i()], self.sets[self.sets.len() - 1][pair.j()]];
        // Between far places a line is no route, and only says which two belong together.
        let dateline = |[a, b]: &[Xy; 2]| {
            self.is_map() && self.subject != Subject::Farthest && (a[0] - b[0]).abs() > 180.0
        };
        let lines =
            drawn.iter().filter(|pair| !wraps(pair)).map(ends).filter(|ends| !dateline(ends));
        let (radius, width) = if drawn.len() > 100 { (4.0, 1.5) } else { (9.0, 3.0) };
        let mut body = format!(
            "<style>.cp-found path {{ stroke-width: {width}px; }}</style><g class=\"cp-found\">"
        );
        body += &canvas.lines(Pen::Answer, lines);
        let (noun, some) = match self.subject {
            Subject::Neighbors => ("link", format!("the {} are drawn", many(MOST, "longest link"))),
            Subject::Tree => ("edge", format!("the {} are drawn", many(MOST, "longest edge"))),
            Subject::Farthest => {
                ("pair", format!("the {} are ringed", many(MOST, "farthest pair")))
            }
            _ => ("pair", format!("the {} are ringed", many(MOST, "closest pair"))),
        };
        if !matches!(self.subject, Subject::Neighbors | Subject::Tree) {
            body += &canvas.halos(radius, drawn.iter().flat_map(ends));
        }
        let title = format!("{} among {}", many(self.pairs, noun), many(points, "point"));
        (body + "</g>", if drawn.len() < self.pairs { format!("{title}; {some}") } else { title })
    }

    /// A box round each of the largest groups, and the title. Boxes may overlap, so a group's points
    /// also share one of a few marks.
    fn groups(&self, canvas: &Canvas, groups: &[Vec<u32>], points: usize) -> (String, String) {
        let boxed = &groups[..groups.len().min(MOST)];
        let place = |&point: &u32| self.sets[0][point as usize];
        let mut body =
            canvas.areas(Pen::Box, 6.0, boxed.iter().map(|group| bounds(group.iter().map(place))));
        let marks = [Mark::Square, Mark::Triangle, Mark::Diamond, Mark::Cross].into_iter().cycle();
        for (group, mark) in boxed.iter().zip(marks).filter(|_| points <= MOST) {
            body.extend(group.iter().map(|point| mark.at(canvas.place(place(point)), 0.7)));
        }
        let title = format!("{} among {}", many(groups.len(), "group"), many(points, "point"));
        (
            body,
            if boxed.len() < groups.len() {
                format!("{title}; the {} are boxed", many(MOST, "largest group"))
            } else {
                title
            },
        )
    }
}

impl Subject {
    /// The pairs that come first are drawn. A short link would not show among so many points.
    fn order(&self, pair: &Pair) -> (u64, usize, usize) {
        let bits = pair.distance().to_bits();
        (if *self == Self::Closest { bits } else { !bits }, pair.i(), pair.j())
    }
}
