//! Rules so simple that they need no matching, no journal and no constraint check.
//!
//! These are the rules that are applied most: to every face at the end of a growth, or to every object of a script. A
//! shortcut has exactly the effect of its rule, so a derivation can be replayed without it.

use crate::grammar::{Grammar, PartStep, Pattern, Rule, Step, Target};
use crate::kernel::{Kind, Label};

/// The whole effect of a rule on its anchor: removing the anchor's label, or turning its part into a symbol.
#[derive(Clone, Copy, Debug)]
pub(super) enum Shortcut {
    Unlabel(Label),
    Become { symbol: usize, is_round: bool },
}

impl Shortcut {
    pub fn of(grammar: &Grammar, rule: &Rule) -> Option<Self> {
        let Pattern { required, absent, condition: None, .. } = &rule.pattern else { return None };
        let ([anchor], [], [(step, _)]) = (&required[..], &absent[..], &rule.steps[..]) else { return None };
        let fits_any_frame = anchor.pose.as_ref().is_none_or(|pose| pose.at.is_none() && grammar.group.is_none());
        let is_unconditional = anchor.corners.is_empty()
            && anchor.also.is_empty()
            && anchor.lacks.is_empty()
            && anchor.condition.is_none();
        let is_anchor = |target: &Target| matches!(target, Target::Named(name) if *name == anchor.name);
        match step {
            _ if !(fits_any_frame && is_unconditional && rule.queries.is_empty()) => None,
            Step::Unlabel { label, target } if is_anchor(target) && anchor.labels == [*label] => {
                (anchor.kind != Kind::Solid).then_some(Self::Unlabel(*label))
            }
            Step::Part(PartStep::Become { part, symbol, is_round }) if is_anchor(part) => {
                Some(Self::Become { symbol: *symbol, is_round: *is_round })
            }
            _ => None,
        }
    }
}
