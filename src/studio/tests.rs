//! The studio, driven as the window drives it.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use super::session::Session;
use super::*;
use crate::collide::Ray;
use crate::document::MeshFile;
use crate::geometry::{Point, Vector};
use crate::job::Shown;
use crate::{Document, Job, MeshOptions, PackOrder, Scale, Settings};

/// A session, and what a window would be showing.
#[derive(Default)]
struct Bench {
    session: Session,
    state: State,
    scene: Layer,
    highlights: Layer,
}

fn settings(steps: u64, parameters: &[(&str, f64)]) -> Settings {
    Settings {
        steps: Some(steps),
        parameters: parameters.iter().map(|&(name, value)| (name.to_owned(), value)).collect(),
        ..Settings::default()
    }
}

fn sight(origin: [f64; 3], direction: Vector) -> Option<Sight> {
    Some(Sight { ray: Ray { origin: Point::from(origin), direction }, explosion: 0.0, section: None })
}

/// Up at the middle of the crystal's base.
fn from_below() -> Option<Sight> {
    sight([0.01, 0.02, -9.0], Vector::z())
}

impl Bench {
    fn with(name: &str, settings: Settings) -> Self {
        let mut bench = Self::default();
        bench.run([Command::Open(name.into(), settings)]);
        bench
    }

    fn crystal(generations: f64) -> Self {
        Self::with("crystal", settings(u64::MAX, &[("generations", generations)]))
    }

    /// One turn of the worker's loop.
    fn turn(&mut self, commands: impl IntoIterator<Item = Command>) -> &State {
        self.session.handle_all(commands.into_iter().collect());
        self.session.work();
        let news = self.session.news();
        self.state = news.state.unwrap_or_else(|| self.state.clone());
        news.scene.into_iter().for_each(|scene| self.scene = scene);
        news.highlights.into_iter().for_each(|highlights| self.highlights = highlights);
        &self.state
    }

    /// Gives each command once the one before it has been seen through.
    fn run(&mut self, commands: impl IntoIterator<Item = Command>) -> &State {
        for command in commands {
            self.turn([command]);
            while self.session.is_busy() {
                self.turn([]);
            }
        }
        &self.state
    }

    /// Idles, as the worker does, until something holds.
    fn wait(&mut self, holds: impl Fn(&State) -> bool) {
        let start = Instant::now();
        while !holds(self.turn([])) {
            assert!(start.elapsed() < Duration::from_secs(120), "it never came to pass");
            std::thread::sleep(self.session.patience());
        }
    }

    fn faces_after(&mut self, commands: impl IntoIterator<Item = Command>) -> usize {
        self.run(commands).figures.as_ref().unwrap().totals.faces
    }

    fn export(&mut self, path: &Path) -> Vec<u8> {
        self.run([Command::Export(path.to_owned(), MeshOptions::default())]);
        fs::read(path).unwrap()
    }
}

#[test]
fn the_design_follows_a_parameter_and_the_command_says_how() {
    let mut bench = Bench::crystal(1.0);
    assert_eq!((bench.scene.iter().count(), &bench.state.validity), (24, &Validity::Valid));
    let drag = [2.0, 7.0, 3.0]
        .map(|n| Command::Configure(Settings { parameters: vec![("generations".into(), n)], ..Settings::default() }));
    bench.turn(drag);
    assert_eq!(bench.faces_after([Command::Hover(None)]), 864);
    assert_eq!(bench.state.command, "druse run crystal --set generations=3 -o crystal.stl");
    assert_eq!(Vec::from_iter(bench.state.legend.iter().map(|row| row.0.as_str())), ["start", "1", "2", "3"]);
}

#[test]
fn a_rule_is_offered_previewed_applied_undone_and_redone() {
    let mut bench = Bench::crystal(0.0);
    let hover = bench.run([Command::Hover(from_below())]).hover.clone().unwrap();
    assert_eq!(hover.rows[..2], [("labels", "A".to_owned()), ("area", crate::words::rounded(3.0 * 3f64.sqrt()))]);
    assert_eq!(bench.highlights.iter().count(), 1);

    let offers = bench.run([Command::Select(from_below())]).selection.clone().unwrap().offers;
    assert_eq!(Vec::from_iter(offers.iter().map(|offer| offer.rule.as_str())), ["grow", "clean up"]);
    // The base becomes six triangles, and each of the other faces has a side split.
    assert_eq!(
        (bench.faces_after([Command::Preview(Some(0))]), bench.scene.iter().count(), bench.highlights.iter().count()),
        (4, 6 + 3 * 2, 6)
    );
    assert_eq!(
        (bench.faces_after([Command::Preview(None)]), bench.scene.iter().count(), bench.state.has_hand_edits),
        (4, 4, false)
    );

    assert_eq!(
        [Command::Apply(0), Command::Undo, Command::Redo].map(|command| bench.faces_after([command])),
        [9, 4, 9]
    );
    assert!(bench.state.has_hand_edits && bench.state.validity == Validity::Valid);
    assert_eq!(bench.run([Command::Select(sight([9.0, 9.0, 9.0], Vector::z()))]).selection, None);
}

