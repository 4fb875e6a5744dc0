//! Reading STL. Normals are ignored: the order of the corners says which side is outside.

use super::write::{HEADER, RECORD};
use crate::error::{Error, Result, Source, Span};
use crate::formats::file::text;
use crate::formats::mesh::reader::{MeshReader, coordinate};
use crate::geometry::{Mesh, Point, Triangle};

/// Reads binary or ASCII STL. Each triangle gets points of its own.
pub fn read(bytes: &[u8], reader: &mut MeshReader) -> Result<Mesh> {
    // Many binary files begin with "solid", but their triangle count always has a zero byte.
    let loose = if text::is_text(bytes) {
        ascii(&Source::new(reader.name, &text::decode_lossy(bytes)))?
    } else {
        reader.check_triangles(bytes.len().saturating_sub(HEADER + 4) / RECORD)?;
        binary(bytes, reader).map_err(|message| reader.error(message))?
    };
    reader.check_triangles(loose.len())?;
    let triangles = (0..loose.len() as u32).map(|number| [0, 1, 2].map(|corner| 3 * number + corner)).collect();
    Ok(Mesh { points: loose.into_flattened(), triangles })
}

fn binary(bytes: &[u8], reader: &mut MeshReader) -> Result<Vec<Triangle>, String> {
    let (count, body) =
        bytes.get(HEADER..).and_then(<[u8]>::split_first_chunk).ok_or("it is too short to be an STL file")?;
    let (stated, (records, rest)) = (u32::from_le_bytes(*count) as usize, body.as_chunks::<RECORD>());
    if records.len() < stated {
        return Err(format!(
            "it is cut short, or is not STL: its header promises {stated} triangles, but there is room for {}",
            records.len()
        ));
    }
    // Some programs pad a file with zeros.
    let is_padded = stated > 0 && body[stated * RECORD..].iter().all(|&byte| byte == 0);
    let records = if is_padded { &records[..stated] } else { records };
    if records.len() > stated {
        if !rest.is_empty() {
            let extra = body.len() - stated * RECORD;
            return Err(format!("its header promises {stated} triangles, but {extra} more bytes follow them"));
        }
        reader.note(format!("its header promises {stated} triangles; all {} that it holds were read", records.len()));
    }
    let triangle = |(number, record): (usize, &[u8; RECORD])| {
        let floats = record.as_chunks::<4>().0;
        let corners = [3, 6, 9]
            .map(|first| Point::from([0, 1, 2].map(|axis| f64::from(f32::from_le_bytes(floats[first + axis])))));
        let is_finite = corners.iter().all(|corner| corner.iter().all(|x| x.is_finite()));
        is_finite
            .then_some(corners)
            .ok_or_else(|| format!("triangle {} has a coordinate that is not a finite number", number + 1))
    };
    records.iter().enumerate().map(triangle).collect()
}

/// The words of an ASCII file.
struct Tokeniser<'a> {
    source: &'a Source,
    rest: &'a str,
    /// The span of the last word taken.
    span: Span,
}

impl<'a> Tokeniser<'a> {
    /// The next word, which is empty at the end of the file.
    fn next(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let (word, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
        let end = self.source.text.len() - rest.len();
        (self.rest, self.span) = (rest, Span::new(end - word.len(), end));
        word
    }

    fn skip_line(&mut self) {
        self.rest = &self.rest[self.rest.find(['\n', '\r']).unwrap_or(self.rest.len())..];
    }

    /// Skips to the end of the line, or to the first facet if that is on the same line.
    fn skip_name(&mut self) {
        let line = self.rest;
        self.skip_line();
        if let Some(facet) = line[..line.len() - self.rest.len()].to_ascii_lowercase().find(" facet normal ") {
            self.rest = &line[facet..];
        }
    }

    fn expected(&self, what: &str) -> Error {
        let message = if self.span.start == self.span.end {
            format!("the file is cut short: expected {what}")
        } else {
            format!("expected {what} here")
        };
        self.source.error_at(self.span, message)
    }

    fn keyword(&mut self, keyword: &str) -> Result<()> {
        if self.next().eq_ignore_ascii_case(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    fn coordinate(&mut self) -> Result<f64> {
        coordinate(self.next()).ok_or_else(|| self.expected("a finite number"))
    }

    fn vertex(&mut self) -> Result<Point> {
        self.keyword("vertex")?;
        Ok(Point::new(self.coordinate()?, self.coordinate()?, self.coordinate()?))
    }

    /// Parses what follows the word `facet`.
    fn facet(&mut self) -> Result<Triangle> {
        // Up to four words of normal, which may be missing or be no numbers.
        if !(0..5).any(|_| self.next().eq_ignore_ascii_case("outer")) {
            return Err(self.expected("`outer loop`"));
        }
        self.keyword("loop")?;
        let triangle = [self.vertex()?, self.vertex()?, self.vertex()?];
        self.keyword("endloop")?;
        self.keyword("endfacet")?;
        Ok(triangle)
    }
}

fn ascii(source: &Source) -> Result<Vec<Triangle>> {
    let mut words = Tokeniser { source, rest: &source.text, span: Span::default() };
    let mut triangles = Vec::new();
    while !words.rest.trim_start().is_empty() {
        words
            .keyword("solid")
            .map_err(|error| error.help("an STL file is binary, or is text that begins with `solid`"))?;
        words.skip_name();
        loop {
            match words.next() {
                word if word.eq_ignore_ascii_case("facet") => triangles.push(words.facet()?),
                word if word.eq_ignore_ascii_case("endsolid") => break words.skip_line(),
                _ => return Err(words.expected("`facet` or `endsolid`")),
            }
        }
    }
    Ok(triangles)
}
