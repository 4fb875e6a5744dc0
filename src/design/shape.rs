//! What parts share: a named solid, and data that is derived from it lazily.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::collide::{Collider, convex_hull};
use crate::geometry::{Bounds, Measures, Mesh, Tolerance, Transform};
use crate::kernel::{Counts, FaceId, Fault, Solid, Tessellation};
use crate::words::coordinates;

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "nearly every body is the large variant")]
pub(crate) enum Body {
    Solid(Solid),
    /// A mesh that is not a valid solid. It can be packed, drawn and exported, but not rewritten.
    Triangles(Mesh),
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    name: String,
    body: Body,
    /// Whether the shape was read as triangles, so that an edge inside a flat region means nothing.
    is_faceted: bool,
    derived: OnceLock<Box<Derived>>,
}

/// Nothing that uses the thread pool may run while one of these cells is locked. A thread that waits for the pool takes
/// up other tasks, and one of those might want the same cell.
#[derive(Clone, Debug, Default)]
struct Derived {
    identity: u64,
    tessellation: OnceLock<Tessellation>,
    measures: OnceLock<Measures>,
    counts: OnceLock<Counts>,
    bounds: OnceLock<Bounds>,
    collider: OnceLock<Collider>,
}

impl Shape {
    pub fn new(name: &str, body: Body, is_faceted: bool) -> Self {
        Self { name: name.to_owned(), body, is_faceted, derived: OnceLock::new() }
    }

    /// A solid if the mesh makes a valid one, and otherwise bare triangles with the reason.
    pub fn from_mesh(name: &str, mesh: Mesh) -> (Self, Option<String>) {
        let solid = Solid::from_faces(&mesh.points, mesh.triangles.iter().map(|triangle| [triangle]));
        let checked = solid.map_err(|error| error.to_string()).and_then(|solid| match solid.check() {
            Ok(()) => Ok(solid),
            Err(faults) => Err(describe_fault(&faults[0], &solid)),
        });
        match checked {
            Ok(solid) => (Self::new(name, Body::Solid(solid), true), None),
            Err(reason) => (Self::new(name, Body::Triangles(mesh), true), Some(reason)),
        }
    }

    /// The shape of a part that has no body.
    pub fn nothing() -> Self {
        Self::new("", Body::Triangles(Mesh::default()), false)
    }

    pub fn has_body(&self) -> bool {
        !matches!(&self.body, Body::Triangles(mesh) if mesh.triangles.is_empty())
    }

