//! What a pattern says of each file, and from that, the uploads.

use std::collections::{BTreeSet, HashMap};

use super::download::Download;
use super::pattern::{Field, Manner, Match, Pattern, letter, time_in_name};
use crate::archive;
use crate::base::paths::shared_start;
use crate::base::text::names::{FileName, fold};
use crate::base::text::natural_order;
use crate::contest::contestant::Contestant;
use crate::intake::collect::found::Found;
use crate::intake::remark::Concern;
use crate::intake::rule::Rule;
use crate::intake::upload::{Sent, Upload, UploadKind};

static BY_PATTERN: Rule = Rule {
    name: "pattern",
    meaning: "The path fits the pattern of the layout, which names the contestant.",
};

/// Whose a file is. A text is empty where the layout has no such field.
#[derive(Clone)]
pub(super) struct Claim<'a> {
    pub sent: Sent<'a>,
    /// The folders above those that the pattern describes.
    pub above: &'a [String],
    pub sender: Contestant,
    pub problem: String,
    pub time: String,
    pub attempt: String,
    pub title: String,
    pub late: bool,
    pub language: Option<String>,
    pub kind: UploadKind,
    pub fault: Option<String>,
}

/// Where in a file's path a pattern is to begin.
#[derive(Clone, Copy)]
pub(super) enum Begin<'a> {
    /// Below so many folders.
    Below(usize),
    /// At the download's own name, which is this.
    Download(&'a str),
}

/// The path of a file, in each form that a pattern may fit.
pub(super) struct Paths<'a> {
    file: &'a Found,
    depth: usize,
    /// First with its archives as folders, then with each one's ending.
    forms: Vec<String>,
}

impl<'a> Paths<'a> {
    pub(super) fn of(file: &'a Found, begin: Begin) -> Self {
        let (depth, prefix) = match begin {
            Begin::Below(depth) => (depth, String::new()),
            Begin::Download(name) => (0, format!("{name}/")),
        };
        let mut forms = vec![prefix.clone() + &file.parts[depth..].join("/")];
        for enclosing in file.archives.iter().filter(|archive| archive.depth > depth) {
            let shown = &file.path[..enclosing.path_length];
            let ending = archive::split_name(shown).map_or("", |(stem, _)| &shown[stem.len()..]);
            let (outer, inner) = file.parts[depth..].split_at(enclosing.depth - depth);
            forms.push(format!("{prefix}{}{ending}/{}", outer.join("/"), inner.join("/")));
        }
        Self { file, depth, forms }
    }

    pub(super) fn fit(&self, pattern: &Pattern, manner: Manner) -> bool {
        self.forms.iter().any(|path| pattern.matches(path, manner).is_some())
    }

    pub(super) fn claim(&self, pattern: &Pattern, manner: Manner) -> Option<Claim<'a>> {
        let found = self.forms.iter().find_map(|path| pattern.matches(path, manner))?;
        let text = |fields: &[Field]| found.get(fields).unwrap_or_default().to_owned();
        let name = text(&[Field::Name, Field::SortName]);
        let id = found.get(&[Field::Contestant, Field::Id]).unwrap_or(&name);
        let mut sender = Contestant::named(id, &name);
        sender.add_aliases(found.get(&[Field::Login]));
        let time = found.get(&[Field::Time]).map(time_in_name);
        Some(Claim {
            sent: Sent { file: self.file, parts: self.own_path(&found) },
            above: &self.file.parts[..self.depth],
            sender,
            problem: text(&[Field::Problem]),
            time: time.unwrap_or_else(|| text(&[Field::Date])),
            attempt: text(&[Field::Attempt, Field::Serial, Field::Run, Field::Folder]),
            title: text(&[Field::Title]),
            late: found.get(&[Field::Late]).is_some(),
            language: None,
            kind: if found.get(&[Field::File]).is_some() {
                UploadKind::HandedIn
            } else {
                UploadKind::Attempts
            },
            fault: None,
        })
    }

    /// `{file}`; failing that, what follows the fields, unless that is a bare extension.
    fn own_path(&self, found: &Match) -> Vec<String> {
        let tail = || found.tail().trim_start_matches(['/', '_', '-', ' ']);
        let path = found.get(&[Field::File]).unwrap_or_else(tail);
        let is_proper = |part: &str| !part.is_empty() && !part.starts_with('.');
        if path.split('/').all(is_proper) {
            path.split('/').map(Into::into).collect()
        } else {
            vec![self.file.name().to_owned()]
        }
    }
}

impl Claim<'_> {
    /// The folder that its sender's files have in common, as far as it is not of their making.
    fn place(&self) -> &[String] {
        let parts = &self.sent.file.parts;
        let depth = parts.len().saturating_sub(self.sent.parts.len());
        &parts[..if depth > self.above.len() { depth } else { depth + 1 }]
    }
}

