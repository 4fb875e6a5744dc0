//! EisenScript, the language of Structure Synth 1.5, translated into a document of our own.
//!
//! A script that Structure Synth accepts is read as it reads it. Only if that fails is it read again, more
//! kindly: tabs separate words, and `*` and `>` need no spaces round them.

mod parse;
mod preprocess;
mod tokens;
mod translate;

use crate::error::{Result, Source, Warning};

/// The text of a document that makes the same structure, and what is not carried over.
pub fn translate(source: &Source) -> Result<(String, Vec<Warning>)> {
    let (lines, sliders) = preprocess::preprocess(source)?;
    let read = |is_kind: bool| {
        let (tokens, sliders) = tokens::tokenise(source, &lines, &sliders, is_kind)?;
        let script = parse::parse(source, &tokens)?;
        Ok((translate::document(source, &script, &sliders), script.notes))
    };
    read(false).or_else(|_: crate::Error| read(true))
}
