//! The colours of parts and faces.

use serde::{Deserialize, Serialize};

/// HSV with alpha: hue in degrees, and the rest from 0 to 1. Tints shift these channels, so they are stored, not RGB.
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
    /// Okabe and Ito's categorical palette, which people with any common colour blindness can tell apart.
    pub const PALETTE: [[u8; 3]; 7] =
        [[86, 180, 233], [230, 159, 0], [0, 158, 115], [204, 121, 167], [240, 228, 66], [0, 114, 178], [213, 94, 0]];

    /// Parses a CSS colour.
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

    /// The colour in sRGB, with alpha.
    pub fn bytes(self) -> [u8; 4] {
        csscolorparser::Color::from_hsva(self.hue, self.saturation, self.brightness, self.alpha).to_rgba8()
    }

    /// `#rrggbb`, or `#rrggbbaa` if it is not opaque.
    pub fn hex(self) -> String {
        csscolorparser::Color::from(self.bytes()).to_css_hex().to_string()
    }
}
