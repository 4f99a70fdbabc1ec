//! `gavel init`

use std::fs::File;
use std::io::Write;
use std::path::Path;

use super::options::Options;
use super::{Status, output};
use crate::base::error::{Context, Error, Result};
use crate::base::text::escape;
use crate::cache::Cache;
use crate::package::{self, MANIFEST};
use crate::report::listing;

pub(super) fn run(options: &Options) -> Result<Status> {
    let folder = options.dir.as_deref().unwrap_or(Path::new("."));
    let file = options.dir.as_ref().map_or(MANIFEST.into(), |folder| folder.join(MANIFEST));
    if !folder.is_dir() {
        let error = Error::new("this is not a folder").in_file(folder);
        return Err(
            error.remedy("name the folder with the tests; `gavel export` makes one from a zip")
        );
    }
    if file.symlink_metadata().is_ok() {
        let error = Error::new("there is a manifest already").in_file(&file);
        return Err(error.remedy("edit it, or remove it to start again"));
    }
    let cache = Cache::open_default()?;
    let (text, warnings) =
        package::draft(folder, options.time_limit, options.memory_limit, &cache)?;
    warnings.iter().for_each(output::note);
    File::create_new(&file)
        .and_then(|mut new| new.write_all(text.as_bytes()))
        .cannot_on("write", &file)?;
    let set = package::load(Some(folder), &cache)?;
    if options.json {
        output::print_json(&listing::json(&set.problems))?;
    } else if !options.quiet {
        let file = escape(file.as_os_str().as_encoded_bytes());
        let listing = listing::text(&set.problems, options.verbose);
        output::print(&format!("{listing}\nwrote {file}; check its points and limits\n"))?;
    }
    Ok(Status::Success)
}
