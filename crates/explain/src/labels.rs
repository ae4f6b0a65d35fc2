//! The small names beside the points.

use crate::canvas::{Area, Xy, text};
use crate::frame::SIDE;

/// The size of a letter, and the room that a point's mark takes around it.
const LETTER: Xy = [10.0, 13.0];
const MARK: f64 = 6.0;

/// Each name goes to the first corner of its point where it covers no other point or name, and is
/// left out if there is none.
pub(crate) fn place(places: &[Xy], names: &[String]) -> Vec<String> {
    let around = |place: &Xy| [-MARK, MARK].map(|shift| place.map(|x| x + shift));
    let mut taken = Vec::from_iter(places.iter().map(around));
    let label = |(&[x, y], name): (&Xy, &String)| {
        let [width, height] = [LETTER[0] * name.chars().count() as f64, LETTER[1]];
        let corner = |(is_right, is_above): (bool, bool)| {
            let left = if is_right { x + 8.0 } else { x - 8.0 - width };
            let top = if is_above { y - 4.0 - height } else { y + 4.0 };
            (is_right, [[left, top], [left + width, top + height]])
        };
        let is_free = |[low, high]: &Area| {
            let meets =
                |other: &Area| (0..2).all(|at| low[at] < other[1][at] && other[0][at] < high[at]);
            (0..2).all(|axis| low[axis] >= 0.0 && high[axis] <= SIDE) && !taken.iter().any(meets)
        };
        let corners = [(true, true), (false, true), (true, false), (false, false)].map(corner);
        let (is_right, area @ [[left, _], [right, bottom]]) =
            corners.into_iter().find(|corner| is_free(&corner.1))?;
        taken.push(area);
        let (x, anchor) = if is_right { (left, "start") } else { (right, "end") };
        Some(text("cp-label", [x, bottom], anchor, name))
    };
    places.iter().zip(names).map(label).map(Option::unwrap_or_default).collect()
}

#[test]
fn a_name_makes_way_for_the_edge_and_for_other_points() {
    let places = [[595.0, 300.0], [100.0, 100.0], [115.0, 90.0], [-50.0, 0.0]];
    let labels = place(&places, &["ab"; 4].map(String::from));
    let is_on_the_left = Vec::from_iter(labels.iter().map(|label| label.contains("\"end\"")));
    assert_eq!((&is_on_the_left[..3], &*labels[3]), (&[true, true, false][..], ""));
}
