//! Opening, editing and saving, with nothing lost.

use super::*;

#[test]
fn hand_edits_are_not_lost_unasked_and_a_saved_design_brings_them_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ron");
    let mut harness = Harness::crystal(0.0);
    harness.run([Command::Select(from_below()), Command::Apply(0)]);
    for loss in [
        Command::Quit,
        Command::Configure(Settings::default()),
        Command::Open("tetracubes".into(), Settings::default()),
    ] {
        assert!(harness.run([loss]).question.is_some());
        assert_eq!(
            (harness.faces_after([Command::Answer(false)]), harness.state.question, harness.state.may_quit),
            (9, None, false)
        );
    }
    // Saving at an earlier point of the timeline leaves the later edits unsaved.
    harness.run([Command::Undo]);
    harness.export(&path);
    assert!(harness.run([Command::Redo]).has_hand_edits);
    harness.export(&path);
    assert!(harness.run([Command::Quit]).may_quit && harness.state.command.contains("mine.ron"));

    let mut again = Harness::with(path.to_str().unwrap(), Settings::default());
    assert!(again.export(&folder.path().join("a.stl")) == harness.export(&folder.path().join("b.stl")));
    assert_eq!([Command::Undo, Command::ApplyEverywhere(0)].map(|command| again.faces_after([command])), [4, 24]);
    assert_eq!(
        again.faces_after([Command::Configure(settings(99, &[("generations", 2.0)])), Command::Answer(true)]),
        144
    );
}

#[test]
fn a_design_saved_with_its_labels_cleared_opens_where_rules_still_match() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.ron");
    let job = Job::new(&Document::open("crystal").unwrap(), &settings(99, &[("generations", 1.0)])).unwrap();
    job.run().unwrap().write(&path).unwrap();
    let mut harness = Harness::with(path.to_str().unwrap(), Settings::default());
    assert_eq!(harness.state.history.as_ref().map(|history| (history.cursor, history.branches[0])), Some((4, 28)));
    assert_eq!(harness.faces_after([Command::ApplyAtRandom(0)]), 29);
}

#[test]
fn a_mistake_shows_its_line_and_leaves_the_last_good_design() {
    let mut harness = Harness::crystal(2.0);
    let text = harness.state.text.to_string();
    let line = 1 + text.lines().position(|line| line.contains("* spike")).unwrap();
    for mistake in ["* spoke", "/ (generation - 1)"] {
        assert_eq!(
            (harness.faces_after([Command::Edit(text.replace("* spike", mistake))]), harness.scene.iter().count()),
            (144, 144)
        );
        assert_eq!(harness.state.error.as_ref().and_then(|error| error.position()).map(|at| at.0), Some(line));
    }
    assert!(harness.run([Command::Quit]).question.is_some());
    let state = harness.run([Command::Answer(false), Command::Edit(text)]);
    assert_eq!((&state.error, state.has_text_edits), (&None, false));
}

#[test]
fn a_file_is_reloaded_when_it_changes_and_is_never_exported_over() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("mine.ron"), Document::open("crystal").unwrap().text().to_owned());
    fs::write(&path, "(format: 1, oops").unwrap();
    let mut harness = Harness::with(path.to_str().unwrap(), Settings::default());
    assert!(harness.state.error.is_some() && &*harness.state.text == "(format: 1, oops");

    fs::write(&path, &text).unwrap();
    harness.wait(|state| {
        state.design.as_ref().is_some_and(|design| design.totals.faces == 864) && state.activity == Activity::Idle
    });
    assert!(
        harness.export(&path) == text.as_bytes() && harness.state.notice.as_ref().unwrap().contains("it is an input")
    );

    let edited = text.replace("default: 3", "default: 1");
    assert_eq!(harness.faces_after([Command::Edit(edited.clone())]), 24);
    fs::write(&path, format!("{text}\n")).unwrap();
    harness.wait(|state| state.question.is_some());
    assert!(!harness.run([Command::Answer(false), Command::SaveDocument(path.clone())]).has_text_edits);
    assert_eq!(fs::read_to_string(&path).unwrap(), edited);
}

#[test]
fn a_script_is_opened_and_edited_in_its_own_language() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("row.es"), "3 * { x 2 hue 40 } box").unwrap();
    let mut harness = Harness::with(folder.path().join("row.es").to_str().unwrap(), Settings::default());
    assert_eq!((harness.faces_after([]), harness.state.legend.len()), (18, 0));
    assert_eq!(harness.faces_after([Command::Edit("5 * { y 2 } box".into())]), 30);
}

#[test]
fn limits_hold_for_the_files_that_are_opened_and_are_in_the_command() {
    let folder = tempfile::tempdir().unwrap();
    let (list, text) = (folder.path().join("bars.csv"), "length,count\n2,3\n");
    fs::write(&list, text).unwrap();
    let order = PackOrder { parts: vec![(list.clone(), 1)], size: vec![9.0], ..PackOrder::default() };
    let within = |parts| Settings {
        limits: crate::Limits { faces: None, parts: Some(parts), megabytes: Some(7) },
        ..settings(9, &[])
    };
    let mut harness = Harness::default();
    let error = harness.run([Command::Pack(order.clone(), within(2))]).error.clone().unwrap();
    assert!(error.message().contains("limit of 2 parts"));
    assert!(harness.run([Command::Pack(order, within(3))]).command.contains("--max-parts 3 --max-file-size 7"));

    harness.run([Command::SaveDocument(list.clone())]);
    assert_eq!(fs::read_to_string(list).unwrap(), text);
}
