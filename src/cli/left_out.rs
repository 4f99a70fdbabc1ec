//! Stands in for a command that this build was made without, so that it can say how to get it.

use std::ffi::OsString;

/// Takes whatever the real command would.
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
#[allow(dead_code, reason = "a full build leaves nothing out")]
pub(super) struct Args {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true, hide = true)]
    rest: Vec<OsString>,
}
