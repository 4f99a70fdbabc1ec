//! A contest's folder, and a server on it.

use std::cell::RefCell;

use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use super::client::{API, Client};
use crate::process::{Running, until};
use crate::support::{Desk, SUM_RIGHT};

pub const ROSTER: &str = "contestant,name,group,password,role\n\
    ada,Ada,North,pass-ada,\nbo,Bo,South,pass-bo,contestant\njo,Jo,,pass-jo,jury\n";

/// A + B with `small/1` as its sample, these keys of `[contest]`, and the roster in `live/`.
pub fn contest(keys: &str) -> Desk {
    let desk = Desk::with_sum("samples = ['small/1']\nstatement = 'sum.md'\ntime_limit = 300");
    desk.write("sum.md", "Print the **sum**.").write("live/contestants.csv", ROSTER);
    set_keys(&desk, keys);
    desk
}

pub fn set_keys(desk: &Desk, keys: &str) {
    let manifest = desk.read("subtasks.toml");
    let problems = &manifest[manifest.find("[[problem]]").unwrap()..];
    desk.write("subtasks.toml", format!("[contest]\n{keys}\n{problems}"));
}

/// The key `start`, so many hours from now.
pub fn start_in(hours: i64) -> String {
    format!("start = '{:.0}'\n", Timestamp::now() + SignedDuration::from_hours(hours))
}

/// A right solution that does not end until the file `gate` is there.
pub fn held(desk: &Desk, gate: &str) -> String {
    let wait = format!("{{ while (access({:?}, F_OK)) usleep(20000);", desk.path(gate));
    format!("#include <unistd.h>\n{}", SUM_RIGHT.replacen('{', &wait, 1))
}

pub struct Server {
    pub process: Running,
    pub url: String,
}

impl Server {
    pub fn start(desk: &Desk) -> Self {
        Self::with(desk, "")
    }

    pub fn with(desk: &Desk, flags: &str) -> Self {
        Self::with_environment(desk, flags, &[])
    }

    pub fn with_environment(desk: &Desk, flags: &str, variables: &[(&str, &str)]) -> Self {
        let mut command = desk.command(&format!("serve live --listen 127.0.0.1:0 {flags}"));
        command.envs(variables.iter().copied());
        let process = Running::start(command);
        let log = process.says("Ctrl-C").desk.read("stderr");
        let url = log
            .split_whitespace()
            .find(|word| word.contains("://127.0.0.1:") && word.starts_with("http"));
        Self { url: url.unwrap().into(), process }
    }

    pub fn nobody(&self) -> Client {
        Client::new(&self.url)
    }

    /// Logged in for the pages, and with the credentials for the API.
    #[track_caller]
    pub fn user(&self, name: &str) -> Client {
        let password = format!("pass-{name}");
        let client = self.nobody().with_basic(name, &password);
        client.log_in(name, &password).is(303);
        client
    }
}

impl Client {
    /// Waits for the judgement of a submission, and gives its type.
    #[track_caller]
    pub fn verdict(&self, id: &str) -> String {
        let path = format!("{API}/judgements/{id}");
        until(|| self.get(&path).status == 200, || format!("the judgement of {id}"));
        self.get(&path).json()["judgement_type_id"].as_str().unwrap().into()
    }

    /// Waits until the page at `path` has `text`.
    #[track_caller]
    pub fn sees(&self, path: &str, text: &str) {
        let page = RefCell::new(String::new());
        let has_it = || {
            page.replace(self.get(path).text);
            page.borrow().contains(text)
        };
        until(has_it, || format!("{text:?} in:\n{}", page.borrow()));
    }

    /// Sends files through the form, and gives the submission's id.
    #[track_caller]
    pub fn send_in(&self, fields: &[(&str, &str)], files: &[(&str, &[u8])]) -> String {
        let reply = self.upload("/submissions", fields, files);
        reply.is(303).header("location").strip_prefix("/submissions/").unwrap().into()
    }

    /// Each row as "team score".
    pub fn scores(&self) -> Vec<String> {
        let board = self.api("scoreboard");
        let row =
            |row: &Value| format!("{} {}", row["team_id"].as_str().unwrap(), row["score"]["score"]);
        board["rows"].as_array().unwrap().iter().map(row).collect()
    }

    /// `gavel contest` on the folder, into a store of its own, must give the board that this shows.
    #[track_caller]
    pub fn has_the_board_of_the_folder(&self, desk: &Desk) {
        let ran = desk.gavel("contest live --db other.db --format clics -q");
        assert!(!ran.exits(0).stderr.contains("warning"), "{}", ran.stderr);
        assert_eq!(ran.json()["rows"], self.api("scoreboard")["rows"]);
    }
}
