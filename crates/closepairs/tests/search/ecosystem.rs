//! The types of other crates, every integer, pointers, and stored results.

use std::collections::HashSet;
use std::sync::Arc;

use closepairs::{
    Algorithm, Error, LatLon, NeighborList, Neighbors, Pair, PeriodicBox, Point, Points, Search,
    WeightedCount,
};
use ndarray::{Array2, ShapeBuilder, array, s};

const ROWS: [[u8; 3]; 4] = [[0, 0, 0], [120, 4, 1], [3, 4, 12], [120, 7, 5]];

/// The points must read as the first columns of [`ROWS`].
fn check<P: Point>(make: impl Fn([u8; 3]) -> P) {
    let given = ROWS.map(make);
    let points = Points::new(&given).unwrap();
    for (at, row) in (0..).zip(ROWS) {
        assert_eq!(points.point(at), &row.map(f64::from)[..P::DIMENSION]);
    }
    let distance = [0.0, 3.0, 5.0][P::DIMENSION - 1];
    assert_eq!(Search::new(&given).unwrap().closest(), Ok(Some(Pair::new(1, 3, distance))));
}

#[test]
fn the_points_of_other_crates() {
    check(|row| glam::Vec3::from(row.map(f32::from)));
    check(|row| glam::Vec3A::from(row.map(f32::from)));
    check(|[x, y, _]| glam::DVec2::new(x.into(), y.into()));
    check(glam::U8Vec3::from);
    check(|row| nalgebra::Point3::from(row.map(f64::from)));
    check(|[x, y, _]| nalgebra::Vector2::<i32>::new(x.into(), y.into()));
    check(mint::Point3::from);
    check(|[x, y, _]| mint::Vector2 { x, y });
    check(|[x, y, _]| geo_types::Point::<f64>::new(x.into(), y.into()));
    check(|[x, y, _]| geo_types::Coord { x, y });
    let oslo = LatLon::from(geo_types::Point::new(10.75, 59.91));
    assert_eq!(oslo, LatLon { latitude: 59.91, longitude: 10.75 });
}

#[test]
fn contiguous_points_are_borrowed() {
    let (vectors, places) = ([glam::DVec3::X; 2], [nalgebra::Point3::new(1.0, 2.0, 3.0); 2]);
    assert!(std::ptr::eq(Points::new(&vectors).unwrap().point(1), vectors[1].as_ref()));
    assert!(std::ptr::eq(Points::new(&places).unwrap().point(1), places[1].coords.as_slice()));
    let array = Array2::<f64>::zeros((5, 3));
    assert!(std::ptr::eq(
        &Points::from_array(array.slice(s![2.., ..])).unwrap().point(1)[0],
        &array[[3, 0]]
    ));
}

#[test]
fn a_row_is_a_point_in_every_layout() {
    let by_columns = Array2::from_shape_vec((3, 2).f(), vec![1, 3, 5, 2, 4, 6]).unwrap();
    let (wide, reversed) =
        (array![[1, 0, 2], [3, 0, 4], [5, 0, 6]], array![[5, 6], [3, 4], [1, 2]]);
    for view in [by_columns.view(), wide.slice(s![.., ..;2]), reversed.slice(s![..;-1, ..])] {
        let points = Points::from_array(view).unwrap();
        assert_eq!([0, 1, 2].map(|at| points.point(at)), [[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]]);
    }
    let no_axes = Array2::<f32>::zeros((4, 0));
    assert!(matches!(Search::from_array(&no_axes), Err(Error::InvalidDimension { .. })));
}

#[test]
fn every_integer_spans_its_whole_range() {
    macro_rules! span {
        ($($scalar:ty),*) => {$(
            let pair = Search::new(&[<$scalar>::MAX, <$scalar>::MIN]).unwrap().closest().unwrap();
            assert_eq!(pair.unwrap().distance(), 2f64.powi(<$scalar>::BITS as i32) - 1.0);
        )*};
    }
    span!(i8, u8, i16, u16, u32);
    check(|row| row.map(usize::from));
    check(|row| row.map(isize::from));
    let refusal = |value: u64| Search::new(&[[0, 0], [0, value]]).err().map(|why| why.to_string());
    assert_eq!(refusal(1 << 53), None);
    for value in [(1 << 53) + 1, 1 << 63, u64::MAX] {
        assert!(
            refusal(value).unwrap().starts_with(&format!("point 1, axis 1: {value} is beyond"))
        );
    }
}

#[test]
fn a_pointer_is_what_it_points_to() {
    use closepairs::prelude::*;

    check(Box::new);
    check(Arc::new);
    let places = [0.0, 1.0].map(|longitude| LatLon { latitude: 0.0, longitude });
    assert_eq!(
        Search::new(&places.each_ref()).unwrap().closest(),
        Search::new(&places).unwrap().closest()
    );
    let hashes = [[1u8].into(), [7].into()].map(|hash: Box<[u8]>| hash);
    assert_eq!(Search::from_hashes(hashes).unwrap().count_within(2.0), Ok(1));

    // The engine counts copies without listing them, and so must a pointer to it.
    fn count<'a>(algorithm: impl Within<Space<'a>>, space: &Space<'a>) -> u64 {
        algorithm.count_within(space, 1.0).unwrap()
    }
    let copies = Space::new(Points::from_vec(vec![1u8; 1 << 20], 1).unwrap(), Euclidean);
    let engine = Arc::new(closepairs::Engine::new());
    assert_eq!(count(Box::new(&engine), &copies), (1 << 39) - (1 << 19));
    assert_eq!(HashSet::from([Algorithm::AUTO, Algorithm::default(), Algorithm::SALOWE]).len(), 2);
}

/// These texts are what users have stored, and must stay readable.
#[test]
fn results_are_stored_and_read_back() {
    macro_rules! stored {
        ($kind:ty, $value:expr, $text:expr) => {
            assert_eq!(serde_json::to_string(&$value).unwrap(), $text);
            assert_eq!(serde_json::from_str::<$kind>($text).unwrap(), $value);
        };
    }
    let search = Search::new(&[0.0, 1.5, 9.0]).unwrap();
    stored!(Pair, search.closest().unwrap().unwrap(), r#"{"i":0,"j":1,"distance":1.5}"#);
    stored!(WeightedCount, WeightedCount::new(2, 0.5), r#"{"count":2,"weight":0.5}"#);
    stored!(
        LatLon,
        LatLon { latitude: 1.0, longitude: 2.0 },
        r#"{"latitude":1.0,"longitude":2.0}"#
    );
    let table =
        r#"{"rows":3,"columns":1,"padding":3,"indices":[1,0,3],"distances":[1.5,1.5,null]}"#;
    stored!(Neighbors, search.nearest_within(1, 2.0).unwrap(), table);
    for (from, to) in [(r#""rows":3"#, r#""rows":4"#), ("0,3]", "0,2]"), ("[1,", "[7,")] {
        assert!(serde_json::from_str::<Neighbors>(&table.replace(from, to)).is_err(), "{to}");
    }
    let ring = search.periodic(PeriodicBox::rectangular(&[10.0]).unwrap()).unwrap();
    let list =
        r#"{"pairs":[{"i":0,"j":2,"distance":1.0}],"shifts":[-1],"dimension":1,"is_half":true}"#;
    stored!(NeighborList, ring.neighbor_list(1.0).unwrap(), list);
    assert!(serde_json::from_str::<NeighborList>(&list.replace("[-1]", "[]")).is_err());
}
