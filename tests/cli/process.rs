//! Processes that run beside a test.

use std::fs::File;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Desk, Ran};

/// Far more than anything takes, even on a crowded machine.
pub const PATIENCE: Duration = Duration::from_secs(180);

/// Waits until `holds`. If it never does, fails with `what`.
#[track_caller]
pub fn until(mut holds: impl FnMut() -> bool, what: impl Fn() -> String) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "waited in vain for {}", what());
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
pub fn wait_until(holds: impl FnMut() -> bool) {
    until(holds, || "it to happen".into());
}

/// A process that is killed on drop.
pub struct Running {
    child: Child,
    /// Holds its output. For a worker, it is all that it has of a machine.
    pub desk: Desk,
}

impl Running {
    pub fn start(command: Command) -> Self {
        Self::start_at(Desk::new(), command)
    }

    pub fn start_at(desk: Desk, mut command: Command) -> Self {
        let file = |name| File::create(desk.path(name)).unwrap();
        command.stdin(Stdio::null()).stdout(file("stdout")).stderr(file("stderr"));
        Self { child: command.spawn().unwrap(), desk }
    }

    /// How often `text` is on its standard error so far.
    pub fn said(&self, text: &str) -> usize {
        self.desk.read("stderr").matches(text).count()
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        until(|| self.said(text) > 0, || format!("{text:?} in:\n{}", self.desk.read("stderr")));
        self
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    #[track_caller]
    pub fn ends(&mut self) -> Ran {
        let Self { child, desk } = self;
        until(
            || child.try_wait().unwrap().is_some(),
            || format!("the end of:\n{}", desk.read("stderr")),
        );
        let status = child.wait().unwrap().code();
        Ran { status, stdout: desk.read("stdout"), stderr: desk.read("stderr") }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
