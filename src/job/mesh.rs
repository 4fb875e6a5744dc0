//! Writing a design as a mesh: scaled, fused if that is wanted, and in the format that a file's extension names.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use nalgebra::Matrix3;

use super::Format;
use crate::design::Design;
use crate::error::{Error, Result, Warning};
use crate::formats::file;
use crate::formats::mesh::{glb, obj, stl, three_mf};
use crate::geometry::{Vector, transform};
use crate::words::listed;

/// Of the parts that a warning is about.
const MOST_NAMED: usize = 5;

/// How meshes and drawings are written. The result and saved designs are always at the document's own size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    /// How large the mesh is. Slicers take its units to be millimetres.
    pub scale: Scale,
    /// Whether parts that touch or overlap are fused into one solid, with no inner walls.
    pub union: bool,
    /// Whether STL is written as text.
    pub ascii: bool,
}

/// How a design is enlarged, about the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scale {
    /// By this factor.
    Factor(f64),
    /// Until the longest side of its bounds is this long.
    Fit(f64),
}

impl Default for Scale {
    fn default() -> Self {
        Self::Factor(1.0)
    }
}

impl Scale {
    pub(crate) fn validate(self) -> Result<()> {
        let (Self::Factor(number) | Self::Fit(number)) = self;
        if number.is_finite() && number > 0.0 {
            Ok(())
        } else {
            Err(Error::new(format!("a scale or a size must be a finite number above 0, not {number}")))
        }
    }

    /// For a design of this size.
    pub(crate) fn factor(self, size: &Vector) -> f64 {
        match self {
            Self::Factor(factor) => factor,
            Self::Fit(length) => length / size.max(),
        }
    }
}

fn enlarged(design: &Design, factor: f64) -> Design {
    let (enlargement, mut scaled) = (transform::from_linear(Matrix3::from_diagonal_element(factor)), design.clone());
    scaled.placements.iter_mut().for_each(|placement| placement.transform = enlargement * placement.transform);
    scaled
}

impl Design {
    /// Writes a mesh (`.stl`, `.3mf`, `.obj` or `.glb`) of all the parts. The file is replaced whole or not at all.
    /// Returns notes on how it differs from the design.
    ///
    /// This is for a design that was made by hand. [`Outcome::write`](crate::Outcome::write) also knows a run's
    /// containers, walls and inputs.
    pub fn write_mesh(&self, path: impl AsRef<Path>, options: &MeshOptions) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        options.scale.validate()?;
        if !Format::of(path)?.is_mesh() {
            return Err(Error::new("it is not a mesh").in_file(path.display()).help("use .stl, .3mf, .obj or .glb"));
        }
        let factor = self.factor_to_write(options.scale).map_err(|error| error.in_file(path.display()))?;
        self.write_enlarged(path, &path.file_stem().unwrap_or_default().to_string_lossy(), factor, options)
    }

    pub(super) fn factor_to_write(&self, scale: Scale) -> Result<f64> {
        let bounds = self.bounds();
        let factor = scale.factor(&bounds.size());
        if self.parts().len() == 0 {
            Err(Error::new("the design has no parts"))
        } else if ((bounds.min.coords.amax().max(bounds.max.coords.amax()) * factor) as f32).is_normal() {
            Ok(factor)
        } else {
            Err(Error::new("at this scale, it is too large or too small"))
        }
    }

    /// By `factor`, and not by the scale of the `options`.
    pub(super) fn write_enlarged(
        &self,
        path: &Path,
        title: &str,
        factor: f64,
        options: &MeshOptions,
    ) -> Result<Vec<Warning>> {
        let (format, mut design, mut notes) = (Format::of(path)?, Cow::Borrowed(self), Vec::new());
        if options.union {
            let loose = self.parts().filter(|part| part.solid().is_none() && self.parts().len() > 1);
            let names = listed(BTreeSet::from_iter(loose.map(|part| format!("`{}`", part.name()))), MOST_NAMED);
            notes.extend(
                (!names.is_empty()).then(|| Error::new(format!("not valid solids, and so not fused: {names}"))),
            );
            design = Cow::Owned(self.fused(title).map_err(|error| error.in_file(path.display()))?);
        }
        let design = if factor == 1.0 { design } else { Cow::Owned(enlarged(&design, factor)) };
        let stl = (format == Format::Stl).then(|| stl::StlExport::new(&design));
        file::write(path, |out| match (&stl, format) {
            (Some(stl), _) if options.ascii => stl.write_ascii(out),
            (Some(stl), _) => stl.write(out),
            (_, Format::Obj) => obj::write(&design, out),
            (_, Format::Glb) => glb::write(&design, title, out),
            _ => three_mf::write(&design, title, out),
        })?;
        notes.extend(stl.iter().flat_map(stl::StlExport::warnings));
        Ok(notes.into_iter().map(|note| note.in_file(path.display())).collect())
    }
}
