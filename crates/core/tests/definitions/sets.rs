//! Joining, cutting and choosing points, in every type of coordinate.

use closepairs_core::prelude::*;

use crate::space;

fn numbered(first: i32, n: i32, dimension: usize) -> Points<'static> {
    Points::from_vec(Vec::from_iter(first..first + n * dimension as i32), dimension).unwrap()
}

fn all(points: &Points) -> Vec<f64> {
    (0..points.len() as u32).flat_map(|at| points.point(at).to_vec()).collect()
}

#[test]
fn two_sets_read_as_one() {
    for dimension in 2..=4 {
        let floats =
            |first, n| Points::from_vec(all(&numbered(first, n, dimension)), dimension).unwrap();
        let (later, expected) = (3 * dimension as i32, all(&numbered(0, 8, dimension)));
        for joined in [
            numbered(0, 3, dimension).chain_in::<()>(numbered(later, 5, dimension)),
            floats(0, 3).chain_in::<()>(floats(later, 5)),
            numbered(0, 3, dimension).followed_by(&floats(later, 5)),
        ] {
            let joined = joined.unwrap();
            let rows =
                |run: std::ops::Range<usize>| &expected[run.start * dimension..run.end * dimension];
            assert_eq!((joined.len(), all(&joined)), (8, expected.clone()));
            assert_eq!(joined.read(2..6, &mut Vec::new()), rows(2..6));
            assert_eq!(all(&joined.run(2..7)), rows(2..7));
            assert_eq!(
                all(&joined.subset(&[7, 2, 5])),
                [rows(7..8), rows(2..3), rows(5..6)].concat()
            );
            assert_eq!(all(&joined.copied_in::<()>()), expected);
        }
    }
}

#[test]
fn sets_must_agree_unless_one_is_empty() {
    let join =
        |first: &Points, second: &Points| first.followed_by(second).map(|all| all.dimension()).ok();
    let (plane, cube, none) = (numbered(1, 2, 2), numbered(1, 2, 3), numbered(0, 0, 5));
    assert_eq!(
        [join(&plane, &cube), join(&none, &cube), join(&plane, &none)],
        [None, Some(3), Some(2)]
    );
    assert_eq!(join(&plane.on_globe().unwrap(), &cube), None);
    assert!(none.is_empty() && !plane.is_empty());
    assert!(space::<f64>(&[], 1, Euclidean).is_empty() && !space(&[1], 1, Euclidean).is_empty());

    // What either set is, both become.
    assert!(plane.followed_by(&plane.clone().into_places()).unwrap().are_places());
    assert!(plane.followed_by(&plane.clone().into_directions().unwrap()).unwrap().are_directions());
}

#[test]
fn a_fault_names_its_point_and_axis() {
    let mut flat = vec![0; 12];
    flat[11] = u64::MAX;
    let error = Points::from_flat(&flat, 3).err();
    assert_eq!(error, Some(Error::UnsignedTooLarge { point: 3, axis: 2, value: u64::MAX }));
    let error = Points::from_flat(&[0.0; 11], 3).err();
    assert_eq!(error, Some(Error::DimensionMismatch { point: 3, expected: 3, found: 2 }));
    assert!(FromFn::new(Points::MAX_LEN, |_, _| 0.0).indices().is_ok());
}
