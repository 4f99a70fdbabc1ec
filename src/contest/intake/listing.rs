//! Submissions as `submissions.csv` lists them.

use std::collections::BTreeMap;

use super::files::{Content, Found, split_path};
use super::names::matching;
use super::output_sets::Set;
use super::sheet::{Columns, Line};
use super::{Concern, LISTING, Sorter, fold};
use crate::contest::time::Timetable;
use crate::contest::{Start, Times};

pub(super) const COLUMNS: Columns = Columns {
    headings: &[
        &["contestant", "team", "username", "user"],
        &["problem", "task"],
        &["file", "path", "filename", "file name"],
        &["time", "minutes", "minute", "timestamp"],
    ],
    required: 3,
    example: "contestant,problem,time,file",
};

/// The files, by their paths from the folder of the list.
struct FileIndex {
    paths: Vec<String>,
    by_folded_path: BTreeMap<String, Vec<usize>>,
}

impl FileIndex {
    fn of(files: &[Found], top: &[String]) -> Self {
        let path = |file: &Found| file.parts.strip_prefix(top).unwrap_or_default().join("/");
        let mut by_path =
            Self { paths: files.iter().map(path).collect(), by_folded_path: BTreeMap::new() };
        for (index, path) in by_path.paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
            by_path.by_folded_path.entry(fold(path)).or_default().push(index);
        }
        by_path
    }

    /// The files in the folder or zip that a row names, and how many parts its path has.
    fn inside(&self, written: &str, files: &[Found], top: usize) -> (Vec<usize>, usize) {
        let parts = split_path(written).unwrap_or_default();
        let path = fold(&parts.join("/"));
        let zip = path.strip_suffix(".zip");
        let start = format!("{}/", zip.unwrap_or(&path));
        let below = self
            .by_folded_path
            .range(start.clone()..)
            .take_while(|(path, _)| path.starts_with(&start));
        // A zip and a folder may have one name.
        let depth = top + parts.len();
        let is_member = |&file: &usize| (files[file].zip_depth == Some(depth)) == zip.is_some();
        (below.flat_map(|(_, files)| files).copied().filter(is_member).collect(), depth)
    }

    fn find(&self, written: &str) -> Result<usize, &'static str> {
        let path = split_path(written).ok_or("it leads out of the folder")?.join("/");
        let alike = self.by_folded_path.get(&fold(&path)).ok_or("there is no such file")?;
        match matching(alike.iter().map(|&file| &*self.paths[file]), &path)[..] {
            [one] => Ok(alike[one]),
            _ => Err("several files go by that name"),
        }
    }
}

impl Sorter<'_> {
    pub(super) fn follow_listing(
        &mut self,
        listing: &Found,
        lines: &[Line],
        files: &[Found],
        start: Option<Start>,
        times: Option<Times>,
    ) {
        let column = || lines.iter().flat_map(Line::cells).map(|[_, _, _, time]| time);
        let timetable = Timetable::new(start, times, column());
        let timed = column().any(|time| !time.is_empty());
        if let Some(start) = timetable.inferred_clock() {
            let reason = format!(
                "times were read by the clock, from {start}; if they count from zero, give `--times elapsed`"
            );
            self.remarks.add(Concern::Noteworthy, &listing.path, reason);
        } else if !timed && !lines.is_empty() {
            self.remarks.add(
                Concern::Noteworthy,
                &listing.path,
                "it has no `time`, so the order of its rows counts",
            );
        }
        let by_path = FileIndex::of(files, listing.folders());
        let mut listed = vec![false; files.len()];
        for line in lines {
            let taken = line.cells().and_then(|[contestant, problem, path, time]| {
                let mut take = || {
                    let takes_outputs = self
                        .problems
                        .find(problem)
                        .is_some_and(|it| self.output_problems.takes_outputs(it));
                    let top = listing.folders().len();
                    let (members, depth) = match by_path.inside(path, files, top) {
                        (members, depth) if takes_outputs && !members.is_empty() => {
                            (members, depth)
                        }
                        _ => (vec![by_path.find(path)?], top),
                    };
                    for &file in &members {
                        listed[file] = true;
                    }
                    let unknown = || {
                        format!("`{problem}` is not one of the problems ({})", self.problems.list())
                    };
                    let problem = self.problems.find(problem).ok_or_else(unknown)?;
                    let time = match time {
                        "" if timed => return Err("it has no time, though other rows have".into()),
                        "" => None,
                        _ => Some(timetable.read(time)?),
                    };
                    let members: Vec<_> = members.into_iter().map(|file| &files[file]).collect();
                    let is_set = depth > top || matches!(members[0].content, Content::Output(..));
                    if takes_outputs && is_set {
                        let set = Set { name: path, depth, members: &members };
                        return self.accept_set(&set, contestant, problem, time);
                    }
                    self.accept(members[0], contestant, problem, time)
                };
                match path {
                    "" => Err("this row names no file".into()),
                    _ => take().map_err(|reason| format!("{path}: {reason}")),
                }
            });
            if let Err(reason) = taken {
                self.remarks.add(
                    Concern::Refused,
                    format!("{}:{}", listing.path, line.number),
                    reason,
                );
            }
        }
        self.entries.sort_by_key(|entry| entry.time);
        for (file, _) in files.iter().zip(listed).filter(|(_, listed)| !listed) {
            match &file.content {
                Content::Refused(reason) => self.remarks.add(Concern::Refused, &file.path, reason),
                _ => self.remarks.add(
                    Concern::Ignored,
                    &file.path,
                    format!("{LISTING} does not list it"),
                ),
            }
        }
    }
}
