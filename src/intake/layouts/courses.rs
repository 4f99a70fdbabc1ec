//! What the downloads of course systems say beyond their patterns.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serde::Deserialize;

use super::claim::Claim;
use super::draft::Draft;
use crate::base::error::Result;
use crate::base::text::decode;
use crate::base::text::names::{FileName, fold};
use crate::contest::contestant::Contestant;
use crate::intake::collect::found::Content;
use crate::intake::remark::Concern;
use crate::intake::upload::UploadKind;
use crate::sheet::{Columns, Line};

pub(super) fn moodle(draft: &mut Draft) -> Result<()> {
    let claims = &mut draft.claims;
    // Under blind marking, everybody is called `Participant`, in the teacher's language.
    let names: HashSet<_> = claims.iter().map(|claim| claim.sender.name.clone()).collect();
    let is_blind = names.len() == 1 && names.iter().all(|name| !name.contains(' '));
    for Claim { sender, sent, above, .. } in claims {
        let part = sent.file.parts.get(above.len()).filter(|it| it.contains("_assignsubmission_"));
        let part = part.unwrap_or(&draft.download.name);
        let person = part.split("_assignsubmission_").next().unwrap_or_default();
        sender.download_name = format!("{person}_assignsubmission_file");
        if is_blind && sender.name != sender.id {
            sender.name = format!("{} {}", sender.name, sender.id);
        }
    }
    Ok(())
}

/// Canvas calls a file that is sent again `sum-1.cpp`, which here becomes `sum (1).cpp`.
pub(super) fn canvas(draft: &mut Draft) -> Result<()> {
    for Claim { sent, .. } in &mut draft.claims {
        let is_archive = sent.parts.len() > 1;
        let name = &mut sent.parts[0];
        let (stem, extension) =
            name.split_at(name.rfind('.').filter(|_| !is_archive).unwrap_or(name.len()));
        if let Some((original, copy)) = stem.rsplit_once('-')
            && copy.parse::<u8>().is_ok()
            && draft.download.problems.names.find(stem).is_none()
        {
            *name = format!("{original} ({copy}){extension}");
        }
    }
    Ok(())
}

/// The pattern gives `TITLE_LOGIN` as the contestant. Either may hold underscores.
pub(super) fn blackboard(draft: &mut Draft) -> Result<()> {
    let title_length = shared_title(draft.claims.iter().map(|claim| &*claim.sender.id));
    let is_receipt = |claim: &Claim| is_receipt(claim.sent.file.name());
    let with_files = draft.claims.iter().filter(|claim| !is_receipt(claim));
    let with_files: HashSet<_> =
        with_files.map(|it| (it.sender.id.clone(), it.time.clone())).collect();
    let mut people = HashMap::new();
    let mut original_names = HashMap::new();
    for claim in draft.claims.iter().filter(|claim| is_receipt(claim)) {
        let file = claim.sent.file;
        draft.side_files.take(file.folders(), file.name());
        let text = decode(file.bytes().unwrap_or_default()).replace('\r', "\n");
        let values: Vec<_> =
            text.lines().filter_map(|line| Some(line.split_once(':')?.1.trim())).collect();
        let person = values.first().and_then(|value| value.strip_suffix(')')?.rsplit_once('('));
        if let Some((name, login)) = person.filter(|(_, login)| claim.sender.id.ends_with(login)) {
            people.insert(claim.sender.id.clone(), Contestant::named(login, name));
        }
        // `Original filename:` comes before `Filename:`, in whatever language.
        for pair in values.windows(2).filter(|pair| pair[1].contains("_attempt_")) {
            original_names.insert(pair[1].to_owned(), pair[0].to_owned());
        }
    }
    draft.claims.retain(|claim| {
        !is_receipt(claim) || !with_files.contains(&(claim.sender.id.clone(), claim.time.clone()))
    });
    for claim in &mut draft.claims {
        let whole = std::mem::take(&mut claim.sender.id);
        let login_at = title_length.or_else(|| Some(whole.rfind('_')? + 1)).unwrap_or(0);
        claim.sender =
            people.get(&whole).cloned().unwrap_or_else(|| Contestant::unlisted(&whole[login_at..]));
        claim.title = whole
            .strip_suffix(&claim.sender.id)
            .unwrap_or_default()
            .trim_end_matches('_')
            .to_owned();
        if is_receipt(claim) {
            claim.fault = Some("no file was attached to this attempt".into());
        }
        // An original name comes from the student, and may be a path.
        let is_plain = |name: &&String| {
            !name.contains(['/', '\\'])
                && !name.starts_with('.')
                && FileName::of(name).extension == FileName::of(claim.sent.file.name()).extension
        };
        if let Some(name) = original_names.get(claim.sent.file.name()).filter(is_plain) {
            claim.sent.parts = vec![name.clone()];
        }
    }
    Ok(())
}

