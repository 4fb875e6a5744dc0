//! Keys that tell designs apart, up to a group.
//!
//! They are made from a cloud of tagged points: for a symbol, the orbit of a point in general position; for a
//! solid, its vertices and the centres of its faces and of whatever else has a label.

use rustc_hash::FxHashMap;

use crate::design::Part;
use crate::geometry::transform::mix;
use crate::geometry::{Group, Point, PointCloud};
use crate::grammar::Workspace;
use crate::grammar::site::PartElement;
use crate::kernel::{Element, Kind, Label, Tag, fingerprint};

/// A point in general position: no two transforms of a real design take it to the same place.
const PROBE: Point = Point::new(0.327_461_953_1, 0.571_938_264_7, 0.146_283_719_5);
/// An upper bound for most designs: the face's centre, and two vertices.
const POINTS_PER_FACE: usize = 3;

impl Workspace {
    /// A key shared by designs that are equal up to the document's group. It ignores the frames of solids, and
    /// non-terminal labels.
    pub fn design_key(&self) -> u64 {
        let grammar = self.grammar();
        self.cloud(false, false).key(grammar.group.as_ref().unwrap_or(&Group::trivial()), grammar.size)
    }

    /// A key shared by designs that no rule can tell apart, up to a motion of `group`.
    pub fn state_key(&self, group: &Group, has_generations: bool) -> u64 {
        self.cloud(true, has_generations).key(group, self.grammar().size)
    }

    fn cloud(&self, is_state: bool, has_generations: bool) -> PointCloud {
        let (grammar, design) = (self.grammar(), self.design());
        let is_significant = |label: Label| {
            is_state
                || !grammar.non_terminals.contains(&label)
                || grammar.symbols.iter().any(|symbol| symbol.label == label)
        };
        let tag = |tags: &mut dyn Iterator<Item = Tag>, generation: u32| {
            let generation = if has_generations { generation } else { 0 };
            mix(fingerprint(tags.filter(|&(label, _)| is_significant(label))), generation.into())
        };
        let tagged_points = |part: Part| {
            let Some(solid) = part.solid() else {
                return part.shape().mesh().points.iter().map(|&point| (point, 0)).collect();
            };
            let mut tagged = Vec::with_capacity(solid.counts().vertices + solid.face_count());
            tagged.extend(solid.vertices().map(|vertex| (solid.point(vertex), tag(&mut solid.tags(vertex), 0))));
            let of_face = |face| (solid.centre(face), !tag(&mut solid.tags(face), solid.stamp(face).generation));
            tagged.extend(solid.faces().map(of_face));
            for (kind, label, carriers) in solid.label_index().all() {
                if matches!(kind, Kind::Edge | Kind::Loop | Kind::Shell) && is_significant(label) {
                    tagged.extend(carriers.iter().map(|&index| Element::new(kind, index as usize)).map(|element| {
                        let centre = grammar.local_centre(design, PartElement::new(part.position(), element));
                        (centre, tag(&mut solid.tags(element), 0))
                    }));
                }
            }
            tagged
        };
        // Allocate once: threads contend in the allocator when they grow short vectors.
        let mut cloud = PointCloud(Vec::with_capacity(POINTS_PER_FACE * design.face_count() + design.placements.len()));
        // Many parts share a shape, and so its points.
        let mut tagged: FxHashMap<usize, Vec<(Point, u64)>> = FxHashMap::default();
        for part in design.parts().filter(|part| PartElement::whole(part.position()).exists(design)) {
            let (own, symbol) =
                (tag(&mut part.tags(), part.placement().stamp.generation), grammar.symbol_of(design, part.position()));
            let mut add = |point: Point, tag: u64| cloud.0.push((part.transform() * point, mix(own, tag)));
            let is_plain = symbol.filter(|symbol| symbol.shape == part.placement().shape);
            if let Some(symbol) = is_plain {
                symbol.symmetry.iter().for_each(|motion| add(motion * PROBE, 0));
            } else {
                let tagged = tagged.entry(part.placement().shape).or_insert_with(|| tagged_points(part));
                tagged.iter().for_each(|&(point, tag)| add(point, tag));
            }
            if is_state && is_plain.is_none() {
                add(PROBE, 1);
            }
        }
        cloud
    }
}
