//! The colours of parts and faces.

use serde::{Deserialize, Serialize};

use super::Part;
use crate::kernel::{FaceId, Kind};

/// Hue in degrees, and the rest from 0 to 1. Tints shift these, so they are kept and not red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f32; 4]", into = "[f32; 4]")]
pub(crate) struct Colour {
    pub hue: f32,
    pub saturation: f32,
    pub brightness: f32,
    pub alpha: f32,
}

impl From<[f32; 4]> for Colour {
    fn from([hue, saturation, brightness, alpha]: [f32; 4]) -> Self {
        Self { hue, saturation, brightness, alpha }
    }
}

impl From<Colour> for [f32; 4] {
    fn from(colour: Colour) -> Self {
        [colour.hue, colour.saturation, colour.brightness, colour.alpha]
    }
}

impl Colour {
    /// Okabe and Ito's, for kinds of thing. People with any common colour blindness can tell them apart.
    pub const KINDS: [[u8; 3]; 7] =
        [[86, 180, 233], [230, 159, 0], [0, 158, 115], [204, 121, 167], [240, 228, 66], [0, 114, 178], [213, 94, 0]];

    /// A colour as CSS writes it.
    pub fn parse(text: &str) -> Option<Self> {
        csscolorparser::parse(text).ok().map(Self::from_css)
    }

    pub fn from_rgb([red, green, blue]: [f32; 3]) -> Self {
        Self::from_css(csscolorparser::Color::new(red, green, blue, 1.0))
    }

    /// A grey has no hue, and is given that of red.
    fn from_css(colour: csscolorparser::Color) -> Self {
        colour.clamp().to_hsva().map(|channel| if channel.is_finite() { channel } else { 0.0 }).into()
    }

    /// In sRGB, with alpha.
    pub fn bytes(self) -> [u8; 4] {
        csscolorparser::Color::from_hsva(self.hue, self.saturation, self.brightness, self.alpha).to_rgba8()
    }

    /// `#rrggbb`, or `#rrggbbaa` if it is not opaque.
    pub fn hex(self) -> String {
        csscolorparser::Color::from(self.bytes()).to_css_hex().to_string()
    }
}

impl Part<'_> {
    /// Which of the design's colours a face has: the first for one of its labels, or else the first for one of
    /// the part's labels or for its solid.
    pub(crate) fn given_colour(self, face: Option<FaceId>) -> Option<usize> {
        let labels = || self.design.colours.iter().map(|&(label, _)| label);
        let of_face =
            self.solid().zip(face).and_then(|(solid, face)| labels().position(|label| solid.has_label(face, label)));
        of_face.or_else(|| {
            labels().position(|label| {
                self.design.labels.has(Kind::Solid, self.position, label) || label.name() == self.name()
            })
        })
    }

    /// Its colour, or else one that goes by its shape.
    pub(crate) fn colour_or_kind(self) -> Colour {
        let kind = Colour::KINDS[self.placement().shape % Colour::KINDS.len()];
        self.colour().unwrap_or_else(|| Colour::from_rgb(kind.map(|channel| f32::from(channel) / 255.0)))
    }

    /// Of the part as a whole: one that is given, or else its own.
    pub(crate) fn colour(self) -> Option<Colour> {
        self.given_colour(None).map(|given| self.design.colours[given].1).or(self.placement().colour)
    }
}
