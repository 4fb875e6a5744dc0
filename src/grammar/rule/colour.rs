//! How a colour changes from a part to the copies that a rule makes of it.

use crate::design::Colour;
use crate::expression::Env;

/// The base colour of a part that has none.
const RED: Colour = Colour { hue: 0.0, saturation: 1.0, brightness: 1.0, alpha: 1.0 };

#[derive(Clone, Debug)]
pub(crate) struct ColourChange {
    /// Replaces the inherited colour.
    pub paint: Option<ColourSource>,
    /// The hue of this shift is added to the colour's, and its other channels multiply the colour's.
    pub shift: Colour,
    /// A colour that is mixed in last, and its weight. The shifted colour has weight 1.
    pub blend: Option<(Colour, f32)>,
}

#[derive(Clone, Debug)]
pub(crate) enum ColourSource {
    OneOf(Vec<Colour>),
    AnyHue,
    AnyRgb,
    AnyGrey,
}

impl ColourSource {
    pub fn is_random(&self) -> bool {
        !matches!(self, Self::OneOf(colours) if colours.len() == 1)
    }

    fn draw(&self, env: &Env) -> Colour {
        let uniform = || env.random() as f32;
        match self {
            Self::OneOf(colours) if colours.len() == 1 => colours[0],
            Self::OneOf(colours) => colours[(env.random() * colours.len() as f64) as usize],
            Self::AnyHue => Colour { hue: 360.0 * uniform(), ..RED },
            Self::AnyRgb => Colour::from_rgb([uniform(), uniform(), uniform()]),
            Self::AnyGrey => Colour { saturation: 0.0, brightness: uniform(), ..RED },
        }
    }
}

impl ColourChange {
    pub fn apply(&self, inherited: Option<Colour>, env: &Env) -> Colour {
        let base = self.paint.as_ref().map_or(inherited.unwrap_or(RED), |paint| paint.draw(env));
        let shifted = normalised([
            base.hue + self.shift.hue,
            base.saturation * self.shift.saturation,
            base.brightness * self.shift.brightness,
            base.alpha * self.shift.alpha,
        ]);
        let Some((other, weight)) = self.blend else { return shifted };
        let mix = |own: f32, other: f32| (own + weight * other) / (1.0 + weight);
        normalised([
            mix(shifted.hue, other.hue),
            mix(shifted.saturation, other.saturation),
            mix(shifted.brightness, other.brightness),
            shifted.alpha,
        ])
    }
}

fn normalised(channels: [f32; 4]) -> Colour {
    let [hue, rest @ ..] = channels.map(|channel| if channel.is_finite() { channel } else { 0.0 });
    let [saturation, brightness, alpha] = rest.map(|channel| channel.clamp(0.0, 1.0));
    Colour { hue: hue.rem_euclid(360.0), saturation, brightness, alpha }
}
