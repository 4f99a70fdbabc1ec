//! Who takes part: those in `contestants.csv`, and whoever else sent something.

use std::collections::{HashMap, HashSet};

use super::remark::{Concern, Remarks};
use crate::base::error::{Error, Result};
use crate::base::text::names::{fold, tidy};
use crate::contest::contestant::Contestant;
use crate::contest::people::{id_key, name_keys, sole_pairs};
use crate::sheet::{Columns, Line, Sheet};

/// A list with names alone has those as its ids.
pub(super) const COLUMNS: Columns = Columns {
    headings: &[
        &[
            "contestant",
            "id",
            "username",
            "user",
            "login",
            "team",
            "name",
            "identifier",
            "id number",
            "student id",
            "student number",
            "email",
            "e mail",
            "email address",
            "full name",
            "last name",
            "lastname",
            "surname",
            "family name",
        ],
        &["name", "full name", "team name"],
        &["first name", "firstname", "given name", "forename"],
        SURNAME,
        &["group", "school", "class", "country"],
        &["email", "e mail", "email address", "e mail address"],
        &["username", "login", "sis login id"],
        &["id number", "student id", "student number", "sis user id"],
        &["role"],
        &["password"],
    ],
    required: 1,
    example: "contestant,name,group",
};

const SURNAME: &[&str] = &["last name", "lastname", "surname", "family name"];

/// A row of the roster. It cannot be printed, because of the password.
pub(crate) struct Account {
    pub contestant: Contestant,
    pub is_jury: bool,
    /// The password is plain or a hash, as it is written. It is empty if there is none.
    pub password: String,
}

pub(super) fn accounts(sheet: &Sheet) -> Result<Vec<Account>> {
    let id_heading = sheet.headings[0].as_deref().unwrap_or_default();
    let mut accounts = Vec::new();
    let mut ids = HashSet::new();
    for line in &sheet.lines {
        let fault = |cause| Error::new(cause).at_line(line.number);
        let [id, name, first_name, surname, group, email, login, number, role, password] =
            line.cells().map_err(fault)?;
        let name = full_name(name, first_name, surname);
        let id = match id.rsplit_once(' ') {
            _ if SURNAME.contains(&id_heading) => name.clone(),
            // Moodle's worksheet has `Participant 4711`, and its download the number.
            Some((_, number)) if id_heading == "identifier" => number.to_owned(),
            _ => tidy(id),
        };
        if id.is_empty() {
            let error = fault("this row names no contestant".into());
            return Err(error.remedy("fill it in, or delete the row"));
        } else if !ids.insert(id.clone()) {
            let error = fault(format!("`{id}` is listed twice"));
            return Err(error.remedy("give each contestant one row and an id of their own"));
        }
        let mut contestant = Contestant { group: tidy(group), ..Contestant::named(&id, &name) };
        contestant.add_aliases([email, login, number]);
        accounts.push(Account {
            contestant,
            is_jury: fold(role) == "jury",
            password: password.into(),
        });
    }
    Ok(accounts)
}

/// A role that is misspelt would put one of the jury on the board.
pub(super) fn doubt_roles(sheet: &Sheet, file: &str, remarks: &mut Remarks) {
    let is_unknown = |line: &&Line| {
        let known = ["", "jury", "contestant", "team", "student"];
        line.cells::<9>().is_ok_and(|[.., role]| !known.contains(&&*fold(role)))
    };
    if let Some(line) = sheet.lines.iter().find(is_unknown) {
        let reason = "every role but `jury` makes a contestant, and so does this row's";
        remarks.add(Concern::Noteworthy, format!("{file}:{}", line.number), reason);
    }
}

/// Beside a surname, `name` may be the first name or the whole.
fn full_name(name: &str, first_name: &str, surname: &str) -> String {
    let has_surname = name != surname && format!(" {name} ").contains(&format!(" {surname} "));
    match name {
        "" => tidy(&format!("{first_name} {surname}")),
        _ if has_surname || !first_name.is_empty() => tidy(name),
        _ => tidy(&format!("{name} {surname}")),
    }
}

#[derive(Default)]
pub(super) struct Roster {
    /// The sheet's name, if there is one.
    file: Option<String>,
    contestants: Vec<Contestant>,
    by_folded_id: HashMap<String, Vec<usize>>,
    /// How many of the contestants are from the sheet.
    listed: usize,
    /// The ids that have been met, as they were spelled.
    spellings: HashSet<String>,
    jury: HashSet<String>,
}

impl Roster {
    pub(super) fn of(file: &str, accounts: Vec<Account>) -> Self {
        let mut roster = Self { file: Some(fold(file)), ..Self::default() };
        for Account { contestant, is_jury, .. } in accounts {
            if is_jury {
                roster.jury.insert(fold(&contestant.id));
            } else {
                roster.add(contestant);
            }
        }
        roster.listed = roster.contestants.len();
        roster
    }

