//! The thread that the session works on, and the window's end of it. No call here waits for work.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};

use super::session::Session;
use super::{Command, Layer, State};
use crate::Error;

/// What has changed since the window last looked. Newer things replace older ones.
#[derive(Default)]
pub(crate) struct News {
    pub state: Option<State>,
    pub scene: Option<Layer>,
    pub highlights: Option<Layer>,
}

impl News {
    fn is_empty(&self) -> bool {
        self.state.is_none() && self.scene.is_none() && self.highlights.is_none()
    }

    /// Takes over whatever `newer` has, and leaves it what that replaces.
    fn update(&mut self, newer: &mut Self) {
        fn exchange<T>(old: &mut Option<T>, new: &mut Option<T>) {
            if new.is_some() {
                std::mem::swap(old, new);
            }
        }
        exchange(&mut self.state, &mut newer.state);
        exchange(&mut self.scene, &mut newer.scene);
        exchange(&mut self.highlights, &mut newer.highlights);
    }
}

pub(crate) struct Studio {
    commands: Sender<Command>,
    mailbox: Arc<Mutex<News>>,
    state: Arc<State>,
    sent: u64,
}

impl Studio {
    /// `wake` is called, on the session's thread, whenever there is news.
    pub fn start(wake: impl Fn() + Send + 'static) -> Self {
        let (commands, inbox) = mpsc::channel();
        let mailbox: Arc<Mutex<News>> = Arc::default();
        let outbox = mailbox.clone();
        std::thread::spawn(move || {
            serve(&inbox, |mut news| {
                // What is replaced can be large, and is freed here, after the lock is let go.
                outbox.lock().unwrap_or_else(PoisonError::into_inner).update(&mut news);
                wake();
            });
        });
        Self { commands, mailbox, state: Arc::default(), sent: 0 }
    }

    pub fn send(&mut self, command: Command) {
        let is_quit = command == Command::Quit;
        match self.commands.send(command) {
            Ok(()) => self.sent += 1,
            Err(_) => {
                let state = Arc::make_mut(&mut self.state);
                state.error = Some(Error::new(
                    "the studio has stopped working because of a fault in Druse; please start it again",
                ));
                state.may_quit |= is_quit;
            }
        }
    }

    /// Catches up with the session. Returns the scene and the highlights, where they are new.
    pub fn poll(&mut self) -> [Option<Layer>; 2] {
        let news = std::mem::take(&mut *self.mailbox.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(state) = news.state {
            self.state = Arc::new(state);
        }
        [news.scene, news.highlights]
    }

    pub fn state(&self) -> &Arc<State> {
        &self.state
    }

    /// Whether the state shows the effect of every command that has been sent.
    pub fn is_in_step(&self) -> bool {
        self.state.handled == self.sent
    }
}

/// Runs until the window's end is dropped.
fn serve(inbox: &Receiver<Command>, publish: impl Fn(News)) {
    let mut session = Session::default();
    loop {
        let first = match inbox.recv_timeout(session.patience()) {
            Err(RecvTimeoutError::Disconnected) => return,
            received => received.ok(),
        };
        let commands: Vec<Command> = first.into_iter().chain(inbox.try_iter()).collect();
        session.handle_all(commands);
        session.work();
        let news = session.news();
        if !news.is_empty() {
            publish(news);
        }
    }
}