/// Whether it ends in `_attempt_STAMP.txt`.
pub(super) fn is_receipt(name: &str) -> bool {
    let stamp = name.strip_suffix(".txt").and_then(|stem| stem.rsplit_once("_attempt_"));
    stamp.is_some_and(|(_, stamp)| stamp.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-'))
}

/// The length of the `TITLE_` that `names` begin with. A login has no space in it.
fn shared_title<'a>(names: impl Iterator<Item = &'a str>) -> Option<usize> {
    let names: BTreeSet<_> = names.collect();
    let first = names.first()?;
    let last = names.last()?;
    let mut ends = first.match_indices('_').map(|(at, _)| at + 1);
    let is_title = |&end: &usize| {
        last.starts_with(&first[..end])
            && names.iter().all(|name| !name[end..].contains(' ') && name.len() > end)
    };
    if first.contains(' ') { ends.find(is_title) } else { ends.rfind(is_title) }
}

/// A date in another language than English leaves the attempts without times.
pub(super) fn brightspace(draft: &mut Draft) -> Result<()> {
    if let Some(claim) = draft.claims.iter().find(|claim| claim.time.is_empty()) {
        let reason = format!(
            "gavel cannot read dates such as `{}`, so these attempts come in the order of their names",
            claim.attempt
        );
        draft.download.remarks.add(Concern::Noteworthy, &claim.sent.file.path, reason);
    }
    Ok(())
}

/// The pattern gives `sum - Ada Stone (1)` as the contestant. The name follows the last dash.
pub(super) fn forms(draft: &mut Draft) -> Result<()> {
    for claim in &mut draft.claims {
        let (whole, copy) = FileName::without_copy(&claim.sender.id);
        let (stem, name) = whole.rsplit_once(" - ").unwrap_or(("", whole));
        let written = claim.sent.file.parts.iter().rev().find(|part| part.contains(" - "));
        let start = written.and_then(|part| part.split_once(" - ")).map_or("", |(start, _)| start);
        let stem = format!("{start} {stem}");
        let stem =
            if copy == 0 { stem.trim().to_owned() } else { format!("{} ({copy})", stem.trim()) };
        if claim.sent.file.archives.is_empty() {
            claim.sent.parts =
                vec![format!("{stem}.{}", FileName::of(claim.sent.file.name()).extension)];
        } else {
            claim.sent.parts.insert(0, stem);
        }
        claim.sender = Contestant::unlisted(name);
        claim.kind = UploadKind::HandedIn;
    }
    Ok(())
}

const SAKAI_GRADES: Columns = Columns {
    headings: &[&["display id"], &["id"], &["late submission"], &["submission date"]],
    required: 2,
    example: "Display ID, ID",
};