    fn add(&mut self, contestant: Contestant) -> usize {
        let index = self.contestants.len();
        self.by_folded_id.entry(fold(&contestant.id)).or_default().push(index);
        self.contestants.push(contestant);
        index
    }

    pub(super) fn names(&self) -> impl Iterator<Item = String> {
        self.contestants.iter().flat_map(Contestant::names)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.contestants.is_empty()
    }

    pub(super) fn lists(&self, id: &str) -> bool {
        self.listed > 0
            && self.by_folded_id.get(&fold(id)).is_some_and(|alike| alike[0] < self.listed)
    }

    pub(super) fn is_jury(&self, id: &str) -> bool {
        !self.jury.is_empty() && self.jury.contains(&fold(id)) && !self.lists(id)
    }

    /// Finds the rows of those `senders` whom the sheet lists under another id: by a login, an
    /// e-mail address or a number, else by a name that only one person has on either side. Such a
    /// row takes the sender's id, and keeps its own as an alias.
    pub(super) fn recognise<'a>(&mut self, senders: impl Iterator<Item = &'a Contestant>) {
        if self.listed == 0 {
            return;
        }
        let senders: HashMap<_, _> = senders.map(|sender| (fold(&sender.id), sender)).collect();
        for keys_of in [identifiers, |who: &Contestant| name_keys(&who.name)] {
            let strangers: Vec<_> = senders.values().filter(|it| !self.lists(&it.id)).collect();
            let is_free = |&row: &usize| !senders.contains_key(&fold(&self.contestants[row].id));
            let free: Vec<_> = (0..self.listed).filter(is_free).collect();
            let senders_keys: Vec<_> = strangers.iter().map(|sender| keys_of(sender)).collect();
            let rows_keys: Vec<_> =
                free.iter().map(|&row| keys_of(&self.contestants[row])).collect();
            for (stranger, row) in sole_pairs(&senders_keys, &rows_keys) {
                self.rename(free[row], &tidy(&strangers[stranger].id));
            }
        }
    }

    fn rename(&mut self, row: usize, id: &str) {
        let contestant = &mut self.contestants[row];
        let listed_as = std::mem::replace(&mut contestant.id, id.to_owned());
        contestant.aliases.retain(|alias| alias != id);
        contestant.add_aliases([&*listed_as]);
        self.by_folded_id.entry(fold(id)).or_default().push(row);
    }

    /// Lists somebody whom the download itself lists.
    pub(super) fn enrol(&mut self, contestant: &Contestant) {
        match self.by_folded_id.get(&fold(&contestant.id)) {
            Some(alike) if alike[0] < self.listed => self.contestants[alike[0]].learn(contestant),
            _ => drop(self.add(contestant.clone())),
        }
    }

    /// The index of the `sender` of `file`, who is added if need be.
    pub(super) fn enter(
        &mut self,
        sender: &Contestant,
        file: &str,
        remarks: &mut Remarks,
    ) -> Result<usize, String> {
        let index = self.index_of(tidy(&sender.id), file, remarks)?;
        self.contestants[index].learn(sender);
        Ok(index)
    }

    fn index_of(&mut self, id: String, file: &str, remarks: &mut Remarks) -> Result<usize, String> {
        let alike = self.by_folded_id.get(&fold(&id)).map_or(&[][..], Vec::as_slice);
        if let Some(&same) = alike.iter().find(|&&one| self.contestants[one].id == id) {
            return Ok(same);
        }
        let sheet = self.file.as_deref().unwrap_or("contestants.csv");
        match *alike {
            [] if id.is_empty() => Err("it names no contestant".into()),
            [] => {
                if self.listed > 0 {
                    let reason = format!("`{id}` is not in {sheet}, and is ranked all the same");
                    remarks.add(Concern::Noteworthy, file, reason);
                }
                Ok(self.add(Contestant::unlisted(&id)))
            }
            [one] => {
                if one >= self.listed && self.spellings.insert(id.clone()) {
                    let known = &self.contestants[one].id;
                    let reason = format!(
                        "`{id}` counts as `{known}`; if they are two, list both in {sheet}"
                    );
                    remarks.add(Concern::Noteworthy, file, reason);
                }
                Ok(one)
            }
            [one, other, ..] => Err(format!(
                "`{id}` could be `{}` or `{}`",
                self.contestants[one].id, self.contestants[other].id
            )),
        }
    }

    pub(super) fn id(&self, contestant: usize) -> &str {
        &self.contestants[contestant].id
    }

    pub(super) fn into_contestants(self) -> Vec<Contestant> {
        self.contestants
    }
}

/// VPL writes `_` for the dots of a login.
fn identifiers(contestant: &Contestant) -> Vec<String> {
    contestant
        .aliases
        .iter()
        .chain([&contestant.id])
        .map(|id| id_key(id).replace('.', "_"))
        .collect()
}
