//! Which labels a document makes and which it looks for, so that a misspelt one is noticed.

use super::Compiler;
use crate::document::syntax::Syntax;
use crate::document::text::Name;
use crate::error::{Result, Source, Warning};
use crate::kernel::{Kind, Label};

#[derive(Default)]
pub(super) struct LabelUse {
    made: Vec<(Kind, Name)>,
    sought: Vec<(Kind, Name)>,
}

impl LabelUse {
    /// A label that is put on something.
    pub fn make(&mut self, kind: Kind, name: &Name) -> Label {
        self.made.push((kind, name.clone()));
        Label::new(&name.value)
    }

    /// A label that a rule finds, or takes off.
    pub fn seek(&mut self, kind: Kind, name: &Name) -> Label {
        self.sought.push((kind, name.clone()));
        Label::new(&name.value)
    }

    pub fn warnings(&self, source: &Source, syntax: &Syntax) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (kind, name) in &self.sought {
            let made = || self.made.iter().filter(|(made_on, _)| made_on == kind).map(|(_, made)| made.value.as_str());
            if made().all(|made| made != name.value) {
                let message = format!(
                    "nothing puts the label `{}` on any {}: no rule does, and no solid starts with it",
                    name.value,
                    kind.noun()
                );
                warnings.push(source.error_at(name.text.span(source), message).suggest(&name.value, made()));
            }
        }
        if let Some(labels) = &syntax.labels {
            let declared = || labels.terminal.iter().chain(&labels.non_terminal).map(|name| name.value.as_str());
            for (_, name) in self.made.iter().filter(|(_, name)| declared().all(|known| known != name.value)) {
                let message = format!("the label `{}` is declared neither terminal nor non-terminal", name.value);
                warnings.push(source.error_at(name.text.span(source), message).suggest(&name.value, declared()));
            }
        }
        warnings
    }
}

impl Compiler<'_> {
    pub(super) fn non_terminals(&self) -> Result<Vec<Label>> {
        let Some(labels) = &self.syntax.labels else { return Ok(Vec::new()) };
        match labels.non_terminal.iter().find(|name| labels.terminal.iter().any(|other| other.value == name.value)) {
            Some(both) => {
                Err(self.error(both.text, format!("`{}` cannot be both terminal and non-terminal", both.value)))
            }
            None => Ok(labels.non_terminal.iter().map(|name| Label::new(&name.value)).collect()),
        }
    }
}
