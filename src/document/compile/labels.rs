//! Which labels a document makes and which it looks for, so that a misspelt one is noticed.

use rustc_hash::FxHashSet;

use super::Compiler;
use crate::design::Colour;
use crate::document::description::Description;
use crate::document::notation::Name;
use crate::error::{Result, Source, Span, Warning};
use crate::expression::Queries;
use crate::kernel::{Kind, Label};

/// Each warning looks through all labels for the nearest, and more than this many would not be read.
const MOST_WARNINGS: usize = 100;

#[derive(Default)]
pub(super) struct LabelUse {
    made: Vec<(Kind, Label, Span)>,
    /// With no kind, on anything.
    sought: Vec<(Option<Kind>, Label, Span)>,
}

impl LabelUse {
    pub fn note_queries(&mut self, queries: &Queries) {
        self.sought.extend(queries.labels().map(|(label, span)| (None, label, span)));
    }

    pub fn warnings(&self, source: &Source, description: &Description) -> Vec<Warning> {
        let (mut warnings, mut told) = (Vec::new(), FxHashSet::default());
        // An operation is compiled wherever it is used, so one place may come up many times.
        let mut is_news =
            |span: Span, label: Label| told.len() < MOST_WARNINGS && told.insert((span.start, label.name()));
        let is_made: FxHashSet<(Option<Kind>, &str)> =
            self.made.iter().flat_map(|&(kind, label, _)| [(None, label.name()), (Some(kind), label.name())]).collect();
        for &(kind, label, span) in &self.sought {
            let made =
                || self.made.iter().filter(|made| kind.is_none_or(|kind| kind == made.0)).map(|made| made.1.name());
            if !is_made.contains(&(kind, label.name())) && is_news(span, label) {
                let message = if description.symbols().any(|symbol| symbol.value == label.name()) {
                    format!("nothing puts the symbol `{label}` anywhere: no rule does, and the start does not have it")
                } else {
                    let carrier = kind.map_or("thing".to_owned(), |kind| format!(" {}", kind.noun()));
                    format!(
                        "nothing puts the label `{label}` on any{carrier}: no rule does, and no solid starts with it"
                    )
                };
                warnings.push(source.error_at(span, message).suggest(label.name(), made()));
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
            for (_, label, span) in
                self.made.iter().filter(|made| !known.contains(made.1.name()) && is_news(made.2, made.1))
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

impl<'a> Compiler<'a> {
    /// The labels that carry values.
    pub(super) fn values(&self) -> &'a [Name] {
        self.description.labels.as_ref().map_or(&[], |labels| &labels.values)
    }

    pub(super) fn note_made(&mut self, kind: Kind, name: &Name) -> Label {
        let label = Label::new(&name.value);
        self.labels.made.push((kind, label, self.span(name.location)));
        label
    }

    /// A label without a value, which is put on something.
    pub(super) fn make(&mut self, kind: Kind, name: &Name) -> Result<Label> {
        if self.values().contains(name) {
            return Err(self
                .error(name.location, format!("`{}` carries a value", name.value))
                .help("give it one with `Set` or `values`"));
        } else if self.symbol_numbers.contains_key(&*name.value) {
            return Err(self
                .error(name.location, format!("`{}` is a symbol, not a label", name.value))
                .help("add it with `Put`"));
        }
        Ok(self.note_made(kind, name))
    }

    pub(super) fn make_all(&mut self, kind: Kind, names: &[Name]) -> Result<Vec<Label>> {
        names.iter().map(|name| self.make(kind, name)).collect()
    }

    /// A label that is put on something with a value.
    pub(super) fn make_valued(&mut self, kind: Kind, name: &Name) -> Result<Label> {
        if !self.values().contains(name) {
            let error = self.error(name.location, format!("`{}` is not declared to carry a value", name.value));
            return Err(error.help(format!("list it in `labels: (values: [\"{}\"])`", name.value)));
        }
        Ok(self.note_made(kind, name))
    }

    /// A label that a rule finds, or takes off.
    pub(super) fn seek(&mut self, kind: Kind, name: &Name) -> Label {
        let label = Label::new(&name.value);
        self.labels.sought.push((Some(kind), label, self.span(name.location)));
        label
    }

    /// Of labels and of symbols.
    pub(super) fn non_terminals(&self) -> Result<Vec<Label>> {
        let of_labels = self.description.labels.iter().map(|labels| (&labels.terminal, &labels.non_terminal));
        let lists =
            of_labels.chain(self.description.symbols.iter().map(|symbols| (&symbols.terminal, &symbols.non_terminal)));
        let non_terminals = lists.clone().flat_map(|(_, non_terminal)| non_terminal);
        let terminals: FxHashSet<&str> = lists.flat_map(|(terminal, _)| terminal).map(|name| &*name.value).collect();
        if let Some(both) = non_terminals.clone().find(|name| terminals.contains(&*name.value)) {
            return Err(self.error(both.location, format!("`{}` cannot be both terminal and non-terminal", both.value)));
        }
        self.values().iter().try_for_each(|name| self.scope.require_new_name(&name.value, self.span(name.location)))?;
        Ok(non_terminals.map(|name| Label::new(&name.value)).collect())
    }

    pub(super) fn colour(&self, name: &Name) -> Result<Colour> {
        Colour::parse(&name.value).ok_or_else(|| {
            self.error(name.location, format!("`{}` is not a colour", name.value))
                .help("write it as CSS does: \"teal\" or \"#c86432\"")
        })
    }

    pub(super) fn colours(&mut self) -> Result<Vec<(Label, Colour)>> {
        let mut colours = Vec::new();
        for (name, colour) in &self.description.colours.0 {
            let label = Label::new(&name.value);
            if self.description.solids.position(&name.value).is_none() {
                self.labels.sought.push((None, label, self.span(name.location)));
            }
            colours.push((label, self.colour(colour)?));
        }
        Ok(colours)
    }
}
