//! Questions, answers and announcements: the rows of `clarifications.csv`.

use super::Folder;
use crate::base::error::{Error, Result};
use crate::intake::SheetKind;

#[derive(Clone)]
pub(in crate::serve) struct Clarification {
    pub id: String,
    pub time: jiff::Timestamp,
    pub party: Party,
    /// The id of the question that it answers.
    pub reply_to: Option<String>,
    pub problem: Option<String>,
    pub text: String,
}

/// The other end is always the jury.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::serve) enum Party {
    From(String),
    To(String),
    ToAll,
}

impl Clarification {
    /// The id of the contestant who asked it.
    pub(in crate::serve) fn sender(&self) -> Option<&str> {
        if let Party::From(contestant) = &self.party { Some(contestant) } else { None }
    }

    pub(in crate::serve) fn recipient(&self) -> Option<&str> {
        if let Party::To(contestant) = &self.party { Some(contestant) } else { None }
    }
}

impl Folder {
    pub(in crate::serve) fn clarifications(&self) -> Result<Vec<Clarification>> {
        let sheet = self.inbox.open_sheet(SheetKind::Clarifications)?;
        let mut all = Vec::new();
        for row in sheet.rows() {
            let cell =
                |heading| Some(sheet.get(row, heading).to_owned()).filter(|it| !it.is_empty());
            let id = sheet.get(row, "id").to_owned();
            let time = sheet.get(row, "time").parse().map_err(|_| {
                Error::new(format!("row `{id}` has no time such as 2025-03-01T09:00:00Z"))
                    .in_file(&sheet.path)
            })?;
            let party = match (cell("from"), cell("to")) {
                (Some(sender), _) => Party::From(sender),
                (None, Some(recipient)) => Party::To(recipient),
                (None, None) => Party::ToAll,
            };
            let text = sheet.get(row, "text").to_owned();
            let (reply_to, problem) = (cell("reply to"), cell("problem"));
            all.push(Clarification { id, time, party, reply_to, problem, text });
        }
        Ok(all)
    }

    /// Gives it the next id.
    pub(in crate::serve) fn add_clarification(&mut self, new: &mut Clarification) -> Result<()> {
        let mut sheet = self.inbox.open_sheet(SheetKind::Clarifications)?;
        let numbers = sheet.rows().filter_map(|row| sheet.get(row, "id").parse::<u32>().ok());
        new.id = (u64::from(numbers.max().unwrap_or(0)) + 1).to_string();
        sheet.push(&[
            ("id", &new.id),
            ("time", &new.time.to_string()),
            ("from", new.sender().unwrap_or_default()),
            ("to", new.recipient().unwrap_or_default()),
            ("reply to", new.reply_to.as_deref().unwrap_or_default()),
            ("problem", new.problem.as_deref().unwrap_or_default()),
            ("text", &new.text),
        ]);
        self.save_known(SheetKind::Clarifications, &sheet)
    }
}