    pub fn renamed(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// A transformed copy. It faces outward even if the transform mirrors.
    pub fn transformed(&self, transform: &Transform) -> Self {
        let body = match &self.body {
            Body::Solid(solid) => Body::Solid(solid.transformed(transform)),
            Body::Triangles(own) => {
                let mut mesh = Mesh::default();
                mesh.append(own, transform);
                Body::Triangles(mesh)
            }
        };
        Self::new(&self.name, body, self.is_faceted)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_faceted(&self) -> bool {
        self.is_faceted
    }

    pub fn solid(&self) -> Option<&Solid> {
        match &self.body {
            Body::Solid(solid) => Some(solid),
            Body::Triangles(_) => None,
        }
    }

    /// The solid, for changing. The derived data is dropped only if the change `reshapes` it.
    pub fn solid_mut(&mut self, reshapes: bool) -> Option<&mut Solid> {
        if reshapes {
            self.is_faceted = false;
            self.derived.take();
        }
        match &mut self.body {
            Body::Solid(solid) => Some(solid),
            Body::Triangles(_) => None,
        }
    }

    fn derived(&self) -> &Derived {
        static NEXT_IDENTITY: AtomicU64 = AtomicU64::new(0);
        let identity = || NEXT_IDENTITY.fetch_add(1, Ordering::Relaxed);
        self.derived.get_or_init(|| Box::new(Derived { identity: identity(), ..Derived::default() }))
    }

    /// A number that only shapes with the very same geometry share.
    pub fn identity(&self) -> u64 {
        self.derived().identity
    }

    fn tessellation(&self, solid: &Solid) -> &Tessellation {
        self.derived().tessellation.get_or_init(|| solid.tessellate(self.bounds().tolerance()))
    }

    pub fn mesh(&self) -> &Mesh {
        match &self.body {
            Body::Solid(solid) => &self.tessellation(solid).mesh,
            Body::Triangles(mesh) => mesh,
        }
    }

    /// The face that each triangle of the [`mesh`](Self::mesh) came from; none for bare triangles.
    pub fn triangle_faces(&self) -> &[FaceId] {
        self.solid().map_or(&[], |solid| &self.tessellation(solid).faces)
    }

    pub fn face_count(&self) -> usize {
        self.solid().map_or_else(|| self.mesh().triangles.len(), Solid::face_count)
    }

    pub fn bounds(&self) -> Bounds {
        *self.derived().bounds.get_or_init(|| self.solid().map_or_else(|| self.mesh().bounds(), Solid::bounds))
    }

    pub fn measures(&self) -> Measures {
        let of_mesh = || self.mesh().measures(&Transform::identity());
        let cell = &self.derived().measures;
        cell.get().copied().unwrap_or_else(|| {
            let measures = self.solid().map_or_else(of_mesh, Solid::measures);
            *cell.get_or_init(|| measures)
        })
    }

    /// The counts of elements. For bare triangles, the genus follows from the Euler-Poincaré formula.
    pub fn counts(&self) -> Counts {
        *self.derived().counts.get_or_init(|| match &self.body {
            Body::Solid(solid) => solid.counts(),
            Body::Triangles(mesh) => {
                let (vertices, faces) = (mesh.points.len(), mesh.triangles.len());
                let (edges, shells) = (mesh.connectivity().edges, mesh.shells().len());
                let genus = (2 * shells + edges).saturating_sub(vertices + faces) / 2;
                Counts { vertices, edges, faces, rings: 0, shells, genus }
            }
        })
    }

    /// Whether the shape fills its bounds.
    pub fn is_box(&self) -> bool {
        self.has_body() && self.measures().volume >= (1.0 - 1e-6) * self.bounds().size().product()
    }

    /// Whether the surface has an inside and an outside.
    pub fn is_closed(&self) -> bool {
        self.solid().is_some() || self.mesh().connectivity().is_closed()
    }

    /// What other parts must keep out of: the shape, or the convex hull of one that is not closed.
    pub fn collider(&self) -> &Collider {
        let surface = || if self.is_closed() { self.mesh().clone() } else { self.hull() };
        self.derived().collider.get_or_init(|| Collider::new(surface()))
    }

    fn hull(&self) -> Mesh {
        let points = &self.mesh().points;
        let bounds = self.bounds();
        let size = bounds.longest_side();
        let has_volume = |hull: &Mesh| {
            hull.measures(&Transform::identity()).volume > Tolerance::for_size(size).distance() * size * size
        };
        convex_hull(points).filter(has_volume).unwrap_or_else(|| {
            // A sheet gets its bounds, made thick enough to be sunk into.
            Solid::filling(&bounds.grown(1e-3 * size)).tessellate(Tolerance::for_size(size)).mesh
        })
    }
}

/// Describes a fault, with a point of the element at fault.
fn describe_fault(fault: &Fault, solid: &Solid) -> String {
    let (what, face) = match *fault {
        Fault::NoArea(face) => ("a triangle has no area", Some(face)),
        Fault::ShortEdge(edge) => ("an edge has no length", Some(solid.face_at(edge.half_edge()))),
        Fault::NoVolume(shell) => ("a shell has no volume", solid.faces_of(shell).next()),
        Fault::InsideOut(shell) => ("a shell is inside out", solid.faces_of(shell).next()),
        _ => ("", None),
    };
    face.map_or_else(|| fault.to_string(), |face| format!("{what}, at {}", coordinates(&solid.point_of(face))))
}