/// Files are one upload if all that the pattern says of them is the same.
pub(super) fn uploads<'a>(
    download: &mut Download<'a, '_>,
    claims: Vec<Claim<'a>>,
) -> Vec<Upload<'a>> {
    let mut groups: Vec<Vec<Claim>> = Vec::new();
    let mut group_of = HashMap::new();
    for claim in claims {
        let Claim { above, problem, time, attempt, title, .. } = &claim;
        let key = (*above, [&claim.sender.id, problem, time, attempt, title].map(String::clone));
        let group = *group_of.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(claim);
    }
    groups.sort_by(|a, b| {
        let a = &a[0];
        let b = &b[0];
        natural_order(&a.attempt, &b.attempt)
            .then_with(|| {
                FileName::without_copy(&a.problem).1.cmp(&FileName::without_copy(&b.problem).1)
            })
            .then_with(|| natural_order(&a.sent.file.path, &b.sent.file.path))
    });
    doubt_assignments(download, &groups);

    let name = download.name.clone();
    let times = groups.iter().map(|group| &*group[0].time).filter(|time| !time.is_empty());
    let timetable = download.timetable(&name, times);
    let mut letters = BTreeSet::new();
    let mut uploads = Vec::new();
    for group in groups {
        let first = group.iter().find(|claim| claim.sent.file.is_work()).unwrap_or(&group[0]);
        let problem = problem_called(download, &first.problem, &mut letters);
        let time = (!first.time.is_empty()).then(|| timetable.read(&first.time)).transpose();
        let depth = shared_start(group.iter().map(Claim::place)).len();
        let is_in_folder = depth > first.above.len() && depth < first.sent.file.parts.len();
        let name = if is_in_folder {
            first.sent.file.shown_to(depth)
        } else {
            first.sent.file.path.clone()
        };
        let mut sender = first.sender.clone();
        if sender.download_name.is_empty() {
            let above = first.sent.file.shown_to(first.above.len()) + "/";
            sender.download_name = name.strip_prefix(&above).unwrap_or(&name).to_owned();
        }
        uploads.push(Upload {
            sender,
            name,
            kind: first.kind,
            rules: vec![&BY_PATTERN],
            problem: problem.clone().unwrap_or_default(),
            likely_problem: likely_problem(download, first),
            time: time.clone().unwrap_or_default(),
            late: group.iter().any(|claim| claim.late),
            language: first.language.clone(),
            fault: first.fault.clone().or(problem.err()).or(time.err()),
            files: group.into_iter().map(|claim| claim.sent).collect(),
            ..Upload::default()
        });
    }
    if !letters.is_empty() {
        let pair = |(letter, problem): (String, usize)| {
            format!("{letter} is {}", download.problems.name(problem))
        };
        let pairs: Vec<_> = letters.into_iter().map(pair).collect();
        let reason = format!(
            "letters are taken as the problems in their order, so {}; if not, name the problems by their letters",
            pairs.join(", ")
        );
        download.remarks.add(Concern::Noteworthy, name, reason);
    }
    uploads.sort_by_key(|upload| upload.time);
    download.roster.recognise(uploads.iter().map(|upload| &upload.sender));
    uploads
}

/// A judge may call the problems A, B and C. Those that are read so are added to `letters`.
fn problem_called(
    download: &Download,
    name: &str,
    letters: &mut BTreeSet<(String, usize)>,
) -> Result<Option<usize>, String> {
    let problems = download.problems;
    let by_letter = || {
        let are_letters = (0..problems.count()).any(|it| problems.name(it).len() == 1);
        let place = letter(name).filter(|&place| place < problems.count() && !are_letters)?;
        letters.insert((name.to_owned(), place));
        Some(place)
    };
    let problem = problems.names.of_folder(name).or_else(|| problems.find_by_name_or_title(name));
    match problem.or_else(by_letter) {
        None if !name.is_empty() => Err(problems.has_none_named(name)),
        problem => Ok(problem),
    }
}

/// The only problem, or the one that the assignment is named after.
fn likely_problem(download: &Download, claim: &Claim) -> Option<usize> {
    let mut titles =
        [&claim.title].into_iter().chain(claim.above.iter().rev()).chain([&download.name]);
    download
        .problems
        .only()
        .or_else(|| titles.find_map(|title| download.problems.names.mentioned_in(title)))
}

/// Downloads of several assignments, side by side, need not give one person one id.
fn doubt_assignments(download: &mut Download, groups: &[Vec<Claim>]) {
    let claims = groups.iter().map(|group| &group[0]).filter(|claim| claim.problem.is_empty());
    let assignments: BTreeSet<_> = claims.map(|claim| (claim.above, fold(&claim.title))).collect();
    let mut names = assignments.iter().map(|(above, title)| format!("{}/{title}", above.join("/")));
    if let (Some(one), Some(other)) = (names.next(), names.next()) {
        let reason = format!(
            "it holds several assignments, such as `{}` and `{}`, which are graded as one; \
             whoever has another id in each gets a row for each",
            one.trim_matches('/'),
            other.trim_matches('/')
        );
        download.remarks.add(Concern::Noteworthy, download.name.clone(), reason);
    }
}
