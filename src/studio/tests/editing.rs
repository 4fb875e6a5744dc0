//! Rules that are applied by hand, and the timeline.

use super::*;

#[test]
fn a_rule_is_offered_previewed_applied_undone_and_redone() {
    let mut harness = Harness::crystal(0.0);
    let hover = harness.run([Command::Hover(from_below())]).hover.clone().unwrap();
    assert_eq!(hover.rows[..2], [("labels", "A".to_owned()), ("area", crate::words::rounded(3.0 * 3f64.sqrt()))]);
    assert_eq!(harness.highlights.iter().count(), 1);

    let offers = harness.run([Command::Select(from_below())]).selection.clone().unwrap().offers;
    assert_eq!(Vec::from_iter(offers.iter().map(|offer| offer.rule.as_str())), ["grow", "clean up"]);
    // The base becomes six triangles, and each of the other faces has a side split.
    assert_eq!(
        (
            harness.faces_after([Command::Preview(Some(0))]),
            harness.scene.iter().count(),
            harness.highlights.iter().count()
        ),
        (4, 6 + 3 * 2, 6)
    );
    assert_eq!(
        (harness.faces_after([Command::Preview(None)]), harness.scene.iter().count(), harness.state.has_hand_edits),
        (4, 4, false)
    );

    assert_eq!(
        [Command::Apply(0), Command::Undo, Command::Redo].map(|command| harness.faces_after([command])),
        [9, 4, 9]
    );
    assert!(harness.state.has_hand_edits && harness.state.validity == Validity::Valid);
    assert_eq!(harness.run([Command::Select(pick_ray([9.0, 9.0, 9.0], Vector::z()))]).selection, None);
}

#[test]
fn a_rule_that_would_break_a_constraint_is_listed_with_the_reason() {
    let mut harness = Harness::with("half-hexagon", settings(0, &[]));
    let offers =
        harness.run([Command::Select(pick_ray([0.5, 0.2, 9.0], -Vector::z()))]).selection.clone().unwrap().offers;
    let last = offers.last().unwrap();
    assert_eq!(
        (offers.len(), last.rule.as_str(), last.refusal.as_deref()),
        (4, "flip", Some("a part would leave the container"))
    );
    assert_eq!([3, 0].map(|offer| harness.faces_after([Command::Apply(offer)])), [6, 12]);
}

#[test]
fn the_timeline_is_scrubbed_and_a_rule_applied_in_its_past_starts_a_branch() {
    let folder = tempfile::tempdir().unwrap();
    let mut harness = Harness::crystal(4.0);
    let whole = harness.export(&folder.path().join("a.stl"));
    assert_eq!(
        [Command::Seek(28), Command::Shift(-1), Command::Shift(2), Command::Seek(4)]
            .map(|command| harness.faces_after([command])),
        [144, 139, 149, 24]
    );
    assert_eq!(harness.run([Command::ShowMatches(Some(0))]).matches, Some((0, 24)));
    assert_eq!(harness.highlights.iter().count(), 24);

    assert_eq!(harness.run([Command::ApplyEverywhere(1)]).matches, Some((0, 0)));
    let history = harness.state.history.clone().unwrap();
    assert_eq!((history.branch, history.cursor, history.branches), (1, 28, vec![1036, 28]));
    assert_eq!(harness.run([Command::ApplyAtRandom(0)]).notice.as_deref(), Some("That rule applies nowhere now."));
    assert_eq!(harness.run([Command::Undo]).matches, Some((0, 24)));
    assert_eq!(harness.faces_after([Command::SwitchBranch(0)]), 5184);
    assert!(harness.export(&folder.path().join("b.stl")) == whole);
}

#[test]
fn playing_runs_from_the_start_to_the_end_and_stops() {
    let mut harness = Harness::crystal(1.0);
    assert_eq!(harness.tick([Command::Play(true)]).history.as_ref().map(|history| history.is_playing), Some(true));
    harness.wait(|state| {
        state.history.as_ref().is_some_and(|history| !history.is_playing) && state.validity == Validity::Valid
    });
    assert_eq!(harness.state.design.unwrap().totals.faces, 24);
}

#[test]
fn symbols_without_solids_are_drawn_and_can_be_rewritten_by_hand() {
    let mut harness = Harness::with("binary-tree", settings(u64::MAX, &[("levels", 0.0)]));
    assert_eq!(harness.faces_after([Command::Seek(0)]), 0);
    assert!(harness.scene.iter().count() > 0);
    assert_eq!(
        harness.run([Command::ApplyEverywhere(0), Command::ApplyEverywhere(0)]).design.as_ref().unwrap().parts,
        3
    );
}
