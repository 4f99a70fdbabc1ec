//! Signs that the folders mean something other than they were taken for.

use std::collections::BTreeMap;

use super::paths::Place;
use crate::base::paths::shared_start;
use crate::contest::time::WrittenTime;
use crate::intake::collect::found::Found;
use crate::intake::layouts::download::Download;
use crate::intake::remark::Concern;
use crate::intake::select::naming::problem_named;
use crate::intake::upload::{Sent, Upload, UploadKind};

/// `20250301T103507_ada_sum.c` fits the flat form, with a contestant for each attempt.
pub(super) fn warn_of_times_in_ids(uploads: &[Upload], download: &mut Download) {
    let is_date = |text: &str| {
        text.len() > 10 && WrittenTime::read(text).is_some()
            || !text.bytes().all(|it| it.is_ascii_digit())
                && WrittenTime::end_of_day(text).is_some()
    };
    for upload in uploads {
        let id = &upload.sender.id;
        let pattern = match (id.split_once('_'), id.rsplit_once('_')) {
            (Some((first, _)), _) if is_date(first) => "{time}_{contestant}_{problem}.*",
            (_, Some((_, last))) if is_date(last) => "{contestant}_{time}_{problem}.*",
            _ => continue,
        };
        let reason = format!(
            "`{id}` is taken as a contestant; if that holds a time, give --layout '{pattern}'"
        );
        return download.remarks.add(Concern::Noteworthy, &upload.name, reason);
    }
}

/// Under Lemon a program writes `PROBLEM.out`, which a folder of tests alone does not tell.
pub(in crate::intake::layouts) fn warn_of_file_output(download: &mut Download) {
    let problems = download.problems;
    for problem in (0..problems.count()).filter(|&it| problems.uses_standard_output(it)) {
        let name = problems.name(problem);
        let output = format!("{name}.out");
        let finder = memchr::memmem::Finder::new(&output);
        let writes_it = |file: &&Found| file.bytes().is_ok_and(|code| finder.find(code).is_some());
        if let Some(file) = download.files.iter().find(writes_it) {
            let reason = format!(
                "it names {output}, but {name} is judged by its standard output; if it should use \
                 files, set `input_file` and `output_file` in subtasks.toml, which `gavel init` writes"
            );
            download.remarks.add(Concern::Noteworthy, &file.path, reason);
        }
    }
}

/// In `north/ada/sum.c`, `north` may be a class as well as a contestant.
pub(super) fn check_depth(upload: &mut Upload, place: &Place, download: &mut Download) {
    if place.kind != UploadKind::ContestantFolder || download.roster.lists(place.contestant) {
        return;
    }
    let sources = || upload.files.iter().filter(|sent| sent.file.is_source());
    let shared = shared_start(sources().map(Sent::folders)).len();
    let mut by_folder = BTreeMap::new();
    for sent in sources() {
        let Some(folder) = sent.parts.get(shared).filter(|_| sent.parts.len() > shared + 1) else {
            by_folder.clear();
            break;
        };
        if download.problems.names.mentioned_in(folder).is_none()
            && problem_named(sent, upload, download.problems).is_some()
        {
            by_folder.insert(folder, sent);
        }
    }
    let advice = "give --layout '*/{contestant}/**'";
    if by_folder.len() > 1 {
        upload.fault = Some(format!(
            "it holds work in several folders that are no problem's; if those are contestants, {advice}"
        ));
    } else if let Some(deep) =
        sources().next().filter(|it| shared > 0 && it.file.archives.is_empty())
    {
        let reason = format!(
            "it is taken as the work of `{}`; if the contestant is `{}`, {advice}",
            place.contestant, deep.parts[0]
        );
        download.remarks.add(Concern::Noteworthy, &deep.file.path, reason);
    }
}
