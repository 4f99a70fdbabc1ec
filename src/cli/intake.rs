//! The flags that say how submissions and their sheets are read, for every command that reads them.

use std::path::Path;

use encoding_rs::Encoding;

use crate::contest::Times;
use crate::intake::Inbox;

#[derive(clap::Args)]
pub(super) struct CodePage {
    /// The code page of sheets and names that are not Unicode, such as windows-1251 or shift_jis
    #[arg(long = "encoding", id = "encoding", value_name = "LABEL", value_parser = encoding)]
    pub label: Option<&'static Encoding>,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("use a label such as windows-1250, gbk or shift_jis")
}

#[derive(clap::Args)]
pub(super) struct IntakeArgs {
    /// What a time such as 10:30:00 means in submissions.csv [default: told from the contest's start]
    #[arg(long, value_name = "KIND")]
    times: Option<Times>,

    #[command(flatten)]
    encoding: CodePage,
}

/// A live contest's folder always has a list, so only the other commands take this.
#[derive(clap::Args)]
pub(super) struct LayoutArg {
    /// How the files are named: a system such as moodle, or a path such as
    /// '{time}_{contestant}_{problem}.*' [default: told from the files]
    #[arg(long, value_name = "NAME|PATTERN")]
    pub layout: Option<String>,
}

impl IntakeArgs {
    pub(super) fn inbox(&self, path: &Path) -> Inbox {
        Inbox {
            path: path.to_owned(),
            times: self.times,
            encoding: self.encoding.label,
            ..Inbox::default()
        }
    }
}
