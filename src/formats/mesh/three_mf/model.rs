//! The XML of one model in a 3MF archive.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use crate::error::{Result, Source, Span};
use crate::formats::mesh::reader::coordinate;
use crate::geometry::{Mesh, Point, Transform, transform};

pub const RELATIONSHIPS: &str = "_rels/.rels";
pub const MODEL: &str = "3D/3dmodel.model";
/// The units of 3MF, each with its length in millimetres.
const UNITS: [(&str, f64); 6] =
    [("micron", 1e-3), ("millimeter", 1.0), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1e3)];

/// An item of the build, or a component of an object.
pub struct Reference {
    /// The path of the model that has the object, if that is another one in the archive.
    pub path: Option<String>,
    pub object: String,
    pub transform: Transform,
}

#[derive(Default)]
pub struct Object {
    pub mesh: Mesh,
    pub components: Vec<Reference>,
    /// Whether the object is not printed, like a slicer's modifiers and supports.
    pub is_auxiliary: bool,
}

pub struct ModelFile {
    pub unit: (&'static str, f64),
    pub objects: FxHashMap<String, Object>,
    pub items: Vec<Reference>,
    /// The items that a slicer has been told not to print.
    pub unprinted: usize,
}

/// The value of an attribute, found by its name without a prefix.
pub fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    let own = attributes.with_checks(false).map_while(Result::ok).find(|own| own.key.local_name().as_ref() == name)?;
    Some(own.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

/// Calls `visit` with every element. An error that it returns is reported at that element.
pub fn for_each_element(source: &Source, mut visit: impl FnMut(&str, &BytesStart) -> Result<(), String>) -> Result<()> {
    let (mut reader, mut depth) = (Reader::from_str(&source.text), 0usize);
    loop {
        let (start, event) = (reader.buffer_position() as usize, reader.read_event());
        let blame = |message: String| source.error_at(Span::new(start, reader.buffer_position() as usize), message);
        let event = event.map_err(|error| blame(format!("the XML is damaged: {error}")))?;
        depth = depth + usize::from(matches!(event, Event::Start(_))) - usize::from(matches!(event, Event::End(_)));
        match event {
            Event::Start(element) | Event::Empty(element) => {
                visit(element.local_name().as_ref(), &element).map_err(blame)?
            }
            Event::Eof if depth > 0 => return Err(blame("it is cut short".to_owned())),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

fn required<T>(element: &BytesStart, name: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, String> {
    attribute(element, name).and_then(|text| parse(&text)).ok_or_else(|| format!("`{name}` must be {what}"))
}

fn reference(element: &BytesStart) -> Result<Reference, String> {
    // The columns of a matrix for column vectors, with the offset last.
    let matrix = |text: &str| {
        let numbers: [f64; 12] =
            text.split_whitespace().map(coordinate).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let rows = [0, 1, 2].map(|row| [0, 1, 2, 3].map(|column| numbers[3 * column + row]));
        Some(transform::from_rows(rows)).filter(|own| transform::determinant(own) != 0.0)
    };
    let transform = match attribute(element, "transform") {
        Some(_) => required(element, "transform", "twelve numbers that do not flatten the object", matrix)?,
        None => Transform::identity(),
    };
    let object = required(element, "objectid", "the id of an object", |id| Some(id.trim().to_owned()))?;
    Ok(Reference { path: attribute(element, "path"), object, transform })
}

impl ModelFile {
    pub fn parse(source: &Source) -> Result<Self> {
        let (mut unit, mut items, mut objects) = (UNITS[1], Vec::new(), Vec::<(String, Object)>::new());
        let mut unprinted = 0;
        for_each_element(source, |name, element| {
            match (name, objects.last_mut().map(|last| &mut last.1)) {
                ("model", _) if attribute(element, "unit").is_some() => {
                    let known = |text: &str| UNITS.into_iter().find(|unit| text.eq_ignore_ascii_case(unit.0));
                    unit = required(element, "unit", "micron, millimeter, centimeter, inch, foot or meter", known)?;
                }
                ("object", _) => {
                    let is_auxiliary =
                        attribute(element, "type").is_some_and(|own| own == "other" || own.ends_with("support"));
                    let id = required(element, "id", "a number", |id| Some(id.trim().to_owned()))?;
                    objects.push((id, Object { is_auxiliary, ..Object::default() }));
                }
                ("vertex", Some(object)) => {
                    let [x, y, z] = ["x", "y", "z"].map(|axis| required(element, axis, "a finite number", coordinate));
                    object.mesh.points.push(Point::new(x?, y?, z?));
                }
                ("triangle", Some(object)) => {
                    let known = |text: &str| {
                        text.trim().parse().ok().filter(|&own: &u32| (own as usize) < object.mesh.points.len())
                    };
                    let [a, b, c] =
                        ["v1", "v2", "v3"].map(|corner| required(element, corner, "the number of a vertex", known));
                    object.mesh.triangles.push([a?, b?, c?]);
                }
                ("component", Some(object)) => object.components.push(reference(element)?),
                ("item", _) if attribute(element, "printable").is_some_and(|own| own == "0") => unprinted += 1,
                ("item", _) => items.push(reference(element)?),
                ("beam" | "booleanshape" | "levelset", _) => {
                    return Err("only meshes can be read; export it with this turned into triangles".to_owned());
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(Self { unit, objects: objects.into_iter().collect(), items, unprinted })
    }

    /// PrusaSlicer keeps an object's modifiers among its triangles, and says in its `settings` which those are.
    /// Drops them, and returns how many there were.
    pub fn drop_modifiers(&mut self, settings: &Source) -> Result<usize> {
        let (mut object, mut volume, mut modifiers) = (String::new(), None, Vec::new());
        for_each_element(settings, |name, element| {
            let (text, number) =
                (|name: &str| attribute(element, name).unwrap_or_default(), |text: &str| text.parse().ok());
            match name {
                "object" => (object, volume) = (text("id"), None),
                "volume" => {
                    let [first, last]: [Result<usize, _>; 2] =
                        ["firstid", "lastid"].map(|end| required(element, end, "a number", number));
                    volume = Some(first?..=last?);
                }
                "metadata" => {
                    let (key, value) = (text("key"), text("value"));
                    if (key == "modifier" && value == "1") || (key == "volume_type" && value != "ModelPart") {
                        modifiers.extend(volume.take().map(|own| (object.clone(), own)));
                    }
                }
                _ => {}
            }
            Ok(())
        })?;
        modifiers.sort_by_key(|(_, range)| std::cmp::Reverse(*range.start()));
        for (id, range) in &modifiers {
            let triangles = self.objects.get_mut(id).map(|object| &mut object.mesh.triangles);
            let triangles = triangles.filter(|own| own.get(range.clone()).is_some());
            triangles
                .ok_or_else(|| settings.error(format!("object {id} has no triangles {range:?}")))?
                .drain(range.clone());
        }
        Ok(modifiers.len())
    }
}
