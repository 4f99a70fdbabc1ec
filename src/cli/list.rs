//! `gavel list`.

use super::{Options, Status, output};
use crate::base::error::Result;
use crate::cache::Cache;
use crate::report::listing;

pub(super) fn run(options: &Options) -> Result<Status> {
    let set = options.list_problems(&Cache::open_default()?)?;
    if options.json {
        output::print_json(&listing::json(&set.problems))?;
    } else {
        output::print(&listing::text(&set.problems, options.verbose))?;
    }
    Ok(Status::Success)
}
