//! EisenScript, the language of Structure Synth 1.5, translated into a document of our own.
//!
//! A script that Structure Synth accepts is read as it reads it. Only if that fails is it read again, more
//! leniently: tabs separate words, and `*` and `>` need no spaces round them.

mod parse;
mod preprocess;
mod tokens;
mod translate;

use super::{Import, Input};
use crate::error::Result;

pub(super) fn read(input: &Input) -> Result<Import> {
    let source = input.source;
    let (lines, sliders) = preprocess::preprocess(source)?;
    let read = |is_lenient: bool| {
        let (tokens, sliders) = tokens::tokenise(source, &lines, &sliders, is_lenient)?;
        let script = parse::parse(source, &tokens)?;
        let description = translate::describe(&script, &sliders, input.description("An EisenScript."));
        Ok(Import { notes: script.notes, ..description.into() })
    };
    read(false).or_else(|_: crate::Error| read(true))
}
