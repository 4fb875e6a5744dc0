//! Writing binary glTF: a mesh for each shape in each colouring, and a named node for each part.
//!
//! glTF has y up, so all parts hang from a node that turns z to y. It has no normals, so viewers shade it flat.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::instances::{ColouredMesh, Instances, Rgba};
use super::thickness::{is_thick, thick_parts};
use crate::design::{Design, Part};
use crate::error::Warning;
use crate::geometry::{Bounds, transform};

/// The numbers that glTF takes over from OpenGL.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
/// The bytes of a point, and also of a triangle.
const BYTES: usize = 12;

/// How many triangles a model has of each colour.
fn colour_counts(model: &ColouredMesh) -> BTreeMap<usize, usize> {
    let mut colour_counts = BTreeMap::new();
    model.triangles().for_each(|(_, colour)| *colour_counts.entry(colour).or_default() += 1);
    colour_counts
}

fn material(&[red, green, blue, alpha]: &Rgba) -> Value {
    let linear = csscolorparser::Color::from_rgba8(red, green, blue, alpha).to_linear_rgba().map(|x| x.clamp(0.0, 1.0));
    json!({
        "pbrMetallicRoughness": {"baseColorFactor": linear, "metallicFactor": 0, "roughnessFactor": 0.7},
        "alphaMode": if alpha == u8::MAX { "OPAQUE" } else { "BLEND" },
    })
}

/// The JSON, and the length of the data: all points, and then all triangles.
fn description(design: &Design, instances: &Instances, title: &str) -> io::Result<(Vec<u8>, usize)> {
    let (mut accessors, mut meshes, mut points, mut triangles) = (Vec::new(), Vec::new(), 0, 0);
    for model in &instances.models {
        let (bounds, count, own) = (Bounds::around(model.points()), model.points().len(), accessors.len());
        let [min, max]: [[f32; 3]; 2] = [bounds.min, bounds.max].map(|corner| corner.cast().into());
        if !min.iter().chain(&max).all(|x| x.is_finite()) {
            return Err(io::Error::other("the coordinates are too large for GLB"));
        }
        accessors.push(json!({
            "bufferView": 0, "byteOffset": BYTES * points, "count": count,
            "componentType": FLOAT, "type": "VEC3", "min": min, "max": max,
        }));
        points += count;
        let mut primitives = Vec::new();
        for (colour, count) in colour_counts(model) {
            primitives.push(json!({"attributes": {"POSITION": own}, "indices": accessors.len(), "material": colour}));
            accessors.push(json!({
                "bufferView": 1, "byteOffset": BYTES * triangles, "count": 3 * count,
                "componentType": UNSIGNED_INT, "type": "SCALAR",
            }));
            triangles += count;
        }
        meshes.push(json!({"name": model.part.name(), "primitives": primitives}));
    }
    let rest = json!({
        "asset": {"version": "2.0", "generator": "Druse"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "meshes": meshes,
        "materials": Vec::from_iter(instances.palette.iter().map(material)),
        "accessors": accessors,
        "bufferViews": [
            {"buffer": 0, "byteLength": BYTES * points, "byteStride": BYTES, "target": ARRAY_BUFFER},
            {"buffer": 0, "byteOffset": BYTES * points, "byteLength": BYTES * triangles,
             "target": ELEMENT_ARRAY_BUFFER},
        ],
        "buffers": [{"byteLength": BYTES * (points + triangles)}],
    });
    // There may be millions of nodes, so they are not all held as values at once.
    let upright = [1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1];
    let root = json!({"name": title, "matrix": upright, "children": Vec::from_iter(1..=instances.placed.len())});
    let mut text = format!(r#"{{"nodes":[{root}"#).into_bytes();
    for (part, (model, transform)) in design.parts().zip(&instances.placed) {
        write!(text, ",{}", json!({"name": part.name(), "mesh": model, "matrix": transform.matrix().as_slice()}))?;
    }
    write!(text, "],{}", &rest.to_string()[1..])?;
    text.resize(text.len().next_multiple_of(4), b' ');
    Ok((text, BYTES * (points + triangles)))
}

/// Each part has a mesh at its own size, so only flat ones are lost. glTF can hold a sheet, but not a flat transform.
fn is_written(part: Part) -> bool {
    transform::determinant(part.transform()) != 0.0
        && (part.solid().is_none() || is_thick(part, part.loose_bounds().longest_side()))
}

/// Returns how the file differs from the design.
pub fn write(design: &Design, title: &str, out: &mut dyn Write) -> io::Result<Vec<Warning>> {
    let (design, warnings) = thick_parts(design, is_written)?;
    let instances = Instances::new(&design);
    let (text, data) = description(&design, &instances, title)?;
    let length = u32::try_from(28 + text.len() + data).map_err(|_| io::Error::other("it is too large for GLB"))?;
    let header = [*b"glTF", 2u32.to_le_bytes(), length.to_le_bytes(), (text.len() as u32).to_le_bytes(), *b"JSON"];
    out.write_all(header.as_flattened())?;
    out.write_all(&text)?;
    out.write_all([(data as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
    for point in instances.models.iter().flat_map(ColouredMesh::points) {
        out.write_all([point.x, point.y, point.z].map(|x| (x as f32).to_le_bytes()).as_flattened())?;
    }
    for model in &instances.models {
        for colour in colour_counts(model).into_keys() {
            let mut own = model.triangles().filter(|triangle| triangle.1 == colour);
            own.try_for_each(|(corners, _)| out.write_all(corners.map(u32::to_le_bytes).as_flattened()))?;
        }
    }
    Ok(warnings)
}
