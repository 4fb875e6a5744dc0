//! Writing 3MF, in millimetres and in the positive octant.

use std::io::{self, BufWriter, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::layout::{Layout, MAX_MERGED_TRIANGLES};
use super::model::SCHEMAS;
use super::package::{MODEL, RELATIONSHIPS};
use super::settings::PRUSA_SETTINGS;
use crate::design::Design;
use crate::error::{Error, Warning};
use crate::formats::mesh::instances::{ColouredMesh, Instances};
use crate::formats::mesh::thickness::{is_thick, thick_parts};
use crate::formats::xml::escaped;
use crate::geometry::{Bounds, Point, Transform, Vector, transform};
use crate::words::grouped;

const PROLOGUE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const CONTENT_TYPES: [(&str, &str); 3] = [
    ("rels", "application/vnd.openxmlformats-package.relationships+xml"),
    ("model", "application/vnd.ms-package.3dmanufacturing-3dmodel+xml"),
    ("config", "application/xml"),
];
/// Higher levels take three times as long, to save a tenth.
const COMPRESSION: i64 = 2;
/// With more triangles than this, the model may pass 4 GiB. That takes a form of zip that old readers lack.
const LARGE: usize = 20_000_000;
/// The digits of a mesh's largest coordinate. They round a point by under a hundredth of the tolerance.
const DIGITS: i32 = 10;

/// The resources are numbered from 1: a group for each colour, then the objects.
struct Model<'a> {
    title: &'a str,
    bounds: Bounds,
    instances: Instances<'a>,
    layout: Layout,
}

