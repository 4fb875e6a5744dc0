//! Union, difference and intersection. Manifold works them out on triangles, and each triangle that comes
//! back knows the face that it lies in, so the faces and their labels can be put together again.

mod faces;
mod fuse;
mod snap;
#[cfg(test)]
mod tests;

use manifold_rust::manifold::Manifold;
use manifold_rust::types::{BooleanEngine, Error, MeshGL64, OpType};
use nalgebra::Matrix3;
use rustc_hash::FxHashMap;

use self::faces::SourceFace;
use super::{Element, FaceId, Handle, Kind, ModelError, Solid, Tessellation, VertexId, fingerprint};
use crate::geometry::{Measures, Mesh, Point, Tolerance, exact_key};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Boolean {
    Union,
    Difference,
    Intersection,
}

const SLIVERS: ModelError =
    ModelError::Geometry("the result would have slivers; let the solids overlap, or miss each other, more clearly");

/// The solids of a boolean in Manifold's form, in skew coordinates.
struct Operands<'a> {
    manifolds: Vec<Manifold>,
    back: Matrix3<f64>,
    /// One entry for each face of each operand.
    sources: Vec<SourceFace>,
    origins: Vec<(&'a Solid, FaceId)>,
    tolerance: Tolerance,
}

impl<'a> Operands<'a> {
    /// `meshes` are the tessellations of `solids`, already transformed by `axes`.
    fn new(
        solids: &[&'a Solid],
        meshes: &[Tessellation],
        axes: &Matrix3<f64>,
        boolean: Boolean,
        tolerance: Tolerance,
    ) -> Result<Self, ModelError> {
        let (mut origins, mut sources, mut manifolds) = (Vec::new(), Vec::new(), Vec::new());
        for (operand, (solid, tessellation)) in solids.iter().zip(meshes).enumerate() {
            let sign = if operand > 0 && boolean == Boolean::Difference { -1.0 } else { 1.0 };
            let mut numbers = Vec::with_capacity(tessellation.faces.len());
            for run in tessellation.faces.chunk_by(|a, b| a == b) {
                numbers.extend(std::iter::repeat_n(sources.len() as u64, run.len()));
                let (normal, labels) = (solid.normal(run[0]) * sign, fingerprint(solid.tags(run[0])));
                sources.push(SourceFace { operand, normal, labels });
                origins.push((*solid, run[0]));
            }
            manifolds.push(import(&tessellation.mesh, numbers, tolerance)?);
        }
        Ok(Self { manifolds, back: axes.try_inverse().expect("the axes span a volume"), sources, origins, tolerance })
    }

    /// The triangles of a result, and the source of each.
    fn surface(&self, result: &Manifold) -> Result<(Mesh, Vec<usize>), ModelError> {
        let (mut mesh, mut lies_in) = export(result)?;
        mesh.points.iter_mut().for_each(|point| *point = self.back * *point);
        mesh.flip_slivers(self.tolerance, |sliver, neighbour| lies_in[sliver] = lies_in[neighbour]);
        drop_flat_shells(&mut mesh, &mut lies_in, self.tolerance);
        Ok((mesh, lies_in))
    }

    /// Rebuilds a solid, with whole and labelled faces, from the triangles of a result.
    fn solid(&self, (mesh, lies_in): &(Mesh, Vec<usize>)) -> Result<Solid, ModelError> {
        let (mut solid, sources) = faces::rebuild(mesh, lies_in, &self.sources, self.tolerance).ok_or(SLIVERS)?;
        for (face, source) in (0..).map(FaceId::from_index).zip(sources) {
            let (origin, old) = self.origins[source];
            solid.set_stamp(face, origin.stamp(old));
            solid.copy_labels(face.into(), origin, old.into());
        }
        Ok(solid)
    }
}

impl Solid {
    /// This solid combined with the union of some others. Faces keep their labels, and so do the vertices
    /// and edges of this solid that are left whole.
    pub(crate) fn combined(&self, boolean: Boolean, tools: &[Self], tolerance: Tolerance) -> Result<Self, ModelError> {
        let solids: Vec<&Self> = std::iter::once(self).chain(tools).collect();
        let mut meshes: Vec<Tessellation> = solids.iter().map(|solid| solid.tessellate(tolerance)).collect();
        let axes = snap::axes(&snap::shared_normals(&solids, tolerance));
        snap::align(&mut meshes, &axes, snap::MAX_SNAP * tolerance.distance());
        let operands = Operands::new(&solids, &meshes, &axes, boolean, tolerance)?;
        let operation = match boolean {
            Boolean::Union => OpType::Add,
            Boolean::Difference => OpType::Subtract,
            Boolean::Intersection => OpType::Intersect,
        };
        let attempt = |engine: BooleanEngine| {
            let tools = unite(&operands.manifolds[1..], engine);
            operands.solid(&operands.surface(&operands.manifolds[0].boolean_with_engine(&tools, operation, engine))?)
        };
        // The second engine works in rational numbers: it is slow, and leaves fewer slivers.
        let mut solid = attempt(BooleanEngine::Exact).or_else(|_| attempt(BooleanEngine::Robust))?;
        let places = Vec::from_iter(meshes[0].mesh.points.iter().map(|point| operands.back * point));
        solid.keep_vertex_and_edge_labels(self, &places);
        Ok(solid)
    }

