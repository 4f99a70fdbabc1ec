//! The flags that say how submissions and their sheets are read, for every command that reads them.

use std::path::Path;

use encoding_rs::Encoding;

use crate::contest::Times;
use crate::contest::time::named_zone;
use crate::intake::Inbox;

#[derive(clap::Args)]
pub(super) struct CodePage {
    /// The code page of sheets and names that are not Unicode, such as windows-1251 or shift_jis
    #[arg(long = "encoding", id = "encoding", value_name = "LABEL", value_parser = encoding)]
    pub label: Option<&'static Encoding>,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    // The Encoding Standard lacks these names, by which users of Windows know the pages.
    let label = match &*label.to_lowercase() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "cp437" | "cp850" => {
            return Err("give windows-1252; with that, a zip's names in this page are recognised");
        }
        _ => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("use a label such as windows-1250, gbk or shift_jis")
}

#[derive(clap::Args)]
pub(super) struct ZoneArg {
    /// The time zone of times that have no offset, such as Europe/Berlin [default: the contest's own]
    #[arg(long = "timezone", id = "timezone", value_name = "ZONE", value_parser = zone)]
    pub name: Option<String>,
}

fn zone(name: &str) -> Result<String, String> {
    named_zone(name).map(|_| name.to_owned())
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
    pub(super) fn inbox(&self, path: &Path, zone: &ZoneArg) -> Inbox {
        Inbox {
            path: path.to_owned(),
            times: self.times,
            timezone: zone.name.clone(),
            encoding: self.encoding.label,
            ..Inbox::default()
        }
    }
}
