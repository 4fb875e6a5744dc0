//! The volumes that a slicer makes an object of, and the one mesh that they come to.

use std::rc::Rc;

use crate::error::{Error, Result};
use crate::geometry::{Mesh, Transform};
use crate::kernel::Solid;

/// The share of a volume that may be left of it when it counts as taken away whole.
const REMNANT: f64 = 1e-6;

/// What a mesh is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Role {
    #[default]
    Printed,
    /// It is subtracted from the printed volumes of its object.
    Negative,
    /// It only tells the slicer how to print: a modifier, a support, a blocker or an enforcer.
    Modifier,
}

/// A mesh, where it lies in an object.
pub struct Volume {
    pub role: Role,
    pub mesh: Rc<Mesh>,
    pub transform: Transform,
}

impl Volume {
    fn solid(&self) -> Result<Solid> {
        let mut placed = Mesh::default();
        placed.append(&self.mesh, &self.transform);
        Solid::from_triangles(placed.iter())
    }
}

/// The printed volumes less the negative ones. `budget` is how many more faces booleans may be given.
pub fn combined(volumes: &[Volume], budget: &mut usize) -> Result<Mesh> {
    let with_role = |role: Role| volumes.iter().filter(move |volume| volume.role == role);
    let tool = |volume: &Volume| volume.solid().map(|solid| (solid.bounds(), solid));
    let (tools, mut mesh) = (with_role(Role::Negative).map(tool).collect::<Result<Vec<_>>>()?, Mesh::default());
    let mut spend = |faces: usize| {
        let error = || Error::new("there are too many, for so many triangles").help("raise the limit with --max-faces");
        budget.checked_sub(faces).map(|left| *budget = left).ok_or_else(error)
    };
    for volume in with_role(Role::Printed) {
        spend(tools.len())?;
        let bounds = volume.mesh.bounds().transformed(&volume.transform);
        let mut near = tools.iter().filter(|tool| tool.0.meets(&bounds)).peekable();
        if near.peek().is_none() {
            mesh.append(&volume.mesh, &volume.transform);
            continue;
        }
        let mut rest = Some(volume.solid()?);
        while let (Some(solid), Some((_, tool))) = (&rest, near.next()) {
            spend(solid.face_count() + tool.face_count())?;
            rest = difference(solid, tool)?;
        }
        rest.iter().for_each(|solid| mesh.append(&solid.tessellate(bounds.tolerance()).mesh, &Transform::identity()));
    }
    Ok(mesh)
}

/// Returns `None` if nothing is left.
fn difference(solid: &Solid, tool: &Solid) -> Result<Option<Solid>> {
    solid.difference(tool).map(Some).or_else(|error| {
        let is_all = |shared: Solid| shared.measures().volume >= (1.0 - REMNANT) * solid.measures().volume;
        if solid.intersection(tool).is_ok_and(is_all) { Ok(None) } else { Err(error) }
    })
}
