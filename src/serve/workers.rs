//! Who does the judging, for the jury's page.

pub(crate) struct Workers {
    pub are_remote: bool,
    /// How many programs this machine runs at once.
    pub jobs: usize,
    /// These workers of a NATS server are there now.
    pub remote: Vec<WorkerLine>,
    /// The latest that was said to be wrong with them.
    pub trouble: Option<(jiff::Timestamp, String)>,
}

pub(crate) struct WorkerLine {
    pub name: String,
    pub busy: usize,
    pub slots: usize,
    pub graded: usize,
}

impl Workers {
    pub(crate) fn local(jobs: usize) -> Self {
        Self { are_remote: false, jobs, remote: Vec::new(), trouble: None }
    }

    /// How many submissions keep all of them busy.
    pub(super) fn slots(&self) -> usize {
        match self.are_remote {
            // A worker would otherwise idle while its next job is on the way.
            true => 2 * self.remote.iter().map(|worker| worker.slots).sum::<usize>().max(1),
            false => self.jobs,
        }
    }
}