    /// Finds the vertices of the `old` solid again by their `places`, and copies their labels and their edges'.
    fn keep_vertex_and_edge_labels(&mut self, old: &Self, places: &[Point]) {
        let at: FxHashMap<_, VertexId> =
            self.vertices().map(|vertex| (exact_key(self.point(vertex)), vertex)).collect();
        let find = |(vertex, &place): (VertexId, &Point)| Some((vertex, *at.get(&exact_key(place))?));
        let successors: FxHashMap<VertexId, VertexId> = old.vertices().zip(places).filter_map(find).collect();
        for (kind, _, carriers) in old.labels.all().into_iter().filter(|&(kind, ..)| kind <= Kind::Edge) {
            for element in carriers.iter().map(|&index| Element::new(kind, index as usize)) {
                let target: Option<Element> = match element {
                    Element::Vertex(vertex) => successors.get(&vertex).map(|&target| target.into()),
                    Element::Edge(edge) => match old.ends(edge).map(|end| successors.get(&end)) {
                        [Some(&from), Some(&to)] => self.half_edge_between(from, to).map(|half| half.edge().into()),
                        _ => None,
                    },
                    _ => None,
                };
                target.into_iter().for_each(|target| self.copy_labels(target, old, element));
            }
        }
    }
}

/// Removes the shells without volume that can be left where faces lay against each other.
fn drop_flat_shells(mesh: &mut Mesh, lies_in: &mut Vec<usize>, tolerance: Tolerance) {
    let has_volume = |shell: &Vec<u32>| Measures::of(shell.iter().map(|&n| mesh.triangle(n))).is_thick(tolerance);
    let mut kept: Vec<u32> = mesh.shells().into_iter().filter(has_volume).flatten().collect();
    kept.sort_unstable();
    (mesh.triangles, *lies_in) =
        kept.iter().map(|&kept| (mesh.triangles[kept as usize], lies_in[kept as usize])).unzip();
}

/// The union, as a balanced tree so that no triangle goes through many unions.
fn unite(manifolds: &[Manifold], engine: BooleanEngine) -> Manifold {
    match manifolds {
        [] => Manifold::empty(),
        [one] => one.clone(),
        _ => {
            let (first, second) = manifolds.split_at(manifolds.len() / 2);
            let (first, second) = rayon::join(|| unite(first, engine), || unite(second, engine));
            first.union_with_engine(&second, engine)
        }
    }
}

fn import(mesh: &Mesh, face_id: Vec<u64>, tolerance: Tolerance) -> Result<Manifold, ModelError> {
    let manifold = Manifold::from_mesh_gl64(&MeshGL64 {
        num_prop: 3,
        vert_properties: mesh.points.iter().flat_map(|point| [point.x, point.y, point.z]).collect(),
        tri_verts: mesh.triangles.as_flattened().iter().map(|&point| point.into()).collect(),
        face_id,
        tolerance: tolerance.distance(),
        ..MeshGL64::default()
    });
    if manifold.status() == Error::NoError {
        Ok(manifold)
    } else {
        Err(ModelError::Geometry("one of the solids is not valid at this step"))
    }
}

/// The triangles, and the source of each.
fn export(manifold: &Manifold) -> Result<(Mesh, Vec<usize>), ModelError> {
    let flat = Some(manifold).filter(|manifold| manifold.status() == Error::NoError).ok_or(SLIVERS)?.get_mesh_gl64(-1);
    let points = flat.vert_properties.as_chunks::<3>().0.iter().map(|&point| point.into()).collect();
    let triangles = flat.tri_verts.as_chunks().0.iter().map(|triangle| triangle.map(|point| point as u32)).collect();
    Ok((Mesh { points, triangles }, flat.face_id.iter().map(|&source| source as usize).collect()))
}