/// The parts of a packing are separate objects if they all stand on the bed. Returns how the file differs.
pub fn write(design: &Design, title: &str, is_packing: bool, out: impl Write + Seek) -> io::Result<Vec<Warning>> {
    let size = design.bounds().longest_side();
    let (design, mut warnings) = thick_parts(design, |part| is_thick(part, size))?;
    let (bounds, instances) = (design.bounds(), Instances::new(&design));
    let (layout, triangles) = Layout::of(&design, &bounds, &instances, is_packing);
    let model = Model { title, bounds, instances, layout };

    let mut archive = ZipWriter::new(out);
    let options =
        SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated).compression_level(Some(COMPRESSION));
    archive.start_file("[Content_Types].xml", options)?;
    write!(archive, r#"{PROLOGUE}<Types xmlns="{PACKAGE}/content-types">"#)?;
    for (extension, sort) in CONTENT_TYPES {
        write!(archive, r#"<Default Extension="{extension}" ContentType="{sort}"/>"#)?;
    }
    writeln!(archive, "</Types>")?;
    archive.start_file(RELATIONSHIPS, options)?;
    write!(archive, r#"{PROLOGUE}<Relationships xmlns="{PACKAGE}/relationships">"#)?;
    write!(archive, r#"<Relationship Id="model" Target="/{MODEL}" Type="{SCHEMAS}/2013/01/3dmodel"/>"#)?;
    writeln!(archive, "</Relationships>")?;
    archive.start_file(MODEL, options.large_file(triangles + 2 * design.parts().len() > LARGE))?;
    let mut buffered = BufWriter::with_capacity(1 << 16, &mut archive);
    model.write(&mut buffered)?;
    buffered.into_inner()?;
    match &model.layout {
        Layout::Bed => {}
        Layout::Merged(volumes) => {
            archive.start_file(PRUSA_SETTINGS, options)?;
            let mut buffered = BufWriter::new(&mut archive);
            model.write_settings(volumes, &mut buffered)?;
            buffered.into_inner()?;
        }
        Layout::Components => {
            let limit = grouped(MAX_MERGED_TRIANGLES as u64);
            let message = format!("with over {limit} triangles, its parts are components, which PrusaSlicer scatters");
            warnings.push(Error::new(message).help("write an STL file for that slicer"));
        }
    }
    archive.finish()?.flush().map(|()| warnings)
}

impl Model<'_> {
    fn first_object(&self) -> usize {
        self.instances.palette.len() + 1
    }

    /// The mesh of the part at a position.
    fn mesh(&self, part: usize) -> &ColouredMesh<'_> {
        &self.instances.models[self.instances.placed[part].0]
    }

    /// The name of the object that holds all the parts.
    fn name(&self) -> String {
        escaped(if self.instances.placed.len() == 1 { self.mesh(0).part.name() } else { self.title })
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "{PROLOGUE}\n<model unit=\"millimeter\" xml:lang=\"en-US\" xmlns=\"{SCHEMAS}/core/2015/02\"")?;
        writeln!(out, r#" xmlns:m="{SCHEMAS}/material/2015/02">"#)?;
        writeln!(out, r#"<metadata name="Title">{}</metadata>"#, escaped(self.title))?;
        writeln!(out, r#"<metadata name="Application">Druse</metadata><resources>"#)?;
        // OrcaSlicer keeps one colour of each group, and knows the elements only by this prefix.
        for (colour, id) in self.instances.palette.iter().zip(1..) {
            let colour = u32::from_be_bytes(*colour);
            writeln!(out, r##"<m:colorgroup id="{id}"><m:color color="#{colour:08X}"/></m:colorgroup>"##)?;
        }
        // The lowest corner, once it is in the positive octant.
        let (corner, first) = (self.bounds.min.coords.sup(&Vector::zeros()), self.first_object());
        let whole = match &self.layout {
            Layout::Bed => {
                self.write_meshes(out)?;
                writeln!(out, "</resources><build>")?;
                self.write_parts("item", &(corner - self.bounds.min.coords), out)?;
                return writeln!(out, "</build></model>");
            }
            Layout::Merged(volumes) => self.write_merged(volumes, out).map(|()| first)?,
            Layout::Components => {
                let id = first + self.instances.models.len();
                self.write_meshes(out)?;
                writeln!(out, r#"<object id="{id}" type="model" name="{}"><components>"#, self.name())?;
                self.write_parts("component", &-self.bounds.min.coords, out)?;
                writeln!(out, "</components></object>").map(|()| id)?
            }
        };
        writeln!(out, "</resources><build>")?;
        write_reference("item", whole, &transform::translation(&corner), out)?;
        writeln!(out, "</build></model>")
    }

    /// Writes an object for each shape in each colouring.
    fn write_meshes(&self, out: &mut impl Write) -> io::Result<()> {
        for (mesh, id) in self.instances.models.iter().zip(self.first_object()..) {
            let reach = mesh.points().map(|point| point.coords.amax()).fold(0.0, f64::max);
            let object = MeshObject { id, name: escaped(mesh.part.name()), colour: mesh.colour, reach };
            object.write(mesh.points(), std::iter::once(mesh), out)?;
        }
        Ok(())
    }

    /// Writes a reference to one of those objects for each part.
    fn write_parts(&self, tag: &str, shift: &Vector, out: &mut impl Write) -> io::Result<()> {
        let (mut placed, shift) = (self.instances.placed.iter(), transform::translation(shift));
        placed.try_for_each(|(mesh, place)| write_reference(tag, self.first_object() + mesh, &(shift * place), out))
    }

    /// Writes one object, with its lowest corner at the origin, where 32 bits are finest. Each part has its own points.
    fn write_merged(&self, volumes: &[Vec<usize>], out: &mut impl Write) -> io::Result<()> {
        let (parts, reach) = (volumes.iter().flatten(), self.bounds.longest_side());
        let points = parts.clone().flat_map(|&part| {
            let place = &self.instances.placed[part].1;
            self.mesh(part).points().map(move |point| Point::from(place * point - self.bounds.min))
        });
        let object = MeshObject { id: self.first_object(), name: self.name(), colour: self.mesh(0).colour, reach };
        object.write(points, parts.map(|&part| self.mesh(part)), out)
    }

    /// Writes the settings from which PrusaSlicer takes the names and the triangles of the object's volumes.
    fn write_settings(&self, volumes: &[Vec<usize>], out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{PROLOGUE}\n<config><object id=\"{}\" instances_count=\"1\">", self.first_object())?;
        writeln!(out, r#"<metadata type="object" key="name" value="{}"/>"#, self.name())?;
        let mut first = 0;
        for parts in volumes {
            let count: usize = parts.iter().map(|&part| self.mesh(part).part.shape().mesh().triangles.len()).sum();
            let name = escaped(self.mesh(parts[0]).part.name());
            write!(out, r#"<volume firstid="{first}" lastid="{}">"#, first + count - 1)?;
            write!(out, r#"<metadata type="volume" key="name" value="{name}"/>"#)?;
            writeln!(out, r#"<metadata type="volume" key="volume_type" value="ModelPart"/></volume>"#)?;
            first += count;
        }
        writeln!(out, "</object></config>")
    }
}

struct MeshObject {
    id: usize,
    /// Escaped for XML.
    name: String,
    /// The colour of the triangles that have none of their own, as an index into the palette.
    colour: usize,
    /// The largest coordinate.
    reach: f64,
}

impl MeshObject {
    /// The points are those of each of the meshes in turn.
    fn write<'a>(
        &self,
        points: impl Iterator<Item = Point>,
        meshes: impl Iterator<Item = &'a ColouredMesh<'a>>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (id, name, group) = (self.id, &self.name, self.colour + 1);
        writeln!(out, r#"<object id="{id}" type="model" name="{name}" pid="{group}" pindex="0"><mesh><vertices>"#)?;
        let steps = 10f64.powi(DIGITS - self.reach.log10().ceil() as i32);
        for point in points {
            let [x, y, z] = [point.x, point.y, point.z].map(|x| (x * steps).round() / steps + 0.0);
            writeln!(out, r#"<vertex x="{x}" y="{y}" z="{z}"/>"#)?;
        }
        writeln!(out, "</vertices><triangles>")?;
        let mut first = 0;
        for mesh in meshes {
            for (corners, colour) in mesh.triangles() {
                match corners.map(|corner| first + corner as usize) {
                    [a, b, c] if colour == self.colour => writeln!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#)?,
                    [a, b, c] => {
                        writeln!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}" pid="{}" p1="0"/>"#, colour + 1)?
                    }
                }
            }
            first += mesh.points().len();
        }
        writeln!(out, "</triangles></mesh></object>")
    }
}

fn write_reference(tag: &str, object: usize, transform: &Transform, out: &mut impl Write) -> io::Result<()> {
    let numbers: [String; 12] = std::array::from_fn(|entry| (transform[(entry % 3, entry / 3)] + 0.0).to_string());
    writeln!(out, r#"<{tag} objectid="{object}" transform="{}"/>"#, numbers.join(" "))
}
