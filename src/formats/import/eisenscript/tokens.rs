//! From the lines of a script to its words, without its comments.

use super::preprocess::{ExpansionBudget, ScriptLine, Slider, number};
use crate::error::{Result, Source, Span};
use crate::expression::Scope;

/// The name that a translated script gives to the centre of the unit cube.
pub(super) const MIDDLE: &str = "middle";
/// How many bytes past the previous word a word is looked for in the source, to give it a span.
const MAX_WORD_GAP: usize = 200;

pub(super) struct ScriptToken {
    /// In lower case.
    pub word: String,
    /// The word as a Druse expression, if it is a number or a slider.
    pub number: Option<String>,
    pub span: Span,
}

/// Also returns the sliders that can be parameters, which are those that never occur as part of a longer word.
pub(super) fn tokenise(
    source: &Source,
    lines: &[ScriptLine],
    sliders: &[Slider],
    is_lenient: bool,
) -> Result<(Vec<ScriptToken>, Vec<Slider>)> {
    let words = words(source, lines, is_lenient)?;
    let is_parameter = |slider: &&Slider| {
        let is_whole_word = |(word, _): &(String, Span)| {
            !word.contains(&slider.name) || word.strip_prefix('-').unwrap_or(word) == slider.name
        };
        let is_name =
            slider.name != MIDDLE && Scope::new(source).require_new_name(&slider.name, Span::new(0, 0)).is_ok();
        is_name
            && number(&slider.default).is_some_and(|value| !slider.is_whole || value.fract() == 0.0)
            && words.iter().all(is_whole_word)
    };
    let parameters: Vec<Slider> = sliders.iter().filter(is_parameter).cloned().collect();
    let mut budget = ExpansionBudget::default();
    let token = |(mut word, span): (String, Span)| {
        if parameters.iter().any(|slider| word.strip_prefix('-').unwrap_or(&word) == slider.name) {
            return Ok(ScriptToken { number: Some(word.clone()), word, span });
        }
        for Slider { name, default, .. } in sliders {
            word = budget.replace(&word, name, default, |cause| source.error_at(span, cause))?;
        }
        let word = word.to_lowercase();
        let number = number(&word).map(|value| format!("{value:?}").trim_end_matches(".0").to_owned());
        Ok(ScriptToken { number, word, span })
    };
    Ok((words.into_iter().map(token).collect::<Result<_>>()?, parameters))
}

/// A comment does not end a word, and `/*` opens one even after `//`.
fn words(source: &Source, lines: &[ScriptLine], is_lenient: bool) -> Result<Vec<(String, Span)>> {
    let (mut words, mut word) = (Vec::new(), String::new());
    let (mut is_in_block, mut bracket) = (false, None);
    for line in lines {
        // Words are looked for in the source, in order. One that comes from a definition gets the span of the whole
        // line.
        let mut from = line.span.start;
        let mut end_word = |word: &mut String| {
            let reach = source.text.floor_char_boundary(line.span.end.min(from + word.len() + MAX_WORD_GAP));
            let found =
                source.text[from..reach].find(word.as_str()).map(|at| Span::new(from + at, from + at + word.len()));
            from = found.map_or(from, |span| span.end);
            words.extend((!word.is_empty()).then(|| (std::mem::take(word), found.unwrap_or(line.span))));
        };
        let (mut characters, mut is_in_line_comment) = (line.text.chars().chain(['\n']).peekable(), false);
        while let Some(character) = characters.next() {
            match (character, characters.peek()) {
                _ if bracket.is_some() => {
                    word.push(character);
                    bracket.take_if(|_| character == ']');
                    continue;
                }
                ('*', Some('/')) => is_in_block = false,
                ('/', Some('*')) => is_in_block = true,
                ('/', Some('/')) => is_in_line_comment = true,
                _ => {
                    match character {
                        _ if is_in_block || (is_in_line_comment && character != '\n') => {}
                        '\t' if !is_lenient => {}
                        '{' | '}' | '*' | '>' if is_lenient || matches!(character, '{' | '}') => {
                            end_word(&mut word);
                            end_word(&mut character.to_string());
                        }
                        _ if character.is_whitespace() => end_word(&mut word),
                        _ => {
                            word.push(character);
                            bracket = (character == '[').then_some(line.span);
                        }
                    }
                    continue;
                }
            }
            characters.next();
        }
    }
    words.extend((!word.is_empty()).then(|| (word, Span::new(source.text.len(), source.text.len()))));
    bracket.map_or(Ok(words), |span| Err(source.error_at(span, "a `[` in this line is never closed")))
}
