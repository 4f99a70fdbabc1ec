//! Reading one submission alone, as a reading of the whole folder would: for the server when it has
//! just come in, and for `gavel grade`.

use super::collect::{Collector, Use};
use super::entry::Entry;
use super::inbox::Inbox;
use super::layouts::FileIndex;
use super::read::use_of;
use super::remark::{Concern, Remark, Remarks};
use super::roster::Roster;
use super::select::Sorter;
use super::select::problems::Problems;
use super::upload::Upload;
use crate::base::error::Result;
use crate::cache::Cache;
use crate::contest::contestant::Contestant;
use crate::contest::time::Elapsed;
use crate::problem::Problem;

/// A row of `submissions.csv`.
#[derive(Default)]
pub(crate) struct ListedRow {
    pub id: Option<String>,
    /// An index into the contestants.
    pub contestant: usize,
    /// An index into the problems.
    pub problem: usize,
    /// This path leads from the inbox's folder to a file, a folder or an archive.
    pub path: String,
    pub time: Option<Elapsed>,
    pub language: Option<String>,
    pub entry_point: Option<String>,
    /// The name that its sender gave a lone file, if that is stored under another.
    pub sent_as: Option<String>,
}

impl Inbox {
    /// The entry for `row`, or why it or any file of it is refused. `previous` is its contestant's
    /// last entry on its problem. The remarks are on files that are left out or in doubt.
    pub(crate) fn read_row(
        &self,
        problems: &[Problem],
        cache: &Cache,
        row: &ListedRow,
        previous: Option<&Entry>,
    ) -> Result<(Entry, Vec<Remark>), String> {
        let problems = Problems::of(problems).map_err(|error| error.to_string())?;
        let unknown = if row.language.is_some() { Use::Unknown } else { Use::None };
        let use_of = &|name: &str| use_of(name, &problems, unknown);
        let mut remarks = Remarks::default();
        let files = Collector { inbox: self, use_of, cache, remarks: &mut remarks }.at(&row.path)?;
        let sent = FileIndex::of(&files, &[]).take(&row.path);
        let mut upload = Upload {
            sender: Contestant::unlisted("sender"),
            name: row.path.clone(),
            files: sent.map_err(|_| "it holds no file that could be graded")?,
            problem: Some(row.problem),
            time: row.time,
            id: row.id.clone(),
            language: row.language.clone(),
            entry_point: row.entry_point.clone(),
            ..Upload::default()
        };
        upload.restore_name(row.sent_as.as_deref().unwrap_or_default());
        let entry =
            Sorter::new(&problems, &mut Roster::default(), &mut remarks).sort(&[upload]).pop();
        if let Some(refusal) = remarks.0.iter().find(|it| it.concern == Concern::Refused) {
            let inner =
                refusal.file.strip_prefix(&row.path).map_or("", |it| it.trim_start_matches('/'));
            return Err(if inner.is_empty() {
                refusal.reason.clone()
            } else {
                format!("{inner}: {}", refusal.reason)
            });
        }
        let mut entry = entry.ok_or("it holds no file that could be graded")?;
        entry.contestant = row.contestant;
        if let Some(previous) =
            previous.filter(|_| problems.taking_outputs.carries_over(row.problem))
        {
            entry.carry_over(&previous.submission);
        }
        Ok((entry, remarks.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MANIFEST: &str = "[[problem]]\nname = 'p'\nkind = 'output-only'\ncarry_over = true\n\
        subtask = [{ name = 'all', points = 1 }]\n\
        [[problem]]\nname = 'q'\ntime_limit = 1\nmemory_limit = 64\nsubtask = [{ name = 'all', points = 1 }]";

    #[test]
    fn a_row_read_alone_is_what_the_whole_folder_gives() {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };
        write("subtasks.toml", MANIFEST);
        for test in ["p/all/1", "p/all/2", "q/all/1"] {
            write(&format!("testdata/{test}.in"), "1");
            write(&format!("testdata/{test}.ans"), "1");
        }
        for file in ["1/1.out", "2/2.out", "3/a.py", "3/b.py", "4.txt", "5.docx"] {
            write(&format!("in/s/{file}"), if file == "3/b.py" { "import a" } else { file });
        }
        let rows = [(0, "s/1", ""), (0, "s/2", ""), (1, "s/3", ""), (1, "s/4.txt", "cpp")];
        let lines = rows.map(|(problem, path, language)| {
            format!("ada,{},{path},{language}\n", ["p", "q"][problem])
        });
        write(
            "in/submissions.csv",
            &format!("contestant,problem,file,language\n{}", lines.concat()),
        );
        let cache = Cache::open(&root.path().join("cache")).unwrap();
        let set = crate::package::load(Some(root.path()), &cache).unwrap();
        let inbox = Inbox { path: root.path().join("in"), ..Inbox::default() };
        let read = |(problem, path, language): (usize, &str, &str), previous: Option<&Entry>| {
            let language = (!language.is_empty()).then(|| language.to_owned());
            let path = path.to_owned();
            let row = ListedRow {
                id: None,
                contestant: 0,
                problem,
                path,
                time: None,
                language,
                entry_point: None,
                sent_as: None,
            };
            inbox.read_row(&set.problems, &cache, &row, previous).map(|(entry, _)| entry)
        };

        let whole = inbox.read(&set, &cache).unwrap().entries;
        assert_eq!((whole.len(), whole[1].submission.outputs.len()), (4, 2));
        let facts = |it: &Entry| {
            format!("{:?}", (&it.file, &it.language, &it.submission, it.content_digest))
        };
        for (index, row) in rows.into_iter().enumerate() {
            let previous = whole[..index].iter().rfind(|entry| entry.problem == row.0);
            assert_eq!(facts(&read(row, previous).unwrap()), facts(&whole[index]));
        }
        for (path, reason) in [
            ("s/5.docx", "no known language"),
            ("s/6", "no such file"),
            ("../subtasks.toml", "leads out"),
        ] {
            assert!(read((1, path, ""), None).err().unwrap().contains(reason), "{path}");
        }
    }
}
