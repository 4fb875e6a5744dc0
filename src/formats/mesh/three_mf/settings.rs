//! The files in which slicers name their objects, and say what each of an object's volumes is for.
//!
//! In PrusaSlicer's, a volume is a range of the object's triangles. In that of Bambu Studio and OrcaSlicer, it is one
//! of the object's components.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::model::{ModelFile, Object, name};
use super::volume::Role;
use super::xml::{flag, for_each_element};
use crate::error::{Result, Source};
use crate::geometry::Mesh;

pub const PRUSA_SETTINGS: &str = "Metadata/Slic3r_PE_model.config";
pub const BAMBU_SETTINGS: &str = "Metadata/model_settings.config";

#[derive(Default)]
struct ObjectSettings {
    id: String,
    name: Option<String>,
    ranges: Vec<(Range<usize>, Role)>,
    /// Each has the id of a component's object, and its role if that is given.
    parts: Vec<(String, Option<Role>)>,
}

fn role(word: &str) -> Role {
    match word.trim() {
        "ModelPart" | "normal_part" | "0" | "" => Role::Printed,
        "NegativeVolume" | "negative_part" => Role::Negative,
        _ => Role::Modifier,
    }
}

fn parse(source: &Source) -> Result<Vec<ObjectSettings>> {
    let (mut objects, mut in_object) = (Vec::<ObjectSettings>::new(), false);
    for_each_element(source, |tag, element| {
        if element.depth <= 1 {
            in_object = tag == "object";
            if in_object {
                objects.push(ObjectSettings { id: element.id("id")?, ..ObjectSettings::default() });
            }
        }
        let Some(object) = objects.last_mut().filter(|_| in_object) else { return Ok(()) };
        let (key, value) = (element.attribute("key").unwrap_or_default(), element.attribute("value"));
        match (tag, &*key, object.ranges.last_mut(), value) {
            ("volume", ..) => {
                let number = |text: &str| text.parse::<u32>().ok().map(|number| number as usize);
                let [first, last] = ["firstid", "lastid"].map(|end| element.required(end, "a number", number));
                object.ranges.push((first?..last?.saturating_add(1), Role::Printed));
            }
            ("part", ..) => object.parts.push((element.id("id")?, element.attribute("subtype").as_deref().map(role))),
            ("metadata", "name", _, value) if element.depth == 2 => object.name = name(value),
            ("metadata", "volume_type", Some(volume), Some(value)) => volume.1 = role(&value),
            ("metadata", "modifier", Some((_, role @ Role::Printed)), Some(value)) if flag(&value) == Some(true) => {
                *role = Role::Modifier;
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(objects)
}

/// Gives the objects of the root model the names and the roles that a slicer's settings have for them.
pub fn apply(source: &Source, model: &mut ModelFile) -> Result<()> {
    for ObjectSettings { id, name, ranges, parts } in parse(source)? {
        let Some(object) = model.objects.get_mut(&id) else { continue };
        object.name = name.or(object.name.take());
        split(object, ranges).map_err(|cause| source.error(format!("object {id} {cause}")))?;
        // Volumes that share a mesh share its id, so the order counts first.
        let by_id: FxHashMap<&String, Option<Role>> = parts.iter().map(|(id, role)| (id, *role)).collect();
        for (position, component) in object.components.iter_mut().enumerate() {
            let in_order = parts.get(position).filter(|part| part.0 == component.object).map(|part| part.1);
            component.role = in_order.or_else(|| by_id.get(&component.object).copied()).flatten();
        }
        object.role = by_id.get(&id).copied().flatten().filter(|_| object.components.is_empty()).unwrap_or(object.role);
    }
    Ok(())
}

/// Cuts an object's mesh into its volumes, unless all are printed. Triangles that are in none stay printed.
fn split(object: &mut Object, mut ranges: Vec<(Range<usize>, Role)>) -> Result<(), String> {
    if ranges.iter().all(|volume| volume.1 == Role::Printed) {
        return Ok(());
    }
    let whole = if let [(_, whole)] = &object.meshes[..] { whole.clone() } else { Rc::default() };
    ranges.sort_by_key(|volume| volume.0.start);
    let (mut pieces, mut next) = (Vec::new(), 0);
    for (range, role) in ranges {
        if range.is_empty() || range.end > whole.triangles.len() {
            return Err(format!("has no triangles {} to {}", range.start, range.end - 1));
        } else if range.start < next {
            return Err(format!("has triangle {} in two volumes", range.start));
        }
        pieces.push((next..range.start, Role::Printed));
        next = range.end;
        pieces.push((range, role));
    }
    pieces.push((next..whole.triangles.len(), Role::Printed));
    pieces.retain(|piece| !piece.0.is_empty());
    object.meshes = pieces.into_iter().map(|(range, role)| (role, Rc::new(piece(&whole, range)))).collect();
    Ok(())
}

/// Some triangles of a mesh, with only their own points.
fn piece(whole: &Mesh, triangles: Range<usize>) -> Mesh {
    let (mut numbers, mut points) = (FxHashMap::default(), Vec::new());
    let mut number = |point: u32| {
        *numbers.entry(point).or_insert_with(|| {
            points.push(whole.points[point as usize]);
            points.len() as u32 - 1
        })
    };
    let triangles = whole.triangles[triangles].iter().map(|triangle| triangle.map(&mut number)).collect();
    Mesh { points, triangles }
}
