//! Rooms must fit on the site, and fixed rooms must be clear of each other and within each other's reach.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{EFFORT, narrowed};
use crate::error::Result;
use crate::layout::rooms::outline::Outline;
use crate::layout::rooms::programme::Choice;
use crate::layout::rooms::rect::{Rect, Xy};
use crate::layout::rooms::study::Study;
use crate::layout::rooms::template::{Spot, Variant};
use crate::words::rounded;

pub(in crate::layout::rooms) fn enough_ground(study: &mut Study) -> Result<()> {
    let programme = study.programme.clone();
    // Thousands of rooms that each have thousands of variants would take too long.
    if study
        .menus
        .iter()
        .chain(programme.links.iter().map(|link| &link.corridors))
        .map(|menu| menu.len() as u64)
        .sum::<u64>()
        > EFFORT
    {
        return Ok(());
    }
    if let Some(site) = &programme.site {
        fit_on(study, site)?;
    }
    let fixed: Vec<(usize, Xy)> =
        programme.rooms.iter().enumerate().filter_map(|(n, room)| Some((n, room.fixed?))).collect();
    are_clear(study, &fixed)?;
    are_within_reach(study, &fixed)
}

fn fit_on(study: &mut Study, site: &Outline) -> Result<()> {
    let (programme, [width, depth]) = (&*study.programme, site.bounds().size());
    for (room, menu) in programme.rooms.iter().zip(&mut study.menus) {
        *menu = narrowed(menu, |variant| {
            let variant = &programme.variants[variant];
            let is_near = |at, ground: &&Rect| ground.depth(variant.bounds.moved(at)) > 0;
            let is_off = |at| {
                study
                    .off_site
                    .iter()
                    .filter(|ground| is_near(at, ground))
                    .any(|&ground| variant.depth_in(at, ground) > 0)
            };
            variant.bounds.size()[0] <= width && variant.bounds.size()[1] <= depth && !room.fixed.is_some_and(is_off)
        });
        if menu.is_empty() {
            let cause = if room.fixed.is_some() { "is fixed where it reaches off" } else { "is too large for" };
            return Err(programme.error(format!("room `{}` {cause} the site", room.name)));
        }
    }
    let areas: Vec<i64> = programme.variants.iter().map(Variant::area).collect();
    let least = |menu: &[Choice]| menu.iter().map(|choice| areas[choice.variant]).min().unwrap_or(0);
    let of_links: Vec<i64> = programme.links.iter().map(|link| least(&link.corridors)).collect();
    let of_corridors = programme.passages.iter().map(|passage| of_links[passage.link]);
    let needed: i64 = study.menus.iter().map(|menu| least(menu)).chain(of_corridors).sum();
    let offered: i64 = site.inside().iter().map(|rect| rect.area()).sum();
    if needed > offered {
        let [needed, offered] = [needed, offered].map(|area| rounded(area as f64 * programme.grid * programme.grid));
        return Err(
            programme.error(format!("the rooms cover at least {needed}, and the site has an area of {offered}"))
        );
    }
    Ok(())
}

/// Round all of a fixed room's shapes.
fn bounds(study: &Study, (room, at): (usize, Xy)) -> Rect {
    let all = study.menus[room].iter().map(|choice| study.programme.bounds(Spot { variant: choice.variant, at }));
    all.reduce(Rect::join).expect("no menu is empty")
}

fn are_clear(study: &Study, fixed: &[(usize, Xy)]) -> Result<()> {
    let (programme, mut work) = (&*study.programme, 0);
    let bounds: Vec<Rect> = fixed.iter().map(|&room| bounds(study, room)).collect();
    let spots =
        |(room, at): (usize, Xy)| study.menus[room].iter().map(move |choice| Spot { variant: choice.variant, at });
    for (n, &b) in fixed.iter().enumerate() {
        for (&a, _) in fixed.iter().zip(&bounds[..n]).filter(|(_, other)| other.depth(bounds[n]) > -programme.spacing) {
            let share_a_door = study.graph.passage(a.0, b.0).is_some_and(|passage| !programme.has_corridor(passage));
            let gap = if share_a_door { 0 } else { programme.spacing };
            let mut clash = |a: Spot, b: Spot| {
                work += (programme.variants[a.variant].rects.len() * programme.variants[b.variant].rects.len()) as u64;
                work < EFFORT && programme.depth(a, b, gap) > 0
            };
            if spots(a).all(|a| spots(b).all(|b| clash(a, b))) {
                let [a, b] = [a, b].map(|(room, _)| &programme.rooms[room].name);
                let cause = if gap == 0 { "overlap" } else { "are closer than the spacing" };
                return Err(programme.error(format!("the fixed rooms `{a}` and `{b}` {cause}")));
            }
        }
    }
    Ok(())
}

/// No path spans more than its rooms and corridors do, end to end.
fn are_within_reach(study: &Study, fixed: &[(usize, Xy)]) -> Result<()> {
    /// Paths are followed from so many rooms: it trades time against proofs.
    const STARTS: usize = 16;
    let programme = &*study.programme;
    let longest = |menu: &[Choice]| {
        menu.iter().flat_map(|choice| programme.variants[choice.variant].bounds.size()).max().map_or(0, i64::from)
    };
    let of_rooms: Vec<i64> = study.menus.iter().map(|menu| longest(menu)).collect();
    let of_links: Vec<i64> = programme.links.iter().map(|link| longest(&link.corridors)).collect();
    for &start in fixed.iter().skip(1).take(STARTS) {
        let (mut reach, mut waiting) = (vec![None; of_rooms.len()], BinaryHeap::from([(Reverse(0), start.0)]));
        while let Some((Reverse(span), room)) = waiting.pop() {
            if reach[room].is_none() {
                reach[room] = Some(span);
                let across = span + if room == start.0 { 0 } else { of_rooms[room] };
                let neighbours = study.graph.neighbours[room].iter();
                waiting.extend(
                    neighbours
                        .map(|next| (Reverse(across + of_links[programme.passages[next.passage].link]), next.room)),
                );
            }
        }
        let own = bounds(study, start);
        for &other in fixed {
            let gap = -own.depth(bounds(study, other));
            if let Some(span) = reach[other.0].filter(|&span| span < i64::from(gap)) {
                let [a, b] = [other, start].map(|(room, _)| &programme.rooms[room].name);
                let [gap, span] = [gap, span as i32].map(|steps| rounded(programme.length(steps)));
                let cause = format!("are {gap} apart, and the way between them spans at most {span}");
                return Err(programme.error(format!("the fixed rooms `{a}` and `{b}` {cause}")));
            }
        }
    }
    Ok(())
}
