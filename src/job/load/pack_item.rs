//! A part to pack that a program holds in memory.

use nalgebra::Point2;

use crate::kernel::Solid;
use crate::pack::Rotation;

/// One kind of part in a [`PackOrder`](crate::PackOrder), which needs no file. Its numbers and its shape are checked
/// when the order's document is made. `examples/pack_in_memory.rs` has a whole program.
///
/// ```
/// use druse::geometry::Vector;
/// use druse::{Job, PackItem, PackOrder, Settings};
///
/// let mut carton = PackItem::cuboid("carton", &[2.0, 1.0, 1.0]);
/// carton.count = 5;
/// let mut order = PackOrder::new(Vector::repeat(2.0));
/// order.items.push(carton);
/// let outcome = Job::new(&order.document()?, &Settings::default())?.run()?;
/// assert_eq!(outcome.packing().unwrap().left_out["carton"], 1);
/// for part in outcome.design().parts() {
///     println!("{} goes to {}", part.name(), part.bounds().min);
/// }
/// # Ok::<(), druse::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PackItem {
    /// The name of its placed parts.
    pub name: String,
    /// How many there are. Default: 1.
    pub count: usize,
    /// What placing one gains. Default: its volume, area or length.
    pub value: Option<f64>,
    /// Default: 0.
    pub weight: f64,
    /// How it may be turned. Default: as the order says.
    pub rotation: Option<Rotation>,
    pub(super) shape: ItemShape,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum ItemShape {
    Cuboid(Vec<f64>),
    /// With its holes.
    Outline(Vec<Point2<f64>>, Vec<Vec<Point2<f64>>>),
    Solid(Box<Solid>),
}

impl PackItem {
    fn new(name: &str, shape: ItemShape) -> Self {
        Self { name: name.to_owned(), count: 1, value: None, weight: 0.0, rotation: None, shape }
    }

    /// A box from the origin, with three `sides`; a rectangle with two; a length with one; or with none, a mere weight.
    ///
    /// ```
    /// let shelf = druse::PackItem::cuboid("shelf", &[800.0, 300.0]);
    /// ```
    pub fn cuboid(name: &str, sides: &[f64]) -> Self {
        Self::new(name, ItemShape::Cuboid(sides.to_vec()))
    }

    /// A flat part, for a sheet. Its outline and its holes may each run either way.
    ///
    /// ```
    /// use druse::geometry::nalgebra::Point2;
    ///
    /// let corners = [[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]].map(Point2::from);
    /// let gusset = druse::PackItem::outline("gusset", &corners, &[]);
    /// ```
    pub fn outline(name: &str, outline: &[Point2<f64>], holes: &[Vec<Point2<f64>>]) -> Self {
        Self::new(name, ItemShape::Outline(outline.to_vec(), holes.to_vec()))
    }

    /// A solid of any shape. A placed part's transform starts from the solid's own coordinates.
    ///
    /// ```
    /// let ball = druse::PackItem::solid("ball", druse::kernel::Solid::sphere(10.0, 16)?);
    /// # Ok::<(), druse::Error>(())
    /// ```
    pub fn solid(name: &str, solid: Solid) -> Self {
        Self::new(name, ItemShape::Solid(Box::new(solid)))
    }
}
