//! Writing OBJ: an object for each part, with its faces in groups named after their labels.
//!
//! Slicers refuse a face of more than four corners, and fill one of four as if it were convex. So any face but a convex
//! quadrilateral is given as triangles.

use std::collections::BTreeMap;
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use crate::design::{Design, Shape};
use crate::geometry::mesh::edges;
use crate::geometry::{Mesh, area_normal, transform};
use crate::kernel::Label;

/// The start of the first line. The number of faces follows, which shows a reader if the file is cut short.
pub(super) const HEADING: &str = "# OBJ from Druse; faces: ";

/// The faces of a shape, grouped by their labels. Each face is its number of corners, followed by the corners.
type Groups = BTreeMap<Vec<&'static str>, Vec<u32>>;

/// The sine of the least turn at which a corner counts as convex. A straighter one could round to a dent.
const MIN_TURN: f64 = 1e-4;

/// A name as one word that neither continues a line nor begins a comment.
fn word(name: &str) -> String {
    let word = name.replace(|c: char| c.is_whitespace() || c.is_control() || matches!(c, '#' | '\\'), "_");
    if word.is_empty() { "_".to_owned() } else { word }
}

/// The corners of a face of two triangles, if it is convex. A fan from the first gives those triangles again.
fn convex_quadrilateral(mesh: &Mesh, triangles: &[[u32; 3]]) -> Option<[u32; 4]> {
    let [first, second] = triangles else { return None };
    let (c, a) = edges(first).into_iter().find(|&(from, to)| edges(second).contains(&(to, from)))?;
    let [b, d] = [first, second].map(|triangle| triangle.iter().copied().find(|&corner| corner != a && corner != c));
    let (corners, normal) = ([a, b?, c, d?], area_normal(&mesh.corners(first)).normalize());
    let is_convex = |corner: usize| {
        let [before, at, after] = mesh.corners(&[0, 1, 2].map(|step| corners[(corner + step) % 4]));
        (at - before).normalize().cross(&(after - at).normalize()).dot(&normal) > MIN_TURN
    };
    (0..4).all(is_convex).then_some(corners)
}

/// Also returns the number of faces.
fn groups(shape: &Shape) -> (Groups, usize) {
    let (mut groups, mut count, triangles) = (Groups::new(), 0, &shape.mesh().triangles);
    let mut add = |group: &mut Vec<u32>, corners: &[u32]| {
        group.push(corners.len() as u32);
        group.extend(corners);
        count += 1;
    };
    let Some(solid) = shape.solid() else {
        triangles.iter().for_each(|triangle| add(groups.entry(Vec::new()).or_default(), triangle));
        return (groups, count);
    };
    let mut rest = &triangles[..];
    for run in shape.triangle_faces().chunk_by(|a, b| a == b) {
        let own = rest.split_off(..run.len()).expect("each triangle has a face");
        let group = groups.entry(solid.labels(run[0]).into_iter().map(Label::name).collect()).or_default();
        match convex_quadrilateral(shape.mesh(), own) {
            Some(corners) => add(group, &corners),
            None => own.iter().for_each(|triangle| add(group, triangle)),
        }
    }
    (groups, count)
}

pub fn write(design: &Design, out: &mut dyn Write) -> io::Result<()> {
    let shapes: FxHashMap<usize, (Groups, usize)> =
        design.shapes_in_use().into_iter().map(|shape| (shape, groups(&design.shapes[shape]))).collect();
    writeln!(out, "{HEADING}{}", design.placements.iter().map(|part| shapes[&part.shape].1).sum::<usize>())?;
    let mut first = 1;
    for part in design.parts() {
        writeln!(out, "o {}", word(part.name()))?;
        part.points().try_for_each(|point| writeln!(out, "v {} {} {}", point.x + 0.0, point.y + 0.0, point.z + 0.0))?;
        let (of_part, is_mirrored) = (part.labels(), transform::determinant(part.transform()) < 0.0);
        for (labels, faces) in &shapes[&part.placement().shape].0 {
            let mut names: Vec<String> =
                labels.iter().copied().chain(of_part.iter().map(|label| label.name())).map(word).collect();
            names.sort_unstable();
            names.dedup();
            writeln!(out, "g {}", if names.is_empty() { word(part.name()) } else { names.join(" ") })?;
            let mut rest = &faces[..];
            while let [count, after @ ..] = rest {
                let (corners, count) = (&after[..*count as usize], *count as usize);
                let corner =
                    |step: usize| first + corners[if is_mirrored { (count - step) % count } else { step }] as usize;
                write!(out, "f")?;
                (0..count).try_for_each(|step| write!(out, " {}", corner(step)))?;
                writeln!(out)?;
                rest = &after[count..];
            }
        }
        first += part.shape().mesh().points.len();
    }
    Ok(())
}
