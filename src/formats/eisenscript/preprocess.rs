//! `#define` and `random[a,b]`, line by line.

use std::collections::BTreeMap;

use rand_mt::Mt;

use crate::error::{Result, Source, Span};

/// Definitions can feed each other. Structure Synth gives up on a line after about so many replacements.
const MOST_REPLACEMENTS: usize = 101;
/// They can also double a line again and again, so all lines together may grow by only so many bytes.
const MOST_GROWTH: usize = 1 << 24;

pub(super) struct Line {
    pub text: String,
    /// Of what was written.
    pub span: Span,
}

/// A definition with a range, which Structure Synth shows as a slider.
#[derive(Clone)]
pub(super) struct Slider {
    pub name: String,
    pub default: String,
    pub is_whole: bool,
    pub range: Option<(f64, f64)>,
}

/// Directives come out as empty lines.
pub(super) fn preprocess(source: &Source) -> Result<(Vec<Line>, Vec<Slider>)> {
    let (mut lines, mut sliders, mut definitions) = (Vec::new(), Vec::<Slider>::new(), BTreeMap::new());
    let (mut random, mut start, mut room) = (Mt::new(1), 0, MOST_GROWTH);
    for written in source.text.split('\n') {
        let span = Span::new(start, start + written.len());
        start = span.end + 1;
        let mut text = written.trim_end_matches('\r').to_owned();
        if let Some((name, value)) = definition(written.trim_end_matches('\r')) {
            match slider(name, value) {
                Some(new) => {
                    sliders.retain(|known| known.name != new.name);
                    sliders.push(new);
                }
                None => _ = definitions.insert(name, value),
            }
        } else if text.starts_with("#include") {
            return Err(source.error_at(span, "EisenScript has no `#include`").help("paste the other script in"));
        }
        let is_directive = text.starts_with('#');
        for _ in 0..if is_directive { 0 } else { MOST_REPLACEMENTS } {
            let Some((name, value)) = definitions.iter().find(|(name, _)| text.contains(*name)) else { break };
            let growth = text.matches(name).count().saturating_mul(value.len().saturating_sub(name.len()));
            room = room
                .checked_sub(growth)
                .ok_or_else(|| source.error_at(span, format!("replacing `{name}` makes the script too long")))?;
            text = text.replace(name, value);
        }
        while let Some((call, low, high)) = random_call(&text) {
            let value = low + (high - low) * f64::from(random.next_u32()) / f64::from(u32::MAX);
            text = text.replace(call, &format!("{value:.5e}"));
        }
        lines.push(Line { text: if is_directive { String::new() } else { text }, span });
    }
    Ok((lines, sliders))
}

fn definition(line: &str) -> Option<(&str, &str)> {
    let rest = line.strip_prefix("#define").filter(|rest| rest.starts_with(char::is_whitespace))?;
    rest.trim_start().split_once(char::is_whitespace)
}

fn slider(name: &str, value: &str) -> Option<Slider> {
    let (default, range) = value.trim_end().strip_suffix(')')?.rsplit_once('(')?;
    let (kind, range) = range.split_once(':').filter(|(kind, _)| ["float", "int"].contains(kind))?;
    let ends = |(at, _): (usize, &str)| Some((number(&range[..at])?, number(&range[at + 1..])?));
    let range = range.match_indices('-').find_map(ends).filter(|(low, high)| low < high);
    Some(Slider { name: name.to_owned(), default: default.trim().to_owned(), is_whole: kind == "int", range })
}

fn random_call(text: &str) -> Option<(&str, f64, f64)> {
    text.match_indices("random[").find_map(|(start, opening)| {
        let (arguments, _) = text[start + opening.len()..].split_once(']')?;
        let (low, high) = arguments.split_once(',')?;
        Some((&text[start..=start + opening.len() + arguments.len()], number(low.trim())?, number(high.trim())?))
    })
}

/// A finite decimal, or a fraction of two.
pub(super) fn number(text: &str) -> Option<f64> {
    let decimal = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
    let value =
        text.split_once('/').map_or_else(|| decimal(text), |(above, below)| Some(decimal(above)? / decimal(below)?));
    value.filter(|number| number.is_finite())
}
