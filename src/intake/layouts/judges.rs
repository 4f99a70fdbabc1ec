//! What the downloads of judges say beyond their patterns.

use std::collections::HashMap;

use serde::Deserialize;

use super::draft::Draft;
use crate::base::error::Result;
use crate::base::text::decode;
use crate::contest::contestant::Contestant;

/// Reads the comment that `cmsExportSubmissions --utf8 --add-info` puts at the top of each file.
pub(super) fn cms(draft: &mut Draft) -> Result<()> {
    for claim in &mut draft.claims {
        let text = decode(claim.sent.file.bytes().unwrap_or_default());
        let lines =
            text.lines().take(9).filter_map(|line| line.strip_prefix("* ")?.split_once(':'));
        let info: HashMap<_, _> = lines.map(|(key, value)| (key, value.trim())).collect();
        let value = |key| info.get(key).copied().unwrap_or_default();
        claim.sender =
            Contestant::named(value("user"), &format!("{} {}", value("fname"), value("lname")));
        claim.problem = value("task").to_owned();
        // CMS keeps its times in UTC, and does not say so.
        claim.time = info.get("date").map(|date| format!("{date}Z")).unwrap_or_default();
        if claim.sender.id.is_empty() {
            claim.fault = Some(
                "nothing says whose it is; export it with `--utf8 --add-info`, or with \
                 `--filename '{user}/{task}/{id}{ext}'`"
                    .into(),
            );
        }
    }
    Ok(())
}

/// ejudge and Yandex.Contest write `_` for the spaces of a name.
pub(super) fn restore_spaces(draft: &mut Draft) -> Result<()> {
    for claim in &mut draft.claims {
        claim.sender.name = claim.sender.name.replace('_', " ");
    }
    Ok(())
}

#[derive(Deserialize)]
struct DmojSubmission {
    problem: String,
    #[serde(default)]
    date: String,
    language: Option<String>,
}

pub(super) const DMOJ_INFO: &str = "info.json";

pub(super) fn dmoj(draft: &mut Draft) -> Result<()> {
    let mut by_folder = HashMap::new();
    for claim in &mut draft.claims {
        let folder = claim.sent.file.folders();
        if !by_folder.contains_key(folder) {
            let file = draft.side_files.take(folder, DMOJ_INFO);
            let info: Option<HashMap<String, DmojSubmission>> =
                file.map(|file| draft.download.description(file)).transpose()?;
            by_folder.insert(folder, info.unwrap_or_default());
        }
        match by_folder[folder].get(&claim.attempt) {
            Some(DmojSubmission { problem, date, language }) => {
                claim.problem.clone_from(problem);
                claim.time.clone_from(date);
                claim.language.clone_from(language);
            }
            None => claim.fault = Some(format!("{DMOJ_INFO} does not list it")),
        }
    }
    Ok(())
}
