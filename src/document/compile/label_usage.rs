//! Which labels a document creates and which it looks for, so that a misspelt one is noticed.

use rustc_hash::FxHashSet;

use crate::document::description::Description;
use crate::error::{Source, Span, Warning};
use crate::expression::Queries;
use crate::kernel::{Kind, Label};

/// Each warning searches all labels for the nearest spelling, and nobody would read more than this many.
const MAX_WARNINGS: usize = 100;

#[derive(Default)]
pub(super) struct LabelUsage {
    pub created: Vec<(Kind, Label, Span)>,
    /// The labels that are looked for. A kind of `None` means on any kind of element.
    pub matched: Vec<(Option<Kind>, Label, Span)>,
}

impl LabelUsage {
    pub fn record_queries(&mut self, queries: &Queries) {
        self.matched.extend(queries.labels().map(|(label, span)| (None, label, span)));
    }

    pub fn warnings(&self, source: &Source, description: &Description) -> Vec<Warning> {
        let (mut warnings, mut warned) = (Vec::new(), FxHashSet::default());
        // An operation is compiled wherever it is used, so one place may come up many times.
        let mut is_first_warning =
            |span: Span, label: Label| warned.len() < MAX_WARNINGS && warned.insert((span.start, label.name()));
        let is_created: FxHashSet<(Option<Kind>, &str)> = self
            .created
            .iter()
            .flat_map(|&(kind, label, _)| [(None, label.name()), (Some(kind), label.name())])
            .collect();
        for &(kind, label, span) in &self.matched {
            let created = || {
                self.created
                    .iter()
                    .filter(|created| kind.is_none_or(|kind| kind == created.0))
                    .map(|created| created.1.name())
            };
            if !is_created.contains(&(kind, label.name())) && is_first_warning(span, label) {
                let message = if description.symbols().any(|symbol| symbol.value == label.name()) {
                    format!("nothing puts the symbol `{label}` anywhere: no rule does, and the start does not have it")
                } else {
                    let carrier = kind.map_or("thing".to_owned(), |kind| format!(" {}", kind.noun()));
                    format!(
                        "nothing puts the label `{label}` on any{carrier}: no rule does, and no solid starts with it"
                    )
                };
                warnings.push(source.error_at(span, message).suggest(label.name(), created()));
            }
        }
        if let Some(labels) =
            description.labels.as_ref().filter(|labels| !(labels.terminal.is_empty() && labels.non_terminal.is_empty()))
        {
            let lists = [&labels.terminal, &labels.non_terminal, &labels.values];
            let declared = || {
                lists
                    .into_iter()
                    .flatten()
                    .chain(description.symbols())
                    .chain(description.colours.0.iter().map(|(name, _)| name))
            };
            let known: FxHashSet<&str> = declared().map(|name| &*name.value).collect();
            for (_, label, span) in self
                .created
                .iter()
                .filter(|created| !known.contains(created.1.name()) && is_first_warning(created.2, created.1))
            {
                let message = format!("the label `{label}` is declared neither terminal nor non-terminal");
                warnings.push(
                    source.error_at(*span, message).suggest(label.name(), declared().map(|name| name.value.as_str())),
                );
            }
        }
        warnings.sort_by_key(Warning::position);
        warnings
    }
}
