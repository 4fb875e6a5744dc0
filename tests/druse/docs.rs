//! The documents in the manual run.

use crate::fixtures::*;

#[test]
fn every_whole_document_in_the_language_guide_makes_a_closed_mesh() {
    let guide = include_str!("../../docs/language.md");
    let blocks = guide.split("```ron\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let documents: Vec<&str> = blocks.filter(|block| block.starts_with('(')).collect();
    assert!(documents.len() >= 3);
    for text in documents {
        let outcome = solved(try_text(text, 500).unwrap());
        assert_eq!(outcome.warnings(), []);
        assert_near(printed(&outcome).volume, outcome.design().totals().volume, 1e-3);
    }
}
