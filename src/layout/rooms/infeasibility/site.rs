//! Rooms must fit on the site, and fixed rooms must be clear of each other and within each other's reach.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::Result;
use crate::layout::rooms::analysis::{GraphAnalysis, MAX_PROOF_WORK, filter_domain};
use crate::layout::rooms::shapes::{GridPolygon, GridPose, Rect, ShapeVariant, Xy};
use crate::layout::rooms::spec::WeightedVariant;
use crate::words::rounded;

pub(crate) fn check_site_and_fixed_rooms(analysis: &mut GraphAnalysis) -> Result<()> {
    let spec = analysis.spec.clone();
    // Thousands of rooms that each have thousands of variants would take too long.
    let domains = analysis.domains.iter().chain(spec.passage_types.iter().map(|passage_type| &passage_type.corridors));
    if domains.map(|domain| domain.len() as u64).sum::<u64>() > MAX_PROOF_WORK {
        return Ok(());
    }
    if let Some(site) = &spec.site {
        check_fit(analysis, site)?;
    }
    let fixed = Vec::from_iter(spec.rooms.iter().enumerate().filter_map(|(n, room)| Some((n, room.fixed?))));
    check_no_overlaps(analysis, &fixed)?;
    check_reach(analysis, &fixed)
}

fn check_fit(analysis: &mut GraphAnalysis, site: &GridPolygon) -> Result<()> {
    let (spec, [width, depth]) = (&*analysis.spec, site.bounds().size());
    for (room, domain) in spec.rooms.iter().zip(&mut analysis.domains) {
        *domain = filter_domain(domain, |variant| {
            let variant = &spec.variants[variant];
            let is_off = |at| {
                let mut near = analysis.off_site.iter().filter(|zone| zone.depth(variant.bounds.moved(at)) > 0);
                near.any(|&zone| variant.depth_in(at, zone) > 0)
            };
            variant.bounds.size()[0] <= width && variant.bounds.size()[1] <= depth && !room.fixed.is_some_and(is_off)
        });
        if domain.is_empty() {
            let cause = if room.fixed.is_some() { "is fixed where it reaches off" } else { "is too large for" };
            return Err(spec.error(format!("room `{}` {cause} the site", room.name)));
        }
    }
    let areas: Vec<i64> = spec.variants.iter().map(ShapeVariant::area).collect();
    let min_area = |domain: &[WeightedVariant]| domain.iter().map(|choice| areas[choice.variant]).min().unwrap_or(0);
    let of_types: Vec<i64> = spec.passage_types.iter().map(|passage_type| min_area(&passage_type.corridors)).collect();
    let of_corridors = spec.passages.iter().map(|passage| of_types[passage.type_index]);
    let needed: i64 = analysis.domains.iter().map(|domain| min_area(domain)).chain(of_corridors).sum();
    let offered: i64 = site.inside().iter().map(|rect| rect.area()).sum();
    if needed > offered {
        let [needed, offered] = [needed, offered].map(|area| rounded(area as f64 * spec.grid * spec.grid));
        let message = format!("the rooms cover at least {needed}, and the site has an area of {offered}");
        return Err(spec.error(message));
    }
    Ok(())
}

fn fixed_poses(analysis: &GraphAnalysis, (room, at): (usize, Xy)) -> impl Iterator<Item = GridPose> {
    analysis.domains[room].iter().map(move |choice| GridPose { variant: choice.variant, at })
}

/// The bounding box of all variants of a fixed room.
fn bounds(analysis: &GraphAnalysis, room: (usize, Xy)) -> Rect {
    fixed_poses(analysis, room).map(|pose| analysis.spec.bounds(pose)).reduce(Rect::join).expect("no domain is empty")
}

fn check_no_overlaps(analysis: &GraphAnalysis, fixed: &[(usize, Xy)]) -> Result<()> {
    let (spec, mut work) = (&*analysis.spec, 0);
    let bounds: Vec<Rect> = fixed.iter().map(|&room| bounds(analysis, room)).collect();

    for (n, &b) in fixed.iter().enumerate() {
        for (&a, _) in fixed.iter().zip(&bounds[..n]).filter(|(_, other)| other.depth(bounds[n]) > -spec.spacing) {
            let share_a_door = analysis.graph.passage(a.0, b.0).is_some_and(|passage| !spec.has_corridor(passage));
            let gap = if share_a_door { 0 } else { spec.spacing };
            let mut overlaps = |a: GridPose, b: GridPose| {
                work += (spec.variants[a.variant].rects.len() * spec.variants[b.variant].rects.len()) as u64;
                work < MAX_PROOF_WORK && spec.depth(a, b, gap) > 0
            };
            if fixed_poses(analysis, a).all(|a| fixed_poses(analysis, b).all(|b| overlaps(a, b))) {
                let [a, b] = [a, b].map(|(room, _)| &spec.rooms[room].name);
                let cause = if gap == 0 { "overlap" } else { "are closer than the spacing" };
                return Err(spec.error(format!("the fixed rooms `{a}` and `{b}` {cause}")));
            }
        }
    }
    Ok(())
}

/// A path cannot span more than the sum of the lengths of its rooms and corridors.
fn check_reach(analysis: &GraphAnalysis, fixed: &[(usize, Xy)]) -> Result<()> {
    /// The most fixed rooms that shortest paths are computed from. It trades time against missed proofs.
    const MAX_SOURCES: usize = 16;
    let spec = &*analysis.spec;
    let longest = |domain: &[WeightedVariant]| {
        domain.iter().flat_map(|choice| spec.variants[choice.variant].bounds.size()).max().map_or(0, i64::from)
    };
    let of_rooms: Vec<i64> = analysis.domains.iter().map(|domain| longest(domain)).collect();
    let of_types: Vec<i64> = spec.passage_types.iter().map(|passage_type| longest(&passage_type.corridors)).collect();
    for &start in fixed.iter().skip(1).take(MAX_SOURCES) {
        let (mut reach, mut waiting) = (vec![None; of_rooms.len()], BinaryHeap::from([(Reverse(0), start.0)]));
        while let Some((Reverse(span), room)) = waiting.pop() {
            if reach[room].is_none() {
                reach[room] = Some(span);
                let across = span + if room == start.0 { 0 } else { of_rooms[room] };
                for next in &analysis.graph.neighbours[room] {
                    waiting.push((Reverse(across + of_types[spec.passages[next.passage].type_index]), next.room));
                }
            }
        }
        let own = bounds(analysis, start);
        for &other in fixed {
            let gap = -own.depth(bounds(analysis, other));
            if let Some(span) = reach[other.0].filter(|&span| span < i64::from(gap)) {
                let [a, b] = [other, start].map(|(room, _)| &spec.rooms[room].name);
                let [gap, span] = [gap, span as i32].map(|steps| rounded(spec.length(steps)));
                let cause = format!("are {gap} apart, and the way between them spans at most {span}");
                return Err(spec.error(format!("the fixed rooms `{a}` and `{b}` {cause}")));
            }
        }
    }
    Ok(())
}
