//! How an index measures its points.

use std::sync::Arc;

use closepairs_core::metric::{Euclidean, Minkowski};
use closepairs_core::{Error, Points, Result, Space, Unit, to_direction, unit_vector};

use super::ItemMetric;
use super::items::{Shape, conflict};
use crate::data::{Images, PeriodicBox, Scene, invalid};
use crate::support::memory;

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "there is one for an index")]
pub enum Metric {
    Coordinates(Geometry),
    Items(ItemMetric),
}

/// What coordinates stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Positions,
    /// Latitudes and longitudes, which are searched as unit vectors.
    Places(Unit),
    /// Vectors, which are searched at the length 1.
    Directions,
}

/// A metric for coordinates, and a periodic box. It turns the coordinates that the user *gave* into
/// those that are *searched*.
#[derive(Clone, Debug)]
pub struct Geometry {
    pub(super) meaning: Meaning,
    /// Spaces with no points. The first ranks pairs of floats, and the second pairs of integers.
    spaces: [Space<'static>; 2],
    pub(super) cell: Option<PeriodicBox>,
    /// The translations of a skewed cell that can bring a point nearest, the shortest first.
    pub(super) images: Option<Arc<Images>>,
}

fn no_points<T: closepairs_core::Scalar>(dimension: usize) -> Result<Points<'static>> {
    Points::from_vec(Vec::<T>::new(), dimension)
}

impl Metric {
    /// The metric of this name, for points of this shape.
    pub fn named(name: &str, shape: Shape) -> Result<Self> {
        if let Some(metric) = ItemMetric::named(name) {
            return Ok(Self::Items(metric));
        }
        let dimension = if let Shape::Points { dimension, .. } = shape { dimension } else { 1 };
        let points = no_points::<f64>(dimension)?;
        let space = match name {
            "haversine" => Space::new(no_points::<f64>(2)?.into_places(), Euclidean),
            "cosine" => Space::new(points.into_directions()?, Euclidean),
            _ => Space::new(points, name.parse::<Minkowski>()?),
        };
        Geometry::new(space).map(Self::Coordinates)
    }

    /// `None` for a metric of the user's own.
    pub fn name(&self) -> Option<String> {
        let name = match self {
            Self::Items(metric) => return Some(metric.to_string()),
            Self::Coordinates(Geometry { meaning: Meaning::Places(_), .. }) => "haversine",
            Self::Coordinates(Geometry { meaning: Meaning::Directions, .. }) => "cosine",
            Self::Coordinates(geometry) => {
                return Minkowski::new(geometry.spaces[0].exponent()?)
                    .ok()
                    .map(|lp| lp.to_string());
            }
        };
        Some(name.into())
    }

    pub fn geometry(&self) -> Option<&Geometry> {
        match self {
            Self::Coordinates(geometry) => Some(geometry),
            Self::Items(_) => None,
        }
    }

    /// `None` if it measures coordinates.
    #[inline]
    pub fn of_items(&self) -> Option<ItemMetric> {
        if let Self::Items(metric) = self { Some(*metric) } else { None }
    }

    pub fn cell(&self) -> Option<&PeriodicBox> {
        self.geometry()?.cell.as_ref()
    }

    /// The numbers of the periodic box, with commas between them, as `--box` takes them.
    pub fn cell_text(&self) -> Option<String> {
        Some(Vec::from_iter(self.cell()?.numbers().iter().map(|x| format!("{x:?}"))).join(","))
    }

    /// `None` unless it measures places.
    pub fn unit(&self) -> Option<Unit> {
        if let Meaning::Places(unit) = self.geometry()?.meaning { Some(unit) } else { None }
    }

    /// Fails unless it measures places.
    pub fn in_unit(&self, unit: Unit) -> Result<Self> {
        let geometry = self.geometry().ok_or(Error::UnitOffGlobe)?;
        let space = Space::new(geometry.spaces[0].points().clone().in_unit(unit)?, Euclidean);
        Ok(Self::Coordinates(Geometry { meaning: Meaning::Places(unit), ..Geometry::new(space)? }))
    }

    /// The same metric in a periodic box. Fails unless it measures positions.
    pub fn periodic(self, cell: PeriodicBox) -> Result<Self> {
        let Self::Coordinates(geometry) = self else {
            return invalid("the points have no coordinates");
        };
        Scene::new(geometry.spaces[0].clone()).periodic(cell.clone())?.check()?;
        let cell = Some(cell).filter(|cell| !cell.is_open());
        let images = cell.as_ref().filter(|cell| cell.is_skewed()).map(|cell| {
            let mut images = cell.images(f64::INFINITY, true, |_| 0.0);
            images.shortest_first();
            Arc::new(images)
        });
        Ok(Self::Coordinates(Geometry { cell, images, ..geometry }))
    }

    /// The same metric for points of this shape. Fails if it does not measure those.
    pub(super) fn for_shape(self, shape: Shape) -> Result<Self> {
        let (geometry, dimension) = match (&self, shape) {
            (Self::Coordinates(geometry), Shape::Points { dimension, .. }) => (geometry, dimension),
            (Self::Items(metric), _) if metric.measures(shape) => return Ok(self),
            (Self::Coordinates(_) | Self::Items(_), _) => {
                let name = self.name().unwrap_or_else(|| "its metric".into());
                return conflict(format!("{name} does not measure {}", shape.name()));
            }
        };
        let points = match (geometry.meaning, &geometry.cell) {
            (Meaning::Places(_), _) if dimension == 2 => return Ok(self),
            (Meaning::Places(_), _) => return Err(Error::NotGeographic { dimension }),
            (_, Some(cell)) if cell.dimension() != dimension => {
                return invalid(format!(
                    "it has {} dimensions and the points have {dimension}",
                    cell.dimension()
                ));
            }
            _ if geometry.spaces[0].dimension() == dimension => return Ok(self),
            (Meaning::Directions, _) => no_points::<f64>(dimension)?.into_directions()?,
            (Meaning::Positions, _) => no_points::<f64>(dimension)?,
        };
        let spaces = Geometry::new(geometry.spaces[0].with_points(points))?.spaces;
        Ok(Self::Coordinates(Geometry { spaces, ..geometry.clone() }))
    }

