//! Predicting that sweeps of a rule will pass the limit on faces, without making the faces.
//!
//! If what a rule does to a face depends on that face alone, its sweeps form a tree. One random descent then gives an
//! estimate of the tree's faces whose mean is their number (Knuth, 1975). By Markov's inequality, the estimate for a
//! design that fits is past twice the limit at most half the time. So if every one of [`DESCENTS`] is, the design does
//! not fit, but for a chance of 2^-64.

use rand::RngExt;

use crate::grammar::{Application, EulerStep, FaceStep, Grammar, Measure, Rule, Site, Step, Steps, Target, Workspace};
use crate::kernel::Kind;
use crate::search::{Random, random_for};

const DESCENTS: usize = 64;
/// The depth of a descent. Growth that needs more sweeps to pass the limit is too slow to be worth predicting.
const MAX_DEPTH: u64 = 64;

/// Whether this many more sweeps of a rule take the design past its limit on faces. Returns false if that cannot be
/// told. The workspace is left unchanged.
pub(super) fn will_pass_limit(workspace: &mut Workspace, rule: usize, sweeps: Option<u64>) -> bool {
    if !is_context_free(workspace.grammar(), &workspace.grammar().rules[rule]) {
        return false;
    }
    let (length, mut rng) = (workspace.trace().len(), random_for(0, 0));
    let is_past = |_| {
        let is_past = descends_past_limit(workspace, rule, sweeps.unwrap_or(MAX_DEPTH).min(MAX_DEPTH), &mut rng);
        workspace.undo_to(length);
        is_past
    };
    (0..DESCENTS).all(is_past)
}

fn descends_past_limit(workspace: &mut Workspace, rule: usize, depth: u64, rng: &mut Random) -> bool {
    let grammar = workspace.grammar().clone();
    let anchor = grammar.rules[rule].pattern.anchor();
    let count = anchor.count(workspace.design());
    let mut site = anchor.nth_site(workspace.design(), rng.random_range(0..count.max(1)));
    // The weight is the number of faces that the followed face represents.
    let (mut weight, mut estimate) = (count as f64, workspace.design().face_count() as f64);
    for _ in 0..depth {
        let (Some(parent), design) = (site, workspace.design()) else { break };
        let (faces, others) = (design.face_count(), anchor.count(design) - 1);
        if !matches!(workspace.apply(Application::at_first_match(rule, parent, 0)), Ok(Ok(()))) {
            break;
        }
        let (design, mut children) = (workspace.design(), vec![parent]);
        estimate += weight * (design.face_count() as f64 - faces as f64);
        if estimate > 2.0 * grammar.max_faces as f64 {
            return true;
        }
        for change in workspace.relabellings() {
            change.for_each_site(design, anchor.kind, &anchor.labels, |found| children.push(found.site()));
        }
        children.retain(|&child: &Site| anchor.is_labelled(design, child));
        children.sort_unstable();
        children.dedup();
        if children.is_empty() || others + children.len() != anchor.count(design) {
            break;
        }
        (weight, site) = (weight * children.len() as f64, Some(children[rng.random_range(0..children.len())]));
    }
    false
}

/// Whether the rule's effect on a face depends on that face alone, and the rule only ever adds to that face.
fn is_context_free(grammar: &Grammar, rule: &Rule) -> bool {
    let (constraints, pattern) = (&grammar.constraints, &rule.pattern);
    let is_constrained = constraints.container.is_some()
        || constraints.clearance.is_some()
        || constraints.no_self_intersection
        || !grammar.invariants.is_empty();
    let reads_context = pattern.elements().count() > 1
        || !rule.queries.is_empty()
        || rule.reads(|measure| matches!(measure, Measure::Angle(_) | Measure::Corners(_)));
    let is_face_rule = pattern.anchor().kind == Kind::Face && pattern.anchor().labels.len() == 1;
    is_face_rule
        && !(is_constrained || reads_context || rule.is_random() || rule.renumbers)
        && steps_stay_on_face(rule, &rule.steps)
}

fn steps_stay_on_face(rule: &Rule, steps: &Steps) -> bool {
    let is_own = |target: &Target| match target {
        Target::Named(name) => *name == rule.pattern.anchor().name,
        other => matches!(other, Target::Faces(_)),
    };
    steps.iter().all(|(step, _)| match step {
        Step::Let { .. } | Step::Euler(EulerStep::Split { .. } | EulerStep::Mev { .. } | EulerStep::Mef { .. }) => true,
        Step::Face(_, FaceStep::Bridge { .. } | FaceStep::Glue { .. }) => false,
        Step::Face(target, _) | Step::Label { target, .. } | Step::Unlabel { target, .. } => is_own(target),
        Step::If { then, otherwise, .. } => steps_stay_on_face(rule, then) && steps_stay_on_face(rule, otherwise),
        Step::For { steps, .. } => steps_stay_on_face(rule, steps),
        _ => false,
    })
}
