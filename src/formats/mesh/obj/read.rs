//! Reading OBJ. All its objects and groups become one mesh; normals, textures and materials are passed over.
//!
//! Nothing marks the end of an OBJ file. One is taken to be cut short if its surface is open and its last point is not
//! used. Druse's own files say how many faces they have, and end their last line.

use super::write::HEADING;
use crate::error::{Error, Result, Source};
use crate::formats::file::text;
use crate::formats::mesh::reader::{MeshReader, coordinate};
use crate::geometry::{Bounds, Mesh, Point, triangulate};

/// Statements that say nothing about the shape of a surface.
const IGNORED: [&str; 18] = [
    "vt",
    "vn",
    "vp",
    "g",
    "o",
    "s",
    "mg",
    "usemtl",
    "mtllib",
    "usemap",
    "maplib",
    "bevel",
    "c_interp",
    "d_interp",
    "lod",
    "shadow_obj",
    "trace_obj",
    "vc",
];
const FREE_FORM: [&str; 6] = ["cstype", "curv", "curv2", "surf", "deg", "parm"];

/// A last line with which a user declares that the file is complete.
const WHOLE: &str = "# whole";

struct ObjParser<'a> {
    source: &'a Source,
    mesh: Mesh,
    faces: usize,
    /// One more than the highest index of a point that a face, line or point statement has used.
    used: usize,
}

pub fn read(bytes: &[u8], reader: &mut MeshReader) -> Result<Mesh> {
    let source = Source::new(reader.name, &text::decode_lossy(bytes));
    let mut parser = ObjParser { source: &source, mesh: Mesh::default(), faces: 0, used: 0 };
    let mut words: Vec<&str> = Vec::new();
    for line in source.text.split(['\n', '\r']).filter(|line| !line.is_empty()) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        // A name may end in a backslash, but only points and faces are ever too long for a line.
        let is_geometry = |first: &&str| ["v", "f", "l"].iter().any(|known| first.eq_ignore_ascii_case(known));
        words.extend(line.trim_end_matches('\\').split_whitespace());
        if !(line.ends_with('\\') && words.first().is_some_and(is_geometry)) {
            parser.statement(&words)?;
            reader.check_triangles(parser.mesh.triangles.len())?;
            words.clear();
        }
    }
    let ObjParser { mesh, faces, used, .. } = parser;
    let promised = source.text.strip_prefix(HEADING).and_then(|rest| rest.lines().next()?.trim().parse::<usize>().ok());
    let is_open = || !mesh.clone().repaired().0.connectivity().is_closed();
    let sign = if source.text.trim_end().ends_with(WHOLE) {
        return Ok(mesh);
    } else if !words.is_empty() {
        "its last line goes on, but nothing follows"
    } else if promised.is_some_and(|promised| promised > faces) {
        "it has fewer faces than its first line says"
    } else if promised.is_some() && !source.text.ends_with(['\n', '\r']) && is_open() {
        "Druse wrote it, but its surface is open and its last line has no end"
    } else if used < mesh.points.len() && (faces == 0 || is_open()) {
        "its surface is not closed, and no face has its last point"
    } else {
        return Ok(mesh);
    };
    Err(reader.error(format!("it is cut short: {sign}")).help(format!("if it is not, end it with a line `{WHOLE}`")))
}

impl ObjParser<'_> {
    fn error(&self, word: &str, message: impl Into<String>) -> Error {
        self.source.error_at(self.source.span_of(word), message)
    }

    fn statement(&mut self, words: &[&str]) -> Result<()> {
        let [keyword, rest @ ..] = words else { return Ok(()) };
        let is = |known: &str| keyword.eq_ignore_ascii_case(known);
        if is("v") {
            let number = |word: &str| coordinate(word).ok_or_else(|| self.error(word, "expected a finite number here"));
            let [x, y, z, ..] = rest else { return Err(self.error(keyword, "a point needs three coordinates")) };
            self.mesh.points.push(Point::new(number(x)?, number(y)?, number(z)?));
        } else if is("f") || is("fo") {
            let corners = rest.iter().map(|word| self.corner(word)).collect::<Result<Vec<u32>>>()?;
            if corners.len() < 3 {
                return Err(self.error(keyword, "a face needs three or more points"));
            }
            self.face(&corners);
        } else if is("l") || is("p") {
            rest.iter().try_for_each(|word| self.corner(word).map(drop))?;
        } else if FREE_FORM.into_iter().any(is) {
            let error = self.error(keyword, "curves and free-form surfaces cannot be read");
            return Err(error.help("export it as polygons"));
        } else if !IGNORED.into_iter().any(is) {
            return Err(self.error(keyword, "this is not a statement of OBJ"));
        }
        Ok(())
    }

    /// Parses the index of a point, which counts from 1 or, if negative, back from the latest point.
    fn corner(&mut self, word: &str) -> Result<u32> {
        let (count, number) = (self.mesh.points.len() as i64, word.split('/').next().unwrap_or_default());
        let number: i64 = number.parse().map_err(|_| self.error(word, "expected the number of a point here"))?;
        let position = if number < 0 { count + number } else { number - 1 };
        if !(0..count).contains(&position) {
            return Err(self.error(word, format!("there is no point {number}: so far there are {count}")));
        }
        self.used = self.used.max(position as usize + 1);
        Ok(position as u32)
    }

    /// A face that is not a simple polygon, such as one with a slit to a hole, becomes a fan with the same boundary.
    fn face(&mut self, corners: &[u32]) {
        let outline = || corners.iter().map(|&corner| self.mesh.points[corner as usize]);
        let cut = || triangulate(&[Vec::from_iter(outline())], Bounds::around(outline()).tolerance());
        let fan = || (2..corners.len() as u32).map(|last| [0, last - 1, last]).collect();
        let triangles = (corners.len() > 3).then(cut).flatten().unwrap_or_else(fan);
        self.mesh.triangles.extend(triangles.iter().map(|triangle| triangle.map(|n| corners[n as usize])));
        self.faces += 1;
    }
}
