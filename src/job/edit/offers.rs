//! The rules that could be applied at the present point of a timeline, and where.

use rand::RngExt;

use super::Timeline;
use crate::design::Design;
use crate::error::Result;
use crate::grammar::{Application, Refusal, Site};
use crate::kernel::{Element, FaceId, Kind, Solid};
use crate::search::random_for;

/// A rule that draws random numbers is tried this often, since it may match or fit only with some draws.
const RANDOM_TRIES: usize = 64;

/// An element of a part, which is given by its index.
pub(crate) type Spot = (usize, Element);

/// A rule that matches at the selection.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offer {
    pub rule: String,
    /// What it matches: "face", "edge", "vertex" or "part".
    pub target: &'static str,
    /// Why it cannot be applied, if it cannot.
    pub refusal: Option<String>,
    application: Application,
}

impl Timeline {
    /// Each rule that matches at one of a part's `elements` of the rule's kind. It is tried and undone, to see whether
    /// it would be refused.
    pub fn offers(
        &mut self,
        part: usize,
        elements: impl Fn(&Design, Kind) -> Vec<Element>,
        seed: u64,
    ) -> Result<Vec<Offer>> {
        let (workspace, random) = (&mut self.workspace, &mut random_for(seed, 0));
        let (grammar, length) = (workspace.grammar().clone(), workspace.trace().len());
        let mut offers = Vec::new();
        for (number, rule) in grammar.rules.iter().enumerate() {
            let kind = rule.pattern.anchor().kind;
            let elements = elements(workspace.design(), kind).into_iter();
            let sites = elements.map(|element| Site { part: part as u32, element: element.split().1 as u32 });
            let mut best: Option<(Application, Option<Refusal>)> = None;
            'sites: for site in
                sites.flat_map(|site| std::iter::repeat_n(site, if rule.is_random() { RANDOM_TRIES } else { 1 }))
            {
                let first = Application::with_random_draws(&grammar, number, site, random);
                // Which of the matches is offered is left to chance, so that clicking again offers another.
                let matches = workspace.count_matches(first)?;
                let offset = random.random_range(0..matches.max(1));
                for application in
                    (0..matches).map(|index| Application { match_index: (index + offset) % matches, ..first })
                {
                    match workspace.apply(application)? {
                        Err(Refusal::NoMatch) => {}
                        Err(refusal) => _ = best.get_or_insert((application, Some(refusal))),
                        Ok(()) => {
                            workspace.undo_to(length);
                            best = Some((application, None));
                            break 'sites;
                        }
                    }
                }
            }
            let target = if kind == Kind::Solid { "part" } else { kind.noun() };
            offers.extend(best.map(|(application, refusal)| Offer {
                rule: rule.name.clone(),
                target,
                refusal: refusal.map(|r| r.to_string()),
                application,
            }));
        }
        offers.sort_by_key(|offer| offer.refusal.is_some());
        Ok(offers)
    }

    /// Every spot at which a rule's left side holds, or may with some draws.
    pub fn matches(&mut self, rule: usize) -> Result<Vec<Spot>> {
        let workspace = &mut self.workspace;
        let grammar = workspace.grammar().clone();
        let (anchor, tries) =
            (grammar.rules[rule].pattern.anchor(), if grammar.rules[rule].is_random() { RANDOM_TRIES } else { 1 });
        let (mut spots, mut random) = (Vec::new(), random_for(0, 0));
        for site in anchor.sites(workspace.design()).collect::<Vec<_>>() {
            for _ in 0..tries {
                if !workspace.match_keys(Application::with_random_draws(&grammar, rule, site, &mut random))?.is_empty()
                {
                    spots.push((site.part as usize, Element::new(anchor.kind, site.element as usize)));
                    break;
                }
            }
        }
        Ok(spots)
    }

    /// Applies a rule at one place, and returns whether it did.
    pub fn apply(&mut self, offer: &Offer) -> Result<bool> {
        Ok(!self.is_busy() && self.workspace.apply(offer.application)?.is_ok() && self.record() > 0)
    }

    /// Shows `look` the design as an offer would leave it, with the faces and the parts that it matches or makes.
    pub fn preview(&mut self, offer: &Offer, look: impl FnOnce(&Design, Vec<Spot>)) -> Result<()> {
        let (workspace, Application { rule, site, .. }) = (&mut self.workspace, offer.application);
        let (length, part) = (workspace.trace().len(), site.part as usize);
        let first_new_part = workspace.design().placements.len();
        let first_new_face = workspace.design().part(part).solid().map(Solid::next_face);
        workspace.replay(&[offer.application])?;
        let matched =
            Element::new(workspace.grammar().rules[rule as usize].pattern.anchor().kind, site.element as usize);
        let (design, is_affected) =
            (workspace.design(), |&face: &FaceId| Some(face) >= first_new_face || matched == face.into());
        let faces = design.part(part).solid().into_iter().flat_map(Solid::faces).filter(is_affected);
        let parts = (first_new_part..design.placements.len()).map(|new| (new, Element::Solid));
        look(design, faces.map(|face| (part, face.into())).chain(parts).collect());
        workspace.undo_to(length);
        Ok(())
    }
}