#[test]
fn only_true_edges_are_drawn_and_mirrored_parts_face_outward() {
    let bench = Bench::with("half-hexagon", settings(2000, &[]));
    let figures = bench.state.figures.clone().unwrap();
    assert!(figures.is_flat && bench.scene.triangles.len() == 1 && bench.scene.lines.styles.len() == 8);
    let drawn = |(corners, _, mask): ([Point; 3], _, u8)| {
        (0..3).filter(move |k| mask >> k & 1 == 1).map(move |k| (corners[(k + 1) % 3] - corners[(k + 2) % 3]).norm())
    };
    let each = 2.0 * 2.5 + 4.0 * 0.1;
    assert!((bench.scene.iter().flat_map(drawn).sum::<f64>() - 2.0 * each * figures.parts as f64).abs() < 1e-3);
    let volume: f64 = bench.scene.iter().map(|([a, b, c], ..)| a.coords.dot(&b.coords.cross(&c.coords)) / 6.0).sum();
    assert!((volume - figures.totals.volume).abs() < 1e-4);
}

#[test]
fn a_hundred_thousand_parts_are_two_draw_calls() {
    let mut bench = Bench::crystal(0.0);
    let row = r#"(format: 1, solids: {"cube": (shape: Box(size: (1, 1, 1)), labels: ["live"])}, start: [(solid: "cube")],
        rules: {"on": (find: Solid(label: "live"), steps: [Unlabel("live", Match), Attach(solid: "cube", at: "move(X)")])},
        derive: [Repeat(times: 99999, steps: [Once("on")])])"#;
    assert_eq!(bench.faces_after([Command::Edit(row.to_owned())]), 600_000);
    assert_eq!((bench.scene.triangles.len(), bench.scene.iter().count()), (2, 1_200_000));
}

#[test]
fn pointing_sees_through_a_cut_and_follows_an_explosion() {
    let mut bench = Bench::crystal(0.0);
    let mut normal = |sight| Some(bench.run([Command::Hover(sight)]).hover.as_ref()?.rows[3].1.clone());
    let from_above = sight([0.3, 0.2, 9.0], -Vector::z());
    assert_ne!(normal(from_above).unwrap(), "0, 0, -1");
    assert_eq!(
        normal(from_above.map(|sight| Sight { section: Some((Vector::z(), 0.1)), ..sight })).unwrap(),
        "0, 0, -1"
    );
    let beside = sight([-1.3, 0.0, -9.0], Vector::z());
    assert_eq!(normal(beside), None);
    assert_eq!(normal(beside.map(|sight| Sight { explosion: 1.0, ..sight })).unwrap(), "0, 0, -1");
}

#[test]
fn a_rule_that_would_break_a_constraint_is_listed_with_the_reason() {
    let mut bench = Bench::with("half-hexagon", settings(0, &[]));
    let offers = bench.run([Command::Select(sight([0.5, 0.2, 9.0], -Vector::z()))]).selection.clone().unwrap().offers;
    let last = offers.last().unwrap();
    assert_eq!(
        (offers.len(), last.rule.as_str(), last.refusal.as_deref()),
        (4, "flip", Some("a part would leave the container"))
    );
    assert_eq!([3, 0].map(|offer| bench.faces_after([Command::Apply(offer)])), [6, 12]);
}

#[test]
fn the_timeline_is_scrubbed_and_a_rule_applied_in_its_past_starts_a_branch() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::crystal(4.0);
    let whole = bench.export(&folder.path().join("a.stl"));
    assert_eq!(
        [Command::Seek(28), Command::Shift(-1), Command::Shift(2), Command::Seek(4)]
            .map(|command| bench.faces_after([command])),
        [144, 139, 149, 24]
    );
    assert_eq!(bench.run([Command::ShowMatches(Some(0))]).matches, Some((0, 24)));
    assert_eq!(bench.highlights.iter().count(), 24);

    assert_eq!(bench.run([Command::ApplyEverywhere(1)]).matches, Some((0, 0)));
    let history = bench.state.history.clone().unwrap();
    assert_eq!((history.branch, history.cursor, history.branches), (1, 28, vec![1036, 28]));
    assert_eq!(bench.run([Command::ApplyAtRandom(0)]).notice.as_deref(), Some("That rule applies nowhere now."));
    assert_eq!(bench.run([Command::Undo]).matches, Some((0, 24)));
    assert_eq!(bench.faces_after([Command::SwitchBranch(0)]), 5184);
    assert!(bench.export(&folder.path().join("b.stl")) == whole);
}

