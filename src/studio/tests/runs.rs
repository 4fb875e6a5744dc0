//! Runs that follow their settings, are steered, and are varied.

use super::*;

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
    let paused = bench.run([Command::Control(Control::Pause)]).progress.statistics.unwrap();
    assert_eq!(bench.turn([]).progress.statistics, Some(paused));
    let stepped = bench.run([Command::Control(Control::Step)]).progress.statistics.unwrap();
    assert_eq!((stepped.counters.moves, bench.state.activity), (paused.counters.moves + 1, Activity::Paused));
    let reheated =
        bench.run([Command::Control(Control::Reheat), Command::Control(Control::Step)]).progress.statistics.unwrap();
    assert!(reheated.counters.temperature > 5.0 * stepped.counters.temperature && !bench.state.samples.is_empty());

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
fn the_variants_of_a_listing_are_its_next_designs() {
    let mut bench = Bench::with("polycubes", settings(u64::MAX, &[("cubes", 4.0)]));
    assert_eq!(bench.run([Command::MakeVariants]).variants.len(), 6);
    assert!(bench.run([Command::PickVariant(1)]).command.contains("--pick 3"));
}
