//! A person or a team, as the download and the roster know them.

use crate::base::text::names::tidy;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Contestant {
    /// The stable id of the system that the download is from, else as in the names of the files.
    pub id: String,
    /// The name comes from the roster or the download, and is otherwise the id.
    pub name: String,
    /// The group is empty if they are in none.
    pub group: String,
    /// A team of a CLICS package may be in several.
    pub other_groups: Vec<String>,
    /// What else a gradebook may know them by: an e-mail address, a login, a student number.
    pub aliases: Vec<String>,
    /// The download's own name for their last submission, from its top: the folder if the layout
    /// has one for each, else the file. Empty for those who sent nothing.
    pub download_name: String,
}

impl Contestant {
    pub(crate) fn unlisted(id: &str) -> Self {
        Self { id: id.to_owned(), name: id.to_owned(), ..Self::default() }
    }

    /// One without a `name` goes by the id.
    pub(crate) fn named(id: &str, name: &str) -> Self {
        let name = tidy(if name.trim().is_empty() { id } else { name });
        Self { id: tidy(id), name, ..Self::default() }
    }

    /// The id and the name, by either of which a sheet may mention them.
    pub(crate) fn names(&self) -> [String; 2] {
        [self.id.clone(), self.name.clone()]
    }

    pub(crate) fn add_aliases<'a>(&mut self, aliases: impl IntoIterator<Item = &'a str>) {
        for alias in aliases.into_iter().map(tidy) {
            if !alias.is_empty() && alias != self.id && !self.aliases.contains(&alias) {
                self.aliases.push(alias);
            }
        }
    }

    /// Takes from `other`, who is the same person, what is not known yet.
    pub(crate) fn learn(&mut self, other: &Self) {
        if self.name == self.id && other.name != other.id {
            self.name.clone_from(&other.name);
        }
        if self.group.is_empty() {
            self.group.clone_from(&other.group);
            self.other_groups.clone_from(&other.other_groups);
        }
        if !other.download_name.is_empty() {
            self.download_name.clone_from(&other.download_name);
        }
        self.add_aliases(other.aliases.iter().map(String::as_str));
    }
}
