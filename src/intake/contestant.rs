//! A person or a team, as the download and the roster know them.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Contestant {
    /// The stable id of the system that the download is from, else as in the names of the files.
    pub id: String,
    /// From the roster or the download, else the id.
    pub name: String,
    /// Empty if there is none.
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
}
