//! `gavel clean`

use super::options::Options;
use super::{Status, output};
use crate::base::error::Result;
use crate::base::text::escape;
use crate::cache::Cache;
use crate::problem::Size;

pub(super) fn run(options: &Options) -> Result<Status> {
    let cache = Cache::open_default()?;
    let (freed, folder) = (cache.clear()?, cache.root().to_string_lossy());
    if options.json {
        let report = serde_json::json!({"schema": 1, "cache": folder, "freed_bytes": freed});
        output::print_json(&report)?;
    } else if !options.quiet {
        output::print(&format!("removed {} from {}\n", Size(freed), escape(&*folder)))?;
    }
    Ok(Status::Success)
}