#[test]
fn playing_runs_from_the_start_to_the_end_and_stops() {
    let mut bench = Bench::crystal(1.0);
    assert_eq!(bench.turn([Command::Play(true)]).history.as_ref().map(|history| history.is_playing), Some(true));
    bench.wait(|state| {
        state.history.as_ref().is_some_and(|history| !history.is_playing) && state.validity == Validity::Valid
    });
    assert_eq!(bench.state.figures.unwrap().totals.faces, 24);
}

#[test]
fn hand_edits_are_not_lost_unasked_and_a_saved_design_brings_them_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ron");
    let mut bench = Bench::crystal(0.0);
    bench.run([Command::Select(from_below()), Command::Apply(0)]);
    for loss in [
        Command::Quit,
        Command::Configure(Settings::default()),
        Command::Open("tetracubes".into(), Settings::default()),
    ] {
        assert!(bench.run([loss]).question.is_some());
        assert_eq!(
            (bench.faces_after([Command::Answer(false)]), bench.state.question, bench.state.may_quit),
            (9, None, false)
        );
    }
    // Saved from its past, the branch is still unsaved.
    bench.run([Command::Undo]);
    bench.export(&path);
    assert!(bench.run([Command::Redo]).has_hand_edits);
    bench.export(&path);
    assert!(bench.run([Command::Quit]).may_quit && bench.state.command.contains("mine.ron"));

    let mut again = Bench::with(path.to_str().unwrap(), Settings::default());
    assert!(again.export(&folder.path().join("a.stl")) == bench.export(&folder.path().join("b.stl")));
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
    Job::new(&Document::open("crystal").unwrap(), &settings(99, &[("generations", 1.0)]))
        .unwrap()
        .run()
        .unwrap()
        .write(&path)
        .unwrap();
    let mut bench = Bench::with(path.to_str().unwrap(), Settings::default());
    assert_eq!(bench.state.history.as_ref().map(|history| (history.cursor, history.branches[0])), Some((4, 28)));
    assert_eq!(bench.faces_after([Command::ApplyAtRandom(0)]), 29);
}

#[test]
fn a_mistake_shows_its_line_and_leaves_the_last_good_design() {
    let mut bench = Bench::crystal(2.0);
    let text = bench.state.text.to_string();
    let line = 1 + text.lines().position(|line| line.contains("* spike")).unwrap();
    for mistake in ["* spoke", "/ (generation - 1)"] {
        assert_eq!(
            (bench.faces_after([Command::Edit(text.replace("* spike", mistake))]), bench.scene.iter().count()),
            (144, 144)
        );
        assert_eq!(bench.state.error.as_ref().and_then(|error| error.position()).map(|at| at.0), Some(line));
    }
    assert!(bench.run([Command::Quit]).question.is_some());
    let state = bench.run([Command::Answer(false), Command::Edit(text)]);
    assert_eq!((&state.error, state.has_text_edits), (&None, false));
}

#[test]
fn a_file_is_reloaded_when_it_changes_and_is_never_exported_over() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("mine.ron"), Document::open("crystal").unwrap().text().to_owned());
    fs::write(&path, "(format: 1, oops").unwrap();
    let mut bench = Bench::with(path.to_str().unwrap(), Settings::default());
    assert!(bench.state.error.is_some() && &*bench.state.text == "(format: 1, oops");

    fs::write(&path, &text).unwrap();
    bench.wait(|state| {
        state.figures.as_ref().is_some_and(|figures| figures.totals.faces == 864) && state.activity == Activity::Idle
    });
    assert!(bench.export(&path) == text.as_bytes() && bench.state.notice.as_ref().unwrap().contains("it is an input"));

    let edited = text.replace("default: 3", "default: 1");
    assert_eq!(bench.faces_after([Command::Edit(edited.clone())]), 24);
    fs::write(&path, format!("{text}\n")).unwrap();
    bench.wait(|state| state.question.is_some());
    assert!(!bench.run([Command::Answer(false), Command::SaveDocument(path.clone())]).has_text_edits);
    assert_eq!(fs::read_to_string(&path).unwrap(), edited);
}

