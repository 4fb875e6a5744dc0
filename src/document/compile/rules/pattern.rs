//! The left side of a rule, and how each of its elements is to be found.

use super::{Known, RuleCompiler};
use crate::document::description::{self, ElementKind, Find};
use crate::document::notation::{Expr, Name};
use crate::error::Result;
use crate::expression::{Expression, Value};
use crate::grammar::{
    CandidateSource, ElementName, IndexSpec, Pattern, PatternElement, SymbolName, SymbolPose, Unknown,
};
use crate::kernel::{Kind, Label};

/// Matching recurses once for each element.
const MOST_ELEMENTS: usize = 256;

impl RuleCompiler<'_, '_> {
    pub(super) fn pattern(&mut self, rule: &description::Rule) -> Result<Pattern> {
        if rule.with.len() >= MOST_ELEMENTS {
            return Err(self.error(self.name.location, format!("a left side has at most {MOST_ELEMENTS} elements")));
        }
        let anchor = self.sought(&rule.find, true)?;
        self.focus(Known { named: anchor.name, kind: anchor.kind });
        let is_symmetric =
            |pose: &SymbolPose| pose.symbols.iter().any(|&symbol| self.outer.symbols[symbol].symmetry.len() > 1);
        let has_ways =
            !rule.with.is_empty() || anchor.corners.len() > 1 || anchor.pose.as_ref().is_some_and(is_symmetric);
        let wanted = std::iter::once(Ok(anchor))
            .chain(rule.with.iter().map(|find| self.sought(find, false)))
            .collect::<Result<_>>()?;
        let absent = rule
            .without
            .iter()
            .map(|find| self.block(|compiler| compiler.sought(find, false)))
            .collect::<Result<_>>()?;
        Ok(Pattern {
            required: wanted,
            absent,
            condition: rule.when.as_ref().map(|text| self.expression(text)).transpose()?,
            has_many_matches: has_ways,
        })
    }

    /// What an element must be cannot depend on chance.
    fn certain<T: Value>(&mut self, text: &Expr) -> Result<Expression<T>> {
        let expression = self.expression(text)?;
        self.scope.require_deterministic(text).map(|()| expression)
    }

    fn sought(&mut self, Find { tag: sort, fields }: &Find, is_anchor: bool) -> Result<PatternElement> {
        let kind = sort.kind();
        let place = fields.label.as_ref().or(fields.is.as_ref()).or(fields.name.as_ref()).unwrap_or(self.name).location;
        if is_anchor && (fields.beside.is_some() || fields.within.is_some()) {
            return Err(self.error(place, "`beside` and `within` are for the elements in `with` and `without`"));
        }
        let beside = fields.beside.as_ref().map(|name| self.known(name, None)).transpose()?.map(|known| known.named);
        let within = fields.within.as_ref().map(|text| self.outer.not_negative(text, "`within`")).transpose()?;
        let pose = fields
            .is
            .as_ref()
            .map(|is| self.pose(is, fields, is_anchor || beside.is_some() || within.is_some()))
            .transpose()?;
        let labels: Vec<Label> = match &pose {
            Some(pose) => pose.symbols.iter().map(|&symbol| self.outer.symbols[symbol].label).collect(),
            None => fields.label.iter().map(|label| self.outer.seek(kind, label)).collect(),
        };
        let corners = self.corners(*sort, fields)?;
        let link = match (corners.iter().find(|&&(_, is_bound)| is_bound), beside, within) {
            _ if is_anchor => CandidateSource::Anchor,
            _ if pose.as_ref().is_some_and(|pose| {
                pose.at.is_some() && (pose.unknowns.is_empty() || (beside.is_none() && within.is_none()))
            }) =>
            {
                self.chart_symbols();
                CandidateSource::Posed
            }
            (Some(&(corner, _)), ..) => CandidateSource::Corner(corner),
            (None, Some(other), _) => CandidateSource::Beside(other),
            (None, None, Some(reach)) => CandidateSource::Near(self.chart(kind, &labels, reach)),
            (None, None, None) => CandidateSource::Anywhere,
        };
        if labels.is_empty()
            && matches!(link, CandidateSource::Anchor | CandidateSource::Near(_) | CandidateSource::Anywhere)
        {
            let error = self.error(place, format!("this {} needs a `label` to be found by", kind.noun()));
            return Err(if is_anchor {
                error
            } else {
                error.help("or link it to another element, by `beside` or by a corner")
            });
        }
        let name = match fields.name.as_ref().filter(|_| kind != Kind::Vertex) {
            Some(name) => self.declare(name, kind)?,
            None => self.unnamed(kind).named,
        };
        let condition = |compiler: &mut Self, text| {
            compiler.focus(Known { named: name, kind });
            compiler.certain(text)
        };
        Ok(PatternElement {
            condition: fields.when.as_ref().map(|text| self.block(|compiler| condition(compiler, text))).transpose()?,
            also: fields.also.iter().map(|label| self.outer.seek(kind, label)).collect(),
            lacks: fields.lacks.iter().map(|label| self.outer.seek(kind, label)).collect(),
            kind,
            name,
            labels,
            corners,
            pose,
            beside,
            within,
            source: link,
        })
    }