    /// Fails unless the other measures alike, in whatever unit.
    pub fn check_against(&self, other: &Self) -> Result<()> {
        match (self.name(), other.name()) {
            _ if std::ptr::eq(self, other) => Ok(()),
            (Some(own), Some(name)) if own != name => {
                conflict(format!("it measures by {own}, and not by {name}"))
            }
            (Some(_), Some(_)) => self.check_cell(other.cell()),
            _ => conflict("it has its own metric, and one without a name cannot be compared"),
        }
    }

    /// Fails unless this is its box.
    pub fn check_cell(&self, cell: Option<&PeriodicBox>) -> Result<()> {
        match self.cell_text() {
            _ if self.cell() == cell.filter(|cell| !cell.is_open()) => Ok(()),
            Some(own) => conflict(format!("it was built in another periodic box, {own}")),
            None => conflict("it was built without a periodic box"),
        }
    }
}

impl Geometry {
    /// The metric of a space, in open space. A metric of the user's own must suit any gap, since
    /// the points that will come are not known.
    pub fn new(space: Space<'static>) -> Result<Self> {
        let (points, dimension) = (space.points(), space.dimension());
        let meaning = match (points.is_on_globe(), points.are_directions()) {
            (true, _) => Meaning::Places(Unit::default()),
            (_, true) => Meaning::Directions,
            _ => Meaning::Positions,
        };
        let mut spaces = [space.clone(), space.clone()];
        if meaning == Meaning::Positions {
            spaces = [no_points::<f64>(dimension)?, no_points::<i64>(dimension)?]
                .map(|points| space.with_points(points));
            for gap in [1.0, 1e4, 1e8, 1e12].into_iter().filter(|_| space.exponent().is_none()) {
                let corners = [vec![0.0; dimension], vec![gap; dimension]];
                space.with_points(Points::from_rows(&corners)?).check()?;
            }
        }
        Ok(Self { meaning, spaces, cell: None, images: None })
    }

    /// What ranks the pairs, if both sets were given as integers or if not.
    #[inline]
    pub(super) fn space(&self, are_integers: bool) -> &Space<'static> {
        let keeps_integers = || self.cell.as_ref().is_none_or(PeriodicBox::keeps_integers);
        &self.spaces[usize::from(are_integers && keeps_integers())]
    }

    /// Whether pairs rank by the straight line between their searched coordinates.
    #[inline]
    pub(super) fn is_euclidean(&self) -> bool {
        self.meaning != Meaning::Positions || self.spaces[0].exponent() == Some(2.0)
    }

    /// Whether the points are searched as they were given.
    pub(super) fn leaves_alone(&self, points: &Points) -> bool {
        self.meaning == Meaning::Positions
            && self.cell.as_ref().is_none_or(|cell| cell.holds_all(points))
    }

    /// Places on the globe, directions, or else the points themselves.
    fn meant<'p>(&self, points: Points<'p>) -> Result<Points<'p>> {
        match self.meaning {
            Meaning::Places(unit) if points.is_on_globe() => points.in_unit(unit),
            Meaning::Places(_) if points.is_empty() => Ok(self.spaces[0].points().clone()),
            Meaning::Places(unit) => {
                memory::require::<f64>(5 * points.len());
                points.on_globe()?.in_unit(unit)
            }
            _ if points.is_on_globe() || points.are_places() => {
                conflict("it does not hold places, and these are places on the globe")
            }
            Meaning::Directions => {
                memory::require::<f64>(4 * points.len());
                points.into_directions()
            }
            Meaning::Positions if points.are_directions() => {
                conflict("it does not measure by cosine, and these are directions")
            }
            Meaning::Positions => Ok(points),
        }
    }

    /// The coordinates that are searched. Fails if some point has none.
    pub(super) fn searched<'p>(&self, given: &'p Points) -> Result<Points<'p>> {
        let points = self.meant(given.run(0..given.len()))?;
        let wrapped = self.cell.as_ref().map(|cell| cell.wrap(&points)).transpose()?;
        Ok(wrapped.flatten().unwrap_or(points))
    }

    /// The same for one point, in place.
    #[inline]
    pub(super) fn prepare(&self, point: &mut Vec<f64>) -> Result<()> {
        match (self.meaning, &self.cell) {
            (Meaning::Positions, None) => {}
            (Meaning::Positions, Some(cell)) => {
                if !cell.move_inside(point) {
                    return invalid("the point is too far from the cell to be wrapped precisely");
                }
            }
            (Meaning::Directions, _) => to_direction(0, point)?,
            (Meaning::Places(_), _) => {
                let vector = unit_vector(0, point[0], point[1])?;
                point.clear();
                point.extend(vector);
            }
        }
        Ok(())
    }

    /// One set or two, for a search that uses no index.
    pub fn scene<'p>(&self, first: Points<'p>, second: Option<Points<'p>>) -> Result<Scene<'p>> {
        memory::guard(|| {
            let scene = Scene::new(self.spaces[0].with_points(self.meant(first)?));
            let second = second.map(|points| self.meant(points)).transpose()?;
            let scene = second.into_iter().try_fold(scene, Scene::paired_with)?;
            self.cell.iter().cloned().try_fold(scene, Scene::periodic)
        })
    }
}