#[test]
fn a_runaway_grammar_is_cancelled() {
    let mut bench = Bench::crystal(1.0);
    assert_eq!(
        bench.turn([Command::Configure(settings(u64::MAX, &[("generations", 8.0)]))]).activity,
        Activity::Running
    );
    assert_eq!((bench.faces_after([Command::Control(Control::Cancel)]), bench.state.activity), (24, Activity::Idle));
    assert!(bench.state.command.contains("generations=1 "));
}

#[test]
fn a_search_is_paused_stepped_reheated_and_stopped_at_its_best() {
    let mut bench = Bench::default();
    bench.turn([Command::Open("half-hexagon".into(), Settings { chains: Some(1), ..settings(u64::MAX, &[]) })]);
    bench.wait(|state| state.progress.steps > 20_000);
    let paused = bench.run([Command::Control(Control::Pause)]).progress.reading.unwrap();
    assert_eq!(bench.turn([]).progress.reading, Some(paused));
    let stepped = bench.run([Command::Control(Control::Step)]).progress.reading.unwrap();
    assert_eq!((stepped.moves, bench.state.activity), (paused.moves + 1, Activity::Paused));
    let reheated =
        bench.run([Command::Control(Control::Reheat), Command::Control(Control::Step)]).progress.reading.unwrap();
    assert!(reheated.temperature > 5.0 * stepped.temperature && !bench.state.samples.is_empty());

    let parts = |state: &State| state.figures.as_ref().unwrap().parts as f64;
    assert_eq!(
        [Shown::Best, Shown::Current].map(|shown| parts(bench.run([Command::Show(shown)]))),
        [reheated.best, reheated.current.unwrap()]
    );
    assert_eq!(parts(bench.run([Command::Control(Control::Stop)])), reheated.best);
    assert_eq!((bench.state.activity, &bench.state.validity), (Activity::Idle, &Validity::Valid));
}

#[test]
fn a_picked_variant_is_what_its_seed_makes() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::with("irregular-crystal", settings(u64::MAX, &[("spikes", 12.0)]));
    let cards = bench.run([Command::MakeVariants]).variants.clone();
    let pictures: Vec<_> = cards.iter().map(|card| &card.picture.as_ref().unwrap().pixels).collect();
    assert!(cards.len() == 6 && pictures[0] != pictures[1] && pictures[0][160 * 480 + 240][3] == 255);
    assert_eq!(bench.run([Command::PickVariant(2)]).settings.seed, Some(4));
    let picked = bench.export(&folder.path().join("a.stl"));
    bench.run([Command::Configure(bench.state.settings.clone())]);
    assert!(bench.export(&folder.path().join("b.stl")) == picked);
}

