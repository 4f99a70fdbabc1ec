//! Submissions as `submissions.csv` lists them.

use std::collections::HashSet;

use super::download::Download;
use super::file_index::FileIndex;
use crate::contest::contestant::Contestant;
use crate::contest::time::Timetable;
use crate::intake::collect::found::{Content, Found};
use crate::intake::remark::Concern;
use crate::intake::rule::Rule;
use crate::intake::upload::Upload;
use crate::sheet::{Columns, Line, Sheet, heading};

static LISTED: Rule =
    Rule { name: "listed", meaning: "A row of the list names the contestant and the problem." };

const CONTESTANT: &[&str] = &["contestant", "team", "username", "user"];

pub(in crate::intake) const COLUMNS: Columns = Columns {
    headings: &[
        CONTESTANT,
        &["problem", "task"],
        &["file", "path", "filename", "file name"],
        &["time", "minutes", "minute", "timestamp"],
        &["language"],
        &["entry point"],
        &["id"],
        &["sent as"],
    ],
    required: 3,
    example: "contestant,problem,time,file",
};

pub(in crate::intake) fn names_languages(sheet: &Sheet) -> bool {
    sheet.lines.iter().flat_map(Line::cells).any(|[_, _, _, _, language]| !language.is_empty())
}

pub(super) fn uploads<'a>(
    download: &mut Download<'a, '_>,
    list: &Found,
    sheet: &Sheet,
) -> Vec<Upload<'a>> {
    let column = || sheet.lines.iter().flat_map(Line::cells).map(|[_, _, _, time]| time);
    let timetable = download.timetable(&list.path, column());
    let is_timed = column().any(|time| !time.is_empty());
    if !is_timed && !sheet.lines.is_empty() {
        let reason = "it has no `time`, so the order of its rows counts";
        download.remarks.add(Concern::Noteworthy, &list.path, reason);
    }
    remark_on_columns(download, list, sheet);

    let mut index = FileIndex::of(download.files, list.folders());
    let mut uploads = Vec::new();
    let mut unknown_languages = HashSet::new();
    for line in &sheet.lines {
        let row = format!("{}:{}", list.path, line.number);
        let mut upload =
            Upload { row: Some(row.clone()), rules: vec![&LISTED], ..Upload::default() };
        let timetable = is_timed.then_some(&timetable);
        upload.fault = fill(&mut upload, line, timetable, &mut index, download).err();
        if let (Some(problem), Some(name)) = (upload.problem, &upload.language)
            && download.problems.language_called(problem, name).is_none()
            && unknown_languages.insert(name.clone())
        {
            let known = download.problems.languages(problem).names();
            let reason = format!("`{name}` is none of {known}, so the files' extensions count");
            download.remarks.add(Concern::Noteworthy, row, reason);
        }
        uploads.push(upload);
    }
    for file in index.unlisted() {
        let (concern, reason) = match &file.content {
            Content::Refused(reason) => (Concern::Refused, reason.clone()),
            _ => (Concern::Ignored, format!("{} does not list it", list.name())),
        };
        download.remarks.add(concern, &file.path, reason);
    }
    uploads
}

fn remark_on_columns(download: &mut Download, list: &Found, sheet: &Sheet) {
    let taken = sheet.headings[0].as_deref().unwrap_or_default();
    let rival = sheet.unused.iter().find(|other| CONTESTANT.contains(&&*heading(other)));
    match rival.filter(|_| taken != "contestant") {
        Some(rival) => {
            let reason = format!(
                "the column `{taken}` was taken as the contestant, and not `{rival}`; to choose, head one `contestant`"
            );
            download.remarks.add(Concern::Noteworthy, &list.path, reason);
        }
        None => {
            if let Some(unused) = sheet.unused_in_words() {
                download.remarks.add(Concern::Ignored, &list.path, unused);
            }
        }
    }
}

/// Gives `upload` what `line` says, as far as it is right.
fn fill<'a>(
    upload: &mut Upload<'a>,
    line: &Line,
    timetable: Option<&Timetable>,
    index: &mut FileIndex<'a>,
    download: &Download,
) -> Result<(), String> {
    let [contestant, problem, path, time, language, entry_point, id, sent_as] = line.cells()?;
    let given = |cell: &str| (!cell.is_empty()).then(|| cell.to_owned());
    upload.sender = Contestant { download_name: path.into(), ..Contestant::unlisted(contestant) };
    upload.name = path.into();
    upload.problem = download.problems.names.find(problem);
    upload.language = given(language);
    upload.entry_point = given(entry_point);
    upload.id = given(id);
    if path.is_empty() {
        return Err("this row names no file".into());
    }
    upload.files = index.take(path)?;
    upload.restore_name(sent_as);
    upload.problem.ok_or_else(|| download.problems.has_none_named(problem))?;
    upload.time = match timetable {
        Some(_) if time.is_empty() => return Err("it has no time, though other rows have".into()),
        Some(timetable) => Some(timetable.read(time)?),
        None => None,
    };
    Ok(())
}
