//! Writing 3MF, in millimetres: an object for each shape in each colouring, and an item for each part.

use std::io::{self, BufWriter, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::model::{MODEL, RELATIONSHIPS};
use crate::design::Design;
use crate::formats::mesh::instances::Instances;
use crate::formats::xml::escaped;

const PROLOGUE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const SCHEMAS: &str = "http://schemas.microsoft.com/3dmanufacturing";
/// Higher levels take three times as long, to save a tenth.
const COMPRESSION: i64 = 2;
/// With more triangles than this, the model may pass 4 GiB. That takes a form of zip that old readers lack.
const LARGE: usize = 20_000_000;

pub fn write(design: &Design, title: &str, out: impl Write + Seek) -> io::Result<()> {
    let (instances, mut archive) = (Instances::new(design), ZipWriter::new(out));
    let options =
        SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated).compression_level(Some(COMPRESSION));
    archive.start_file("[Content_Types].xml", options)?;
    write!(archive, r#"{PROLOGUE}<Types xmlns="{PACKAGE}/content-types">"#)?;
    for (extension, sort) in
        [("rels", "openxmlformats-package.relationships"), ("model", "ms-package.3dmanufacturing-3dmodel")]
    {
        write!(archive, r#"<Default Extension="{extension}" ContentType="application/vnd.{sort}+xml"/>"#)?;
    }
    writeln!(archive, "</Types>")?;
    archive.start_file(RELATIONSHIPS, options)?;
    write!(archive, r#"{PROLOGUE}<Relationships xmlns="{PACKAGE}/relationships">"#)?;
    writeln!(
        archive,
        r#"<Relationship Id="model" Target="/{MODEL}" Type="{SCHEMAS}/2013/01/3dmodel"/></Relationships>"#
    )?;

    let triangles: usize = instances.models.iter().map(|model| model.part.shape().mesh().triangles.len()).sum();
    archive.start_file(MODEL, options.large_file(triangles + 2 * instances.placed.len() > LARGE))?;
    let mut buffered = BufWriter::with_capacity(1 << 16, &mut archive);
    model(&instances, title, &mut buffered)?;
    buffered.into_inner()?;
    archive.finish()?.flush()
}

/// The materials have the id 1, and the objects follow.
fn model(instances: &Instances, title: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{PROLOGUE}\n<model unit=\"millimeter\" xml:lang=\"en-US\" xmlns=\"{SCHEMAS}/core/2015/02\">")?;
    writeln!(out, r#"<metadata name="Title">{}</metadata>"#, escaped(title))?;
    writeln!(out, r#"<metadata name="Application">Druse</metadata><resources><basematerials id="1">"#)?;
    for colour in &instances.palette {
        let hex = format!("#{:08X}", u32::from_be_bytes(*colour));
        writeln!(out, r#"<base name="{hex}" displaycolor="{hex}"/>"#)?;
    }
    writeln!(out, "</basematerials>")?;
    for (model, id) in instances.models.iter().zip(2..) {
        let (name, colour) = (escaped(model.part.name()), model.colour);
        writeln!(out, r#"<object id="{id}" type="model" name="{name}" pid="1" pindex="{colour}"><mesh><vertices>"#)?;
        for point in model.points() {
            // What came from an STL file has no more than 32 bits, and is half as long that way.
            match [point.x, point.y, point.z].map(|x| x + 0.0) {
                all if all.iter().all(|&x| f64::from(x as f32) == x) => {
                    let [x, y, z] = all.map(|x| x as f32);
                    writeln!(out, r#"<vertex x="{x}" y="{y}" z="{z}"/>"#)?;
                }
                [x, y, z] => writeln!(out, r#"<vertex x="{x}" y="{y}" z="{z}"/>"#)?,
            }
        }
        writeln!(out, "</vertices><triangles>")?;
        for ([a, b, c], own) in model.triangles() {
            let paint = if own == colour { String::new() } else { format!(r#" pid="1" p1="{own}""#) };
            writeln!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}"{paint}/>"#)?;
        }
        writeln!(out, "</triangles></mesh></object>")?;
    }
    writeln!(out, "</resources><build>")?;
    for (model, transform) in &instances.placed {
        let numbers: [String; 12] = std::array::from_fn(|entry| (transform[(entry % 3, entry / 3)] + 0.0).to_string());
        writeln!(out, r#"<item objectid="{}" transform="{}"/>"#, model + 2, numbers.join(" "))?;
    }
    writeln!(out, "</build></model>")
}