#[test]
fn dropped_meshes_are_packed_and_exported_at_a_size() {
    let folder = tempfile::tempdir().unwrap();
    let mut order = PackOrder::new(Vector::new(50.0, 40.0, 17.0));
    order.parts.push((Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/parts/tray.stl"), 3));
    let mut bench = Bench::default();
    let rows = bench.run([Command::Pack(order, settings(100, &[]))]).figures.clone().unwrap().rows;
    assert!(rows.iter().any(|(heading, text)| *heading == "left out" && text.starts_with("2 ")), "{rows:?}");
    assert_eq!(bench.scene.lines.styles.len(), 2 * 12);
    assert!(
        bench.state.command.contains(":3")
            && bench.state.command.contains("--box 50x40x17 --goal most --rotation axes")
    );

    let path = folder.path().join("small.stl");
    bench.run([Command::Export(path.clone(), MeshOptions { scale: Scale::Fit(23.0), ..MeshOptions::default() })]);
    assert!(bench.state.notice.unwrap().ends_with("23 x 17 x 8 mm."));
    assert!(
        (MeshFile::open(&path, crate::Limits::default()).unwrap().shape.bounds().longest_side() - 23.0).abs() < 1e-4
    );
}

#[test]
fn a_part_is_pinned_moved_and_let_go() {
    let mut bench = Bench::with("cargo", settings(20, &[]));
    let click = || Command::Select(sight([1.0, 1.0, -9.0], Vector::z()));
    assert_eq!(bench.run([click()]).selection.as_ref().unwrap().is_pinned, Some(false));
    let mut pin = bench.run([Command::TogglePin]).pins().next().unwrap().clone();
    assert!(bench.state.command.contains(&format!("--pin {}=", pin.name)) || bench.state.command.contains("--pin '"));
    assert_eq!(bench.run([click()]).selection.as_ref().unwrap().is_pinned, Some(true));

    pin.move_to(Point::new(200.0, 50.0, 0.0));
    pin.turn(2);
    let moved = Settings { pins: vec![pin.place()], ..bench.state.settings.clone() };
    let state = bench.run([Command::Configure(moved), Command::Select(sight([201.0, 51.0, -9.0], Vector::z()))]);
    assert_eq!((&state.validity, state.selection.as_ref().unwrap().is_pinned), (&Validity::Valid, Some(true)));
    assert_eq!(bench.run([Command::TogglePin]).pins().count(), 0);
}

#[test]
fn the_gallery_is_painted_on_the_worker_which_then_falls_silent() {
    let (wake, woken) = std::sync::mpsc::channel();
    let mut studio = Studio::start(move || _ = wake.send(()));
    studio.send(Command::PaintGallery);
    while !studio.is_in_step() || studio.state().is_painting {
        woken.recv().unwrap();
        studio.poll();
    }
    assert!(studio.state().gallery.iter().all(|card| card.picture.is_some() && !card.about.is_empty()));
    let mut idle = Bench::crystal(1.0);
    idle.session.work();
    assert!(idle.session.news().state.is_none());
}

#[test]
fn a_structure_is_realised_anew_and_its_command_says_how() {
    let mut bench = Bench::with("binary-tree", settings(u64::MAX, &[("levels", 2.0)]));
    let wood = bench.faces_after([]);
    assert_eq!(bench.state.subject.as_ref().unwrap().realisations, ["wood", "arrows"]);
    let arrows = Settings { realisation: Some("arrows".into()), ..bench.state.settings.clone() };
    assert_ne!(bench.faces_after([Command::Configure(arrows)]), wood);
    assert!(bench.state.command.contains("--realisation arrows") && bench.state.figures.unwrap().parts == 7);
}

#[test]
fn symbols_without_solids_are_drawn_and_can_be_rewritten_by_hand() {
    let mut bench = Bench::with("binary-tree", settings(u64::MAX, &[("levels", 0.0)]));
    assert_eq!(bench.faces_after([Command::Seek(0)]), 0);
    assert!(bench.scene.iter().count() > 0);
    assert_eq!(
        bench.run([Command::ApplyEverywhere(0), Command::ApplyEverywhere(0)]).figures.as_ref().unwrap().parts,
        3
    );
}

#[test]
fn the_variants_of_a_listing_are_its_next_designs() {
    let mut bench = Bench::with("polycubes", settings(u64::MAX, &[("cubes", 4.0)]));
    assert_eq!(bench.run([Command::MakeVariants]).variants.len(), 6);
    assert!(bench.run([Command::PickVariant(1)]).command.contains("--pick 3"));
}

#[test]
fn a_script_is_opened_and_edited_in_its_own_language() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("row.es"), "3 * { x 2 hue 40 } box").unwrap();
    let mut bench = Bench::with(folder.path().join("row.es").to_str().unwrap(), Settings::default());
    assert_eq!((bench.faces_after([]), bench.state.legend.len()), (18, 0));
    assert_eq!(bench.faces_after([Command::Edit("5 * { y 2 } box".into())]), 30);
}

#[test]
fn a_layout_is_shown_with_its_walls_and_names_and_so_is_as_much_as_could_be_laid_out() {
    let mut bench = Bench::with("mechanical-room", settings(5000, &[]));
    let figures = bench.state.figures.clone().unwrap();
    assert!((figures.mesh_size - Vector::new(20.8, 16.8, 5.4)).norm() < 1e-9);
    assert!(figures.is_flat && figures.captions.iter().any(|caption| caption.text == "filter"));
    assert!(bench.scene.iter().any(|(corners, ..)| corners.iter().any(|corner| corner.x < -0.39)), "no wall is drawn");

    let text = bench.state.text.replace("limit: 5", "limit: 1");
    let state = bench.run([Command::Edit(text)]);
    assert!(matches!(&state.validity, Validity::Invalid(why) if why.contains("`supply-fan` is within 1")));
    assert_eq!(state.figures.as_ref().unwrap().parts, 7);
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
    let mut bench = Bench::default();
    let error = bench.run([Command::Pack(order.clone(), within(2))]).error.clone().unwrap();
    assert!(error.message().contains("limit of 2 parts"));
    assert!(bench.run([Command::Pack(order, within(3))]).command.contains("--max-parts 3 --max-file-size 7"));

    bench.run([Command::SaveDocument(list.clone())]);
    assert_eq!(fs::read_to_string(list).unwrap(), text);
}
