//! MVFS and KVFS: the beginning and the end of a shell.

use super::EulerResult;
use crate::geometry::Point;
use crate::kernel::solid::{Face, Loop, LoopStart, Shell, Vertex};
use crate::kernel::{Corner, FaceId, Solid, Stamp};

impl Solid {
    /// Make vertex, face, shell: a new shell whose only face closes round a lone vertex.
    ///
    /// ```text
    ///   (nothing)   =>   ( • )
    /// ```
    pub fn mvfs(&mut self, point: Point) -> Corner {
        let outer = self.loops.next_id();
        let shell = self.shells.add(Shell { genus: 0 });
        let face = self.faces.add(Face { outer, shell, stamp: Stamp::default() });
        let vertex = self.vertices.add(Vertex { point, corner: Corner::Lone(outer) });
        self.loops.add(Loop { face, start: LoopStart::Lone(vertex), next: None });
        self.touch(face);
        Corner::Lone(outer)
    }

    /// Kill vertex, face, shell: the inverse of [`mvfs`](Self::mvfs).
    ///
    /// The face must have no edges and no rings.
    pub fn kvfs(&mut self, face: FaceId) -> EulerResult<()> {
        self.require_element(face)?;
        self.require_no_rings(face)?;
        let Face { outer, shell, .. } = self.faces[face];
        self.require_corner(Corner::Lone(outer))?;

        let vertex = self.first_vertex(outer);
        self.vertices.remove(vertex);
        self.clear_labels(vertex);
        self.remove_loop(outer);
        self.remove_face(face);
        self.shells.remove(shell);
        self.clear_labels(shell);
        Ok(())
    }
}