    /// A name that is known already makes this element share that vertex.
    fn corners(&mut self, sort: ElementKind, fields: &description::FindFields) -> Result<Vec<(ElementName, bool)>> {
        let names: Vec<&Name> = match sort {
            ElementKind::Vertex => fields.name.iter().collect(),
            ElementKind::Edge => fields.ends.iter().flat_map(|(from, to)| [from, to]).collect(),
            _ => fields.corners.iter().collect(),
        };
        if matches!(fields.corners.len(), 1 | 2) {
            return Err(self.error(names[0].location, "a face has three or more corners; name all of them, or none"));
        }
        let corner = |(position, name): (usize, &&Name)| match self.find(&name.value) {
            Some(_) if !names[..position].contains(name) => Ok((self.vertex(name)?, true)),
            _ => Ok((self.declare(name, Kind::Vertex)?, false)),
        };
        names.iter().enumerate().map(corner).collect()
    }

    /// Unless it `is_placed` by something else, a symbol without `at` is at the rule's frame.
    fn pose(&mut self, is: &Name, fields: &description::FindFields, is_placed: bool) -> Result<SymbolPose> {
        let among = fields.among.iter().map(|name| self.outer.symbol_named(name)).collect::<Result<Vec<_>>>()?;
        let known = self.names.symbols.iter().find(|(name, ..)| *name == is.value);
        let (symbols, variable) = match known {
            Some((_, name, possible)) => (possible.clone(), Some((*name, true))),
            None if is.value.starts_with('?') => {
                let name = SymbolName::Variable(self.variables);
                let possible = if among.is_empty() { (0..self.outer.symbols.len()).collect() } else { among };
                self.variables += 1;
                self.names.symbols.push((is.value.clone(), name, possible.clone()));
                (possible, Some((name, false)))
            }
            None => (vec![self.outer.symbol_named(is)?], None),
        };
        match variable {
            Some((_, false)) => {}
            _ if !fields.among.is_empty() => {
                return Err(self.error(is.location, "`among` goes with a new variable, such as `is: \"?s\"`"));
            }
            None => _ = self.outer.seek(Kind::Solid, is),
            Some(_) => {}
        }
        let mut unknowns = Vec::new();
        for (name, (low, high)) in &fields.solve.0 {
            self.scope.require_new_name(&name.value, self.outer.span(name.location))?;
            let (low, high) = (self.outer.constant(low)?, self.outer.constant(high)?);
            if low > high {
                return Err(
                    self.error(name.location, format!("the range of `{}` must begin with its lower end", name.value))
                );
            }
            unknowns.push(Unknown { slot: self.scope.declare(&name.value), low, high });
        }
        let at = fields.at.as_ref().map(|text| self.certain(text)).transpose()?;
        if let Some(((name, _), _)) =
            fields.solve.0.iter().zip(&unknowns).find(|(_, unknown)| !self.scope.is_used(unknown.slot.number()))
        {
            return Err(
                self.error(name.location, format!("`{}` cannot be solved for, since `at` does not use it", name.value))
            );
        }
        Ok(SymbolPose {
            symbols,
            variable,
            at: at.or((!is_placed).then(|| Expression::constant(Default::default()))),
            unknowns,
        })
    }

    pub(super) fn chart_symbols(&mut self) {
        let labels = &mut self.outer.charts[IndexSpec::SYMBOLS].labels;
        if labels.is_empty() {
            labels.extend(self.outer.symbols.iter().map(|symbol| symbol.label));
        }
    }

    /// A chart in which what is within `reach` of a point lies in at most eight cells.
    fn chart(&mut self, kind: Kind, labels: &[Label], reach: f64) -> usize {
        let charts = &mut self.outer.charts;
        let chart = IndexSpec {
            kind,
            labels: labels.to_vec(),
            cell_size: (2.01 * reach).max(charts[IndexSpec::SYMBOLS].cell_size),
        };
        charts.iter().position(|known| *known == chart).unwrap_or_else(|| {
            charts.push(chart);
            charts.len() - 1
        })
    }
}