pub(super) fn sakai(draft: &mut Draft) -> Result<()> {
    let lines = draft.sheet("grades.csv", &SAKAI_GRADES);
    let rows = lines.iter().flat_map(Line::cells::<4>);
    let grades: HashMap<_, _> = rows.flat_map(|row| [(row[0], row), (row[1], row)]).collect();
    // Sakai writes the typed text of those who typed none, too.
    draft
        .claims
        .retain(|claim| !matches!(claim.sent.file.content, Content::Unread { is_empty: true }));
    let mut other_folders = BTreeMap::new();
    for claim in &mut draft.claims {
        // A name may have brackets of its own.
        if let Some((more, login)) = claim.sender.id.rsplit_once('(') {
            claim.sender = Contestant::named(login, &format!("{} ({more}", claim.sender.name));
        }
        if let Some((last, first)) = claim.sender.name.split_once(", ") {
            claim.sender.name = format!("{first} {last}");
        }
        if let Some(&[shown_id, id, late, date]) = grades.get(&*claim.sender.id) {
            claim.sender.add_aliases([shown_id, id]);
            claim.late = fold(late) == "late";
            claim.time = date.to_owned();
        }
        let folder = &claim.sent.file.parts[..=claim.above.len()];
        if let Some(stamp) = draft.side_files.take(folder, "timestamp.txt") {
            claim.time = decode(stamp.bytes().unwrap_or_default()).trim().to_owned();
        }
        if !claim.attempt.is_empty() {
            other_folders.insert(std::mem::take(&mut claim.attempt), &claim.sent.file.path);
        }
    }
    if let Some(path) = other_folders.values().nth(1) {
        let names: Vec<_> = other_folders.keys().map(|name| format!("`{name}`")).collect();
        let reason = format!(
            "the folders {} are all taken as the students'; delete those that hold feedback",
            names.join(" and ")
        );
        draft.download.remarks.add(Concern::Noteworthy, *path, reason);
    }
    Ok(())
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct GradescopeSubmission {
    #[serde(rename = ":submitters")]
    submitters: Vec<Submitter>,
    #[serde(rename = ":created_at")]
    created_at: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Submitter {
    #[serde(rename = ":name")]
    name: Option<String>,
    #[serde(rename = ":sid")]
    student_id: Option<String>,
    #[serde(rename = ":email")]
    email: Option<String>,
}

pub(super) const GRADESCOPE_METADATA: &str = "submission_metadata.yml";

/// A group's submission counts for each of its members.
pub(super) fn gradescope(draft: &mut Draft) -> Result<()> {
    let mut by_export = HashMap::new();
    for claim in std::mem::take(&mut draft.claims) {
        if !by_export.contains_key(claim.above) {
            let file = draft.side_files.take(claim.above, GRADESCOPE_METADATA);
            let metadata: Option<HashMap<String, GradescopeSubmission>> =
                file.map(|file| draft.download.description(file)).transpose()?;
            by_export.insert(claim.above, metadata.unwrap_or_default());
        }
        let described = by_export[claim.above].get(&format!("submission_{}", claim.attempt));
        let Some(submission) = described.filter(|it| !it.submitters.is_empty()) else {
            let fault = Some(format!("{GRADESCOPE_METADATA} does not say whose it is"));
            draft.claims.push(Claim { fault, ..claim });
            continue;
        };
        for Submitter { name, student_id, email } in &submission.submitters {
            let mut ids =
                [student_id, email, name].into_iter().flatten().filter(|id| !id.trim().is_empty());
            let id = ids.next().map_or("", String::as_str);
            let mut sender = Contestant::named(id, name.as_deref().unwrap_or_default());
            sender.add_aliases(email.as_deref());
            let time = submission.created_at.clone().unwrap_or_default();
            draft.claims.push(Claim { sender, time, ..claim.clone() });
        }
    }
    Ok(())
}

const GITHUB_GRADES: Columns = Columns {
    headings: &[
        &["student repository name"],
        &["github username"],
        &["roster identifier"],
        &["submission timestamp"],
    ],
    required: 1,
    example: "student_repository_name, github_username",
};

pub(super) fn github(draft: &mut Draft) -> Result<()> {
    let lines = draft.sheet("grades.csv", &GITHUB_GRADES);
    let mut members: HashMap<_, Vec<_>> = HashMap::new();
    for row in lines.iter().flat_map(Line::cells::<4>) {
        members.entry(fold(row[0])).or_default().push(row);
    }
    for claim in &mut draft.claims {
        let repository = fold(&format!("{}-{}", claim.title, claim.sender.id));
        let Some(rows) = members.get(&repository) else { continue };
        claim.time = rows[0][3].to_owned();
        // A team goes by its own name.
        if let [[_, login, on_roster, _]] = rows[..] {
            claim.sender = Contestant::named(&claim.sender.id, on_roster);
            claim.sender.add_aliases([login, on_roster]);
        }
    }
    Ok(())
}
