//! The progress bar, on standard error if that is a terminal.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::options::Options;
use crate::grade::{Event, Stage};

/// The bar goes when this is dropped.
pub(super) struct Progress(pub ProgressBar);

impl Progress {
    pub(super) fn new(options: &Options) -> Self {
        if options.quiet || !std::io::stderr().is_terminal() {
            return Self(ProgressBar::hidden());
        }
        let coloured = anstream::stderr().current_choice() != anstream::ColorChoice::Never;
        let bar = if coloured { "{wide_bar:.green/dim}" } else { "{wide_bar}" };
        let style = ProgressStyle::with_template(&format!(
            "{{prefix}} {bar} {{pos}}/{{len}} tests, {{eta}} left {{msg}}"
        ));
        let style = style.expect("the template is fixed").progress_chars("━╸─");
        let bar = ProgressBar::new(0)
            .with_style(style)
            .with_prefix("preparing")
            .with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(200));
        Self(bar)
    }

    pub(super) fn hear(&self, event: Event) {
        match event {
            Event::Planned { stage, tests } => {
                self.0.reset();
                self.0.set_length(tests as u64);
                self.0.set_prefix(match stage {
                    Stage::Generating => "generating",
                    Stage::Validating => "validating",
                    Stage::Timing => "finding the time limit",
                    Stage::Grading => "grading",
                });
            }
            Event::Tested { tests } => self.0.inc(tests as u64),
            Event::FirstTested { .. } => {}
        }
    }
}
