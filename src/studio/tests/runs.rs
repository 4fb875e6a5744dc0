//! Runs that follow their settings, are steered, and are varied.

use super::*;

#[test]
fn the_design_follows_a_parameter_and_the_command_says_how() {
    let mut harness = Harness::crystal(1.0);
    assert_eq!((harness.scene.iter().count(), &harness.state.validity), (24, &Validity::Valid));
    let drag = [2.0, 7.0, 3.0]
        .map(|n| Command::Configure(Settings { parameters: vec![("generations".into(), n)], ..Settings::default() }));
    harness.tick(drag);
    assert_eq!(harness.faces_after([Command::Hover(None)]), 864);
    assert_eq!(harness.state.command, "druse run crystal --set generations=3 -o crystal.stl");
    assert_eq!(Vec::from_iter(harness.state.legend.iter().map(|row| row.0.as_str())), ["start", "1", "2", "3"]);
}

#[test]
fn a_runaway_grammar_is_cancelled() {
    let mut harness = Harness::crystal(1.0);
    assert_eq!(
        harness.tick([Command::Configure(settings(u64::MAX, &[("generations", 8.0)]))]).activity,
        Activity::Running
    );
    assert_eq!(
        (harness.faces_after([Command::Control(Control::Cancel)]), harness.state.activity),
        (24, Activity::Idle)
    );
    assert!(harness.state.command.contains("generations=1 "));
}

#[test]
fn a_search_is_paused_stepped_reheated_and_stopped_at_its_best() {
    let mut harness = Harness::default();
    harness.tick([Command::Open("half-hexagon".into(), Settings { chains: Some(1), ..settings(u64::MAX, &[]) })]);
    harness.wait(|state| state.progress.steps > 20_000);
    let paused = harness.run([Command::Control(Control::Pause)]).progress.statistics.unwrap();
    assert_eq!(harness.tick([]).progress.statistics, Some(paused));
    let stepped = harness.run([Command::Control(Control::Step)]).progress.statistics.unwrap();
    assert_eq!((stepped.counters.moves, harness.state.activity), (paused.counters.moves + 1, Activity::Paused));
    let reheated =
        harness.run([Command::Control(Control::Reheat), Command::Control(Control::Step)]).progress.statistics.unwrap();
    assert!(reheated.counters.temperature > 5.0 * stepped.counters.temperature && !harness.state.samples.is_empty());

    let parts = |state: &StudioState| state.design.as_ref().unwrap().parts as f64;
    assert_eq!(
        [Shown::Best, Shown::Current].map(|shown| parts(harness.run([Command::Show(shown)]))),
        [reheated.best, reheated.current.unwrap()]
    );
    assert_eq!(parts(harness.run([Command::Control(Control::Stop)])), reheated.best);
    assert_eq!((harness.state.activity, &harness.state.validity), (Activity::Idle, &Validity::Valid));
}

#[test]
fn a_picked_variant_is_what_its_seed_makes() {
    let folder = tempfile::tempdir().unwrap();
    let mut harness = Harness::with("irregular-crystal", settings(u64::MAX, &[("spikes", 12.0)]));
    let cards = harness.run([Command::MakeVariants]).variants.clone();
    let pictures: Vec<_> = cards.iter().map(|card| &card.thumbnail.as_ref().unwrap().pixels).collect();
    assert!(cards.len() == 6 && pictures[0] != pictures[1] && pictures[0][160 * 480 + 240][3] == 255);
    assert_eq!(harness.run([Command::PickVariant(2)]).settings.seed, Some(4));
    let picked = harness.export(&folder.path().join("a.stl"));
    harness.run([Command::Configure(harness.state.settings.clone())]);
    assert!(harness.export(&folder.path().join("b.stl")) == picked);
}

#[test]
fn the_gallery_is_painted_on_the_worker_which_then_falls_silent() {
    let (wake, woken) = std::sync::mpsc::channel();
    let mut studio = Studio::start(move || _ = wake.send(()));
    studio.send(Command::RenderGallery);
    while !studio.is_up_to_date() || studio.state().is_rendering_gallery {
        woken.recv().unwrap();
        studio.poll();
    }
    assert!(studio.state().gallery.iter().all(|card| card.thumbnail.is_some() && !card.about.is_empty()));
    let mut idle = Harness::crystal(1.0);
    idle.session.work();
    assert!(idle.session.take_update().state.is_none());
}

#[test]
fn a_structure_is_realised_anew_and_its_command_says_how() {
    let mut harness = Harness::with("binary-tree", settings(u64::MAX, &[("levels", 2.0)]));
    let wood = harness.faces_after([]);
    assert_eq!(harness.state.document.as_ref().unwrap().realisations, ["wood", "arrows"]);
    let arrows = Settings { realisation: Some("arrows".into()), ..harness.state.settings.clone() };
    assert_ne!(harness.faces_after([Command::Configure(arrows)]), wood);
    assert!(harness.state.command.contains("--realisation arrows") && harness.state.design.unwrap().parts == 7);
}

#[test]
fn the_variants_of_a_listing_are_its_next_designs() {
    let mut harness = Harness::with("polycubes", settings(u64::MAX, &[("cubes", 4.0)]));
    assert_eq!(harness.run([Command::MakeVariants]).variants.len(), 6);
    assert!(harness.run([Command::PickVariant(1)]).command.contains("--pick 3"));
}
