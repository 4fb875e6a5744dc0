//! What a search makes as large or as small as it can: an expression over the whole design.

use crate::design::Design;
use crate::error::{Result, Source, Span};
use crate::expression::{Env, Expression, Scope, Slot, Value};
use crate::geometry::Vector;

type Query<T> = fn(&Design) -> T;

const NUMBERS: [(&str, Query<f64>); 4] = [
    ("parts", |design| design.placements.len() as f64),
    ("faces", |design| design.face_count() as f64),
    ("volume", |design| design.totals().volume),
    ("area", |design| design.totals().area),
];

const VECTORS: [(&str, Query<Vector>); 4] = [
    ("low", |design| design.bounds().min.coords),
    ("high", |design| design.bounds().max.coords),
    ("size", |design| design.bounds().size()),
    ("centroid", |design| design.centroid().coords),
];

pub(crate) struct Objective {
    source: Source,
    expression: Expression<f64>,
    /// Only the queries that the expression uses.
    numbers: Vec<(Slot<f64>, Query<f64>)>,
    vectors: Vec<(Slot<Vector>, Query<Vector>)>,
    pub is_maximised: bool,
}

impl Objective {
    pub fn compile(outer: &Scope, span: Span, is_maximised: bool) -> Result<Self> {
        fn used<T: Value>(scope: &Scope, offered: [(Slot<T>, Query<T>); 4]) -> Vec<(Slot<T>, Query<T>)> {
            offered.into_iter().filter(|&(slot, _)| scope.if_used(slot).is_some()).collect()
        }
        let mut scope = outer.clone();
        let numbers = NUMBERS.map(|(name, query)| (scope.offer(name), query));
        let vectors = VECTORS.map(|(name, query)| (scope.offer(name), query));
        let expression = scope.compile(span)?;
        scope.require_no_chance(span)?;
        Ok(Self {
            source: scope.source.clone(),
            expression,
            numbers: used(&scope, numbers),
            vectors: used(&scope, vectors),
            is_maximised,
        })
    }

    pub fn evaluate(&self, design: &Design, env: &mut Env) -> Result<f64> {
        self.numbers.iter().for_each(|&(slot, query)| env.set(slot, query(design)));
        self.vectors.iter().for_each(|&(slot, query)| env.set(slot, query(design)));
        self.expression
            .evaluate(env)
            .map_err(|fault| self.source.error_at(fault.span, fault.cause).within("in the objective"))
    }
}
