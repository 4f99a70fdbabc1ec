//! Submissions as `submissions.csv` lists them.

use std::collections::BTreeMap;

use super::files::{Content, Found, split_path};
use super::inbox::LISTING;
use super::names::{fold, matching};
use super::output_sets::Set;
use super::remark::Concern;
use super::sheet::{Columns, Line};
use super::sorter::Sorter;
use super::time::{Elapsed, Start, Times, Timetable};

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
struct FileIndex<'a> {
    files: &'a [Found],
    /// How many folders lie above the list.
    top: usize,
    /// Whether a row has named each.
    listed: Vec<bool>,
    paths: Vec<String>,
    by_folded_path: BTreeMap<String, Vec<usize>>,
}

/// What one line of the list says.
struct Row<'a> {
    contestant: &'a str,
    problem: &'a str,
    path: &'a str,
    time: Result<Option<Elapsed>, String>,
}

impl<'a> FileIndex<'a> {
    fn of(files: &'a [Found], top: &[String]) -> Self {
        let path = |file: &Found| file.parts.strip_prefix(top).unwrap_or_default().join("/");
        let paths: Vec<_> = files.iter().map(path).collect();
        let mut by_folded_path: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (file, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
            by_folded_path.entry(fold(path)).or_default().push(file);
        }
        Self { files, top: top.len(), listed: vec![false; files.len()], paths, by_folded_path }
    }

    /// The file, which from now on counts as listed.
    fn take(&mut self, file: usize) -> &'a Found {
        self.listed[file] = true;
        &self.files[file]
    }

    /// The files in the folder or zip that a row names, and how many parts its path has.
    fn inside(&self, written: &str) -> (Vec<usize>, usize) {
        let parts = split_path(written).unwrap_or_default();
        let depth = self.top + parts.len();
        let path = fold(&parts.join("/"));
        let zip = path.strip_suffix(".zip");
        let start = format!("{}/", zip.unwrap_or(&path));
        let from_start = self.by_folded_path.range(start.clone()..);
        let below = from_start.take_while(|(path, _)| path.starts_with(&start));
        // A zip and a folder may have one name.
        let is_member =
            |&file: &usize| (self.files[file].zip_depth == Some(depth)) == zip.is_some();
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
        if let Some(reason) = timetable.doubt() {
            self.remarks.add(Concern::Noteworthy, &listing.path, reason);
        } else if !timed && !lines.is_empty() {
            self.remarks.add(
                Concern::Noteworthy,
                &listing.path,
                "it has no `time`, so the order of its rows counts",
            );
        }
        let mut index = FileIndex::of(files, listing.folders());
        for line in lines {
            let taken = line.cells().and_then(|[contestant, problem, path, time]| {
                if path.is_empty() {
                    return Err("this row names no file".into());
                }
                let time = match time {
                    "" if timed => Err("it has no time, though other rows have".into()),
                    "" => Ok(None),
                    _ => timetable.read(time).map(Some),
                };
                let row = Row { contestant, problem, path, time };
                self.follow_row(row, &mut index).map_err(|reason| format!("{path}: {reason}"))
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
        for (file, _) in files.iter().zip(index.listed).filter(|(_, listed)| !listed) {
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

    /// Takes what `row` names: a source, or for a problem that takes outputs, a folder or a zip of
    /// them, or one alone.
    fn follow_row(&mut self, row: Row, index: &mut FileIndex) -> Result<(), String> {
        let Row { contestant, path, time, .. } = row;
        let problem = self.problems.find(row.problem);
        if let Some(problem) = problem.filter(|&it| self.output_problems.get(it).is_some())
            && let (members, depth) = index.inside(path)
            && !members.is_empty()
        {
            let members: Vec<_> = members.into_iter().map(|file| index.take(file)).collect();
            let set = Set { name: path, depth, members: &members };
            return self.accept_set(&set, contestant, problem, time?);
        }
        let file = index.take(index.find(path)?);
        let problem = problem.ok_or_else(|| {
            format!("`{}` is not one of the problems ({})", row.problem, self.problems.list())
        })?;
        if matches!(file.content, Content::Output(..)) {
            let set = Set { name: path, depth: index.top, members: &[file] };
            return self.accept_set(&set, contestant, problem, time?);
        }
        self.accept(file, contestant, problem, time?)
    }
}
