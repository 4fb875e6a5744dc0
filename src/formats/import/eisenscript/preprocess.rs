//! `#define` and `random[a,b]`, line by line.

use std::collections::BTreeMap;

use rand_mt::Mt;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result, Source, Span};
use crate::words::grouped;

/// Definitions can expand into each other. Structure Synth gives up on a line after about this many replacements.
const MAX_REPLACEMENTS: usize = 101;
/// Definitions can double a line again and again, so all lines together may grow by only this many bytes.
const MAX_GROWTH: usize = 16_000_000;
/// Every line is searched for every definition.
const MAX_DEFINITIONS: usize = 1000;

/// How much longer replacements may still make a script.
pub(super) struct ExpansionBudget(usize);

impl Default for ExpansionBudget {
    fn default() -> Self {
        Self(MAX_GROWTH)
    }
}

impl ExpansionBudget {
    /// Replaces every `name` in `text`. `locate` turns a message into an error with a position.
    pub fn replace(&mut self, text: &str, name: &str, value: &str, locate: impl Fn(String) -> Error) -> Result<String> {
        let growth = text.matches(name).count().saturating_mul(value.len().saturating_sub(name.len()));
        self.0 = self.0.checked_sub(growth).ok_or_else(|| {
            let limit = format!("definitions may add up to a limit of {} MB", MAX_GROWTH / 1_000_000);
            let error = locate(format!("replacing `{name}` makes the script too long: {limit}"));
            error.help("does a definition hold its own name?")
        })?;
        Ok(text.replace(name, value))
    }
}

pub(super) struct ScriptLine {
    pub text: String,
    /// The line in the source, before any replacement.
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

/// Expands the definitions. Directives become empty lines.
pub(super) fn preprocess(source: &Source) -> Result<(Vec<ScriptLine>, Vec<Slider>)> {
    let (mut lines, mut sliders, mut definitions) = (Vec::new(), Vec::<Slider>::new(), BTreeMap::new());
    let (mut rng, mut start, mut budget) = (Mt::new(1), 0, ExpansionBudget::default());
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
            if definitions.len() + sliders.len() > MAX_DEFINITIONS {
                let limit = grouped(MAX_DEFINITIONS as u64);
                return Err(source.error_at(span, format!("the script has more than the limit of {limit} definitions")));
            }
        } else if text.starts_with("#include") {
            return Err(source.error_at(span, "EisenScript has no `#include`").help("paste the other script in"));
        }
        let is_directive = text.starts_with('#');
        for _ in 0..if is_directive { 0 } else { MAX_REPLACEMENTS } {
            let Some((name, value)) = definitions.iter().find(|(name, _)| text.contains(*name)) else { break };
            text = budget.replace(&text, name, value, |cause| source.error_at(span, cause))?;
        }
        let text = with_random_numbers(&text, &mut rng);
        lines.push(ScriptLine { text: if is_directive { String::new() } else { text }, span });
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

/// Calls that are written alike in a line share their number. A call may be an argument of another.
fn with_random_numbers(line: &str, rng: &mut Mt) -> String {
    const CALL: &str = "random[";
    let (mut text, mut open, mut drawn) = (String::new(), Vec::new(), FxHashMap::<String, String>::default());
    for character in line.chars() {
        text.push(character);
        if character == '[' && text.ends_with(CALL) {
            open.push(text.len());
        } else if let Some(start) = open.pop_if(|_| character == ']') {
            let arguments = &text[start..text.len() - 1];
            let ends = arguments.split_once(',').and_then(|(low, high)| number(low.trim()).zip(number(high.trim())));
            let Some((low, high)) = ends else {
                open.clear();
                continue;
            };
            let draw = || format!("{:.5e}", low + (high - low) * f64::from(rng.next_u32()) / f64::from(u32::MAX));
            let value = drawn.entry(arguments.to_owned()).or_insert_with(draw);
            text.replace_range(start - CALL.len().., value);
        }
    }
    text
}

/// A finite decimal, or a fraction of two.
pub(super) fn number(text: &str) -> Option<f64> {
    let decimal = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
    let value =
        text.split_once('/').map_or_else(|| decimal(text), |(above, below)| Some(decimal(above)? / decimal(below)?));
    value.filter(|number| number.is_finite())
}
