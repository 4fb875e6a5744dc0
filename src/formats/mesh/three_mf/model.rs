//! The XML of one model in a 3MF archive.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::volume::Role;
use super::xml::{Element, flag, for_each_element};
use crate::error::{Result, Source};
use crate::formats::mesh::reader::coordinate;
use crate::geometry::{Mesh, Point, Transform, transform};

pub const SCHEMAS: &str = "http://schemas.microsoft.com/3dmanufacturing";
/// The extensions under [`SCHEMAS`] that are read, or that say nothing about shapes.
const EXTENSIONS: [&str; 4] = ["/core/2015/02", "/production/2015/06", "/material/2015/02", "/trianglesets/2021/07"];
/// The settings with which Cura marks a mesh as a blocker, a support or a modifier.
const CURA_MODIFIERS: [&str; 4] = ["anti_overhang_mesh", "support_mesh", "infill_mesh", "cutting_mesh"];
/// The units of 3MF, each with its length in millimetres.
const UNITS: [(&str, f64); 6] =
    [("micron", 1e-3), ("millimeter", 1.0), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1e3)];

/// An item of the build, or a component of an object.
pub struct Reference {
    /// The path of the model that has the object, if that is another one in the archive.
    pub path: Option<String>,
    pub object: String,
    pub transform: Transform,
    /// The role that a slicer's settings give the object here, in place of its own.
    pub role: Option<Role>,
}

#[derive(Default)]
pub struct Object {
    pub name: Option<String>,
    pub role: Role,
    /// Its mesh if it has one, in as many pieces as a slicer's settings have made of it.
    pub meshes: Vec<(Role, Rc<Mesh>)>,
    pub components: Vec<Reference>,
}

pub struct ModelFile {
    pub unit: (&'static str, f64),
    pub objects: FxHashMap<String, Object>,
    pub items: Vec<Reference>,
    /// The items that a slicer has been told not to print.
    pub unprinted: usize,
}

/// A name, unless it is blank.
pub fn name(text: Option<String>) -> Option<String> {
    text.filter(|name| !name.trim().is_empty())
}

fn reference(element: &Element) -> Result<Reference, String> {
    // The columns of a matrix for column vectors, with the offset last.
    let matrix = |text: &str| {
        let numbers: [f64; 12] =
            text.split_whitespace().map(coordinate).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let rows = [0, 1, 2].map(|row| [0, 1, 2, 3].map(|column| numbers[3 * column + row]));
        Some(transform::from_rows(rows)).filter(|own| transform::determinant(own) != 0.0)
    };
    let transform = match element.attribute("transform") {
        Some(_) => element.required("transform", "twelve numbers that do not flatten the object", matrix)?,
        None => Transform::identity(),
    };
    Ok(Reference { path: element.attribute("path"), object: element.id("objectid")?, transform, role: None })
}

fn require_known_extensions(model: &Element) -> Result<(), String> {
    let mut namespaces = FxHashMap::default();
    for own in model.tag.attributes().with_checks(false).map_while(Result::ok) {
        namespaces.extend(own.key.into_inner().strip_prefix("xmlns:").map(|prefix| (prefix, own.value)));
    }
    for prefix in model.attribute("requiredextensions").unwrap_or_default().split_whitespace() {
        let undeclared = || format!("it requires an extension `{prefix}`, and does not say which that is");
        let namespace = namespaces.get(prefix).ok_or_else(undeclared)?;
        if !namespace.strip_prefix(SCHEMAS).is_some_and(|own| EXTENSIONS.contains(&own)) {
            return Err(format!("it requires the extension {namespace}, which cannot be read; export plain meshes"));
        }
    }
    Ok(())
}

/// Reads an element that lies within an object.
fn add_to_object(tag: &str, element: &Element, object: &mut Object, mesh: &mut Mesh) -> Result<(), String> {
    match tag {
        "vertex" => {
            let [x, y, z] = ["x", "y", "z"].map(|axis| element.required(axis, "a finite number", coordinate));
            mesh.points.push(Point::new(x?, y?, z?));
        }
        "triangle" => {
            let known = |text: &str| text.parse().ok().filter(|&own: &u32| (own as usize) < mesh.points.len());
            let [a, b, c] = ["v1", "v2", "v3"].map(|corner| element.required(corner, "the number of a vertex", known));
            mesh.triangles.push([a?, b?, c?]);
        }
        "component" => object.components.push(reference(element)?),
        // Older versions of Cura wrote the second form.
        "metadata" | "setting" => {
            let key = element.attribute("name").or_else(|| element.attribute("key")).unwrap_or_default();
            let is_set = || flag(element.text()).ok_or_else(|| format!("`{key}` must be True or False"));
            if CURA_MODIFIERS.contains(&key.trim_start_matches("cura:")) && is_set()? {
                object.role = Role::Modifier;
            }
        }
        _ => {}
    }
    Ok(())
}

impl ModelFile {
    pub fn parse(source: &Source) -> Result<Self> {
        let (mut unit, mut items, mut objects) = (UNITS[1], Vec::new(), Vec::<(String, Object, Mesh)>::new());
        // The depth of the object that is being read, if one is.
        let (mut unprinted, mut object_depth) = (0, None);
        for_each_element(source, |tag, element| {
            object_depth = object_depth.filter(|&depth| element.depth > depth);
            match (tag, object_depth.and(objects.last_mut())) {
                ("model", _) => {
                    require_known_extensions(element)?;
                    let known = |text: &str| UNITS.into_iter().find(|unit| text.eq_ignore_ascii_case(unit.0));
                    if element.attribute("unit").is_some() {
                        unit =
                            element.required("unit", "micron, millimeter, centimeter, inch, foot or meter", known)?;
                    }
                }
                ("object", _) => {
                    let sort = element.attribute("type").unwrap_or_default();
                    let role =
                        if sort == "other" || sort.ends_with("support") { Role::Modifier } else { Role::Printed };
                    let object = Object { name: name(element.attribute("name")), role, ..Object::default() };
                    objects.push((element.id("id")?, object, Mesh::default()));
                    object_depth = Some(element.depth);
                }
                ("item", _) => match element.attribute("printable").as_deref().and_then(flag) {
                    Some(false) => unprinted += 1,
                    _ => items.push(reference(element)?),
                },
                ("beam" | "booleanshape" | "levelset", _) => {
                    return Err("only meshes can be read; export it with this turned into triangles".to_owned());
                }
                (_, Some((_, object, mesh))) => add_to_object(tag, element, object, mesh)?,
                _ => {}
            }
            Ok(())
        })?;
        let finished = |(id, object, mesh): (String, Object, Mesh)| {
            let meshes = Vec::from_iter((!mesh.triangles.is_empty()).then(|| (Role::Printed, Rc::new(mesh))));
            (id, Object { meshes, ..object })
        };
        Ok(Self { unit, objects: objects.into_iter().map(finished).collect(), items, unprinted })
    }
}
