//! Writing OBJ: an object for each part, with its faces whole, in groups named after their labels.

use std::collections::BTreeMap;
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use crate::design::{Design, Shape};
use crate::geometry::transform;
use crate::kernel::Label;

/// The start of the first line. The number of faces follows, which shows a reader if the file is cut short.
pub(super) const HEADING: &str = "# OBJ from Druse; faces: ";

/// The faces of a shape, grouped by their labels. Each face is its number of corners, followed by the corners.
type Groups = BTreeMap<Vec<&'static str>, Vec<u32>>;

/// A name as one word that neither continues a line nor begins a comment.
fn word(name: &str) -> String {
    let word = name.replace(|c: char| c.is_whitespace() || c.is_control() || matches!(c, '#' | '\\'), "_");
    if word.is_empty() { "_".to_owned() } else { word }
}

/// OBJ has no holes in faces, so a face with one is given as triangles. Also returns the number of faces.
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
    let (numbers, mut triangles): (FxHashMap<_, u32>, _) = (solid.vertices().zip(0..).collect(), triangles.iter());
    for run in shape.triangle_faces().chunk_by(|a, b| a == b) {
        let (face, own) = (run[0], Vec::from_iter(triangles.by_ref().take(run.len())));
        let group = groups.entry(solid.labels(face).into_iter().map(Label::name).collect()).or_default();
        if own.len() == 1 || solid.loops(face).count() > 1 {
            own.into_iter().for_each(|triangle| add(group, triangle));
            continue;
        }
        // Many readers make a fan from the first corner, so start at the hub of our own triangles if they have one.
        let mut corners: Vec<u32> = solid.boundary(face).map(|side| numbers[&solid.origin(side)]).collect();
        let is_hub = |corner: &u32| own.iter().all(|triangle| triangle.contains(corner));
        let hub =
            own[0].iter().find(|corner| is_hub(corner)).and_then(|hub| corners.iter().position(|corner| corner == hub));
        corners.rotate_left(hub.unwrap_or(0));
        add(group, &corners);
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
