//! A stop signal ends every kind of run, even in the middle of a call that was given an hour.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use druse::{Document, Job, Status, Strategy};

use crate::fixtures::*;

#[test]
fn a_signal_from_another_thread_ends_a_run_that_has_no_other_end() {
    let runs =
        [("half-hexagon", None), ("half-hexagon", Some(Strategy::Beam)), ("components", None), ("studio-flat", None)];
    for (name, strategy) in runs {
        let (mut settings, signal) = (settings(u64::MAX, &[]), Arc::new(AtomicBool::new(false)));
        settings.strategy = strategy;
        let mut job = Job::new(&Document::open(name).unwrap(), &settings).unwrap();
        job.stop_on(signal.clone());
        while job.progress().steps < 2000 {
            assert!(job.advance(Duration::from_millis(5)).unwrap(), "{name}");
        }
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(Duration::from_millis(20));
                signal.store(true, Ordering::Relaxed);
            });
            assert!(!job.advance(Duration::from_secs(3600)).unwrap(), "{name}");
        });
        assert_eq!(job.finish().unwrap().status(), Status::Solved, "{name}");
    }
}

#[test]
fn finishing_one_job_leaves_a_shared_signal_unset() {
    let signal = Arc::new(AtomicBool::new(false));
    let mut job = Job::new(&Document::open("cargo").unwrap(), &settings(u64::MAX, &[])).unwrap();
    job.stop_on(signal.clone());
    job.finish().unwrap();
    assert!(!signal.load(Ordering::Relaxed));
}
