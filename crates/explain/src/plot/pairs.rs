use closepairs::{Pair, Points};

use crate::canvas::{Canvas, Xy, bounds, document, text};
use crate::mark::{Mark, Pen};
use crate::words::{many, number};

/// The most pairs that are drawn, and the most points that are drawn one by one.
const MOST: usize = 2000;

const WIDTH: f64 = 960.0;

/// The side of a square of the density map.
const PIXEL: usize = 6;

/// Points, with the pairs that were found among them. The file stays small however many there are:
/// many points become a map of their density, and only the closest pairs are drawn.
#[derive(Clone, Debug)]
pub struct PairPlot {
    /// One or two.
    sets: Vec<Vec<Xy>>,
    axes: [&'static str; 2],
    dimension: usize,
    nearest: Vec<Pair>,
    pairs: usize,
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
            nearest: Vec::new(),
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

    /// Adds some of the pairs.
    pub fn add(&mut self, pairs: &[Pair]) {
        self.pairs += pairs.len();
        for batch in pairs.chunks(16 * MOST) {
            self.nearest.extend_from_slice(batch);
            if self.nearest.len() > MOST {
                self.nearest.select_nth_unstable_by_key(MOST, order);
                self.nearest.truncate(MOST);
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
        let height = if aspect.is_nan() {
            200.0
        } else {
            (60.0 + 900.0 * aspect).clamp(200.0, WIDTH).round()
        };
        let canvas = Canvas::new([low, high], [WIDTH, height]);

        let (mut body, points) = (String::new(), self.sets.iter().map(Vec::len).sum());
        for (set, (mark, colour)) in
            self.sets.iter().zip([(Mark::Dot, "ink"), (Mark::Triangle, "blue")])
        {
            match points {
                ..=MOST => body.extend(set.iter().map(|&point| mark.at(canvas.place(point), 0.6))),
                _ => body += &density(&canvas, set, colour),
            }
        }
        let mut nearest = self.nearest.clone();
        nearest.sort_unstable_by_key(order);
        let ends = |pair: &Pair| [self.sets[0][pair.i()], self.sets[self.sets.len() - 1][pair.j()]];
        let dateline =
            |[a, b]: &[Xy; 2]| self.axes[0] == "longitude" && (a[0] - b[0]).abs() > 180.0;
        let lines =
            nearest.iter().filter(|pair| !wraps(pair)).map(ends).filter(|ends| !dateline(ends));
        let (radius, width) = if nearest.len() > 100 { (4.0, 1.5) } else { (9.0, 3.0) };
        body += &format!(
            "<style>.cp-found path {{ stroke-width: {width}px; }}</style><g class=\"cp-found\">"
        );
        body += &(canvas.lines(Pen::Answer, lines)
            + &canvas.halos(radius, nearest.iter().flat_map(ends))
            + "</g>");

        let mut title = format!("{} among {}", many(self.pairs, "pair"), many(points, "point"));
        if nearest.len() < self.pairs {
            title += &format!("; the {} are ringed", many(MOST, "closest pair"));
        }
        let range = |axis: usize| {
            format!("{} from {} to {}", self.axes[axis], number(low[axis]), number(high[axis]))
        };
        let axes = match self.dimension {
            1 => range(0),
            2 => format!("{}, {}", range(0), range(1)),
            all => format!("{}, {}: the first 2 of {all} axes", range(0), range(1)),
        };
        body += &text("cp-name", [WIDTH / 2.0, height + 10.0], "middle", &title);
        body += &text("cp-name", [WIDTH / 2.0, height + 40.0], "middle", &axes);
        document([WIDTH, height + 60.0], &title, &body)
    }
}

fn order(pair: &Pair) -> (u64, usize, usize) {
    (pair.distance().to_bits(), pair.i(), pair.j())
}

/// Squares in four shades, by the logarithm of their number of points. A run of one shade is one stroke.
fn density(canvas: &Canvas, points: &[Xy], colour: &str) -> String {
    let [across, down] = canvas.size.map(|side| side as usize / PIXEL + 1);
    let mut counts = vec![0u32; across * down];
    for &point in points {
        let [x, y] = canvas.place(point).map(|at| at as usize / PIXEL);
        counts[y.min(down - 1) * across + x.min(across - 1)] += 1;
    }
    let fullest = f64::from(counts.iter().fold(1, |a, &b| a.max(b))).ln_1p();
    let shade = |count: u32| (4.0 * f64::from(count).ln_1p() / fullest).ceil().min(4.0) as usize;
    let mut paths = [const { String::new() }; 5];
    for (y, row) in counts.chunks(across).enumerate() {
        let mut x = 0;
        for run in row.chunk_by(|&a, &b| shade(a) == shade(b)) {
            paths[shade(run[0])] += &format!("M{x} {y}.5h{}", run.len());
            x += run.len();
        }
    }
    let path = |(shade, data): (usize, &String)| {
        let style = format!("stroke:var(--{colour});stroke-opacity:.{}", 8 + 9 * shade);
        format!(
            r#"<path transform="scale({PIXEL})" shape-rendering="crispEdges" style="{style}" d="{data}"/>"#
        )
    };
    paths.iter().enumerate().skip(1).map(path).collect()
}
