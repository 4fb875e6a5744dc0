//! A document that packs parts.

use super::Compiler;
use crate::collide::Container;
use crate::document::syntax;
use crate::error::Result;
use crate::pack::Packing;

/// Far more than can be packed well, and few enough to count without care.
const MOST_PARTS: u64 = 1_000_000;

impl Compiler<'_> {
    pub(super) fn packing(&mut self, pack: &syntax::Pack) -> Result<Packing> {
        let syntax = self.syntax;
        let of_grammars = [
            ("start", syntax.start.is_empty()),
            ("rules", syntax.rules.0.is_empty()),
            ("symbols", syntax.symbols.is_none()),
            ("group", syntax.group.is_none()),
            ("operations", syntax.operations.0.is_empty()),
            ("colours", syntax.colours.0.is_empty()),
            ("constraints", syntax.constraints.is_empty()),
            ("derive", syntax.derive.is_empty()),
            ("search", syntax.search.is_none()),
            ("finish", syntax.finish.is_empty()),
        ];
        if let Some((field, _)) = of_grammars.into_iter().find(|(_, is_absent)| !is_absent) {
            return Err(self.error_at_field(field, format!("a document with `pack` cannot have `{field}`")));
        }
        let Some(Container::Box(size)) = self.container()? else {
            return Err(self.error_at_field("pack", "packing needs `container: Box(size: ...)`"));
        };
        let shapes = self.shapes()?;
        let (mut parts, mut total) = (Vec::new(), 0u64);
        for (name, count_text) in &pack.parts.0 {
            let shape = shapes[self.look_up(name, &syntax.solids, "solid")?].clone();
            let count = self.count(*count_text, "a count")?;
            total = total.saturating_add(count);
            if total > MOST_PARTS {
                return Err(
                    self.error(*count_text, format!("this takes the number of parts past the limit of {MOST_PARTS}"))
                );
            }
            parts.push((shape, count as usize));
        }
        if total == 0 {
            return Err(self.error_at_field("pack", "there are no parts to pack"));
        }
        let clearance = pack.clearance.map_or(Ok(0.0), |text| self.not_negative(text, "the clearance"))?;
        Ok(Packing::new(parts, size, pack.goal, pack.rotation, clearance))
    }
}
