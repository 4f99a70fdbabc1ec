//! Takes the place of `nats.rs` in a build without the feature `cluster`.

use std::path::Path;

use super::options::Options;
use super::progress::Progress;
use crate::base::error::{Error, Result};
use crate::grade::{Harness, Workforce};

#[derive(clap::Args)]
pub(super) struct Remote {
    #[arg(long, value_name = "URL", hide = true, value_parser = refuse)]
    nats: Option<String>,
}

fn refuse(_: &str) -> Result<String> {
    Err(Error::left_out("grading on other machines", "cluster"))
}

impl Remote {
    pub(super) fn workforce<'a>(
        &self,
        harness: &'a Harness,
        _anchor: &'a Path,
        _options: &Options,
        _progress: &Progress,
    ) -> Box<dyn Workforce + 'a> {
        Box::new(harness)
    }

    #[cfg(feature = "serve")]
    pub(super) fn live_workforce<'a>(
        &self,
        harness: &'a Harness,
        _anchor: &'a Path,
        _options: &Options,
        _workers: &std::sync::Mutex<crate::serve::Workers>,
    ) -> Box<dyn Workforce + 'a> {
        Box::new(harness)
    }
}
