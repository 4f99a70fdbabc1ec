//! The one table of who may see and do what. A test holds the manual's copy to it.

use axum::http::Method;

use super::http::Reply;
use super::visit::Visit;
use super::{api, pages};

pub(super) struct Route {
    pub method: Method,
    pub path: &'static str,
    pub who: Who,
    pub when: When,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Who {
    Anybody,
    /// Whoever is logged in.
    Accounts,
    Contestants,
    /// The jury, and the contestant who sent the submission that `{id}` names.
    Owner,
    Jury,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum When {
    Always,
    /// But always for the jury.
    Started,
}

pub(super) type Handler = fn(&Visit) -> Reply;

/// Each kind has its own share of the threads, so that none can starve another.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Show(Handler),
    /// Its cost grows with the contest, or it waits for the store.
    Compute(Handler),
    Change(Handler),
    /// The body may be large.
    Submit(Handler),
    LogIn,
}

const fn get(path: &'static str, who: Who, when: When, action: Action) -> Route {
    Route { method: Method::GET, path, who, when, action }
}

const fn post(path: &'static str, who: Who, when: When, action: Action) -> Route {
    Route { method: Method::POST, path, who, when, action }
}

#[rustfmt::skip]
pub(super) static ROUTES: [Route; 35] = {
    use Action::{Change, Compute, LogIn, Show, Submit};
    use When::{Always, Started};
    use Who::{Accounts, Anybody, Contestants, Jury, Owner};
    [
        get("/", Anybody, Always, Show(pages::home)),
        get("/assets/{name}", Anybody, Always, Show(pages::asset)),
        get("/login", Anybody, Always, Show(pages::login_form)),
        post("/login", Anybody, Always, LogIn),
        post("/logout", Accounts, Always, Show(pages::log_out)),
        get("/board", Anybody, Started, Show(pages::public_board)),
        get("/problems/{problem}", Accounts, Started, Show(pages::problem)),
        get("/problems/{problem}/{*file}", Accounts, Started, Show(pages::problem_file)),
        post("/submissions", Contestants, Started, Submit(pages::submit)),
        get("/submissions", Accounts, Started, Show(pages::submissions)),
        get("/submissions/{id}", Owner, Started, Compute(pages::submission)),
        get("/submissions/{id}/source", Owner, Started, Compute(pages::source)),
        get("/team/submission/{id}", Owner, Started, Show(pages::to_submission)),
        get("/questions", Accounts, Always, Show(pages::questions)),
        post("/questions", Accounts, Always, Change(pages::send_message)),
        get("/jury", Jury, Always, Show(pages::overview)),
        get("/jury/board", Jury, Always, Show(pages::jury_board)),
        get("/jury/decisions", Jury, Always, Show(pages::decisions)),
        post("/jury/decisions", Jury, Always, Change(pages::decide)),
        post("/jury/rejudge", Jury, Always, Change(pages::rejudge)),
        post("/jury/state", Jury, Always, Change(pages::mark)),
        get("/api", Anybody, Always, Show(api::about)),
        get("/api/contests", Anybody, Always, Show(api::contests)),
        get("/api/contests/{contest}", Anybody, Always, Show(api::contest)),
        get("/api/contests/{contest}/access", Anybody, Always, Show(api::access)),
        get("/api/contests/{contest}/state", Anybody, Always, Show(api::state)),
        get("/api/contests/{contest}/scoreboard", Anybody, Always, Show(api::scoreboard)),
        get("/api/contests/{contest}/event-feed", Anybody, Always, Show(api::event_feed)),
        get("/api/contests/{contest}/{kind}", Anybody, Always, Compute(api::collection)),
        get("/api/contests/{contest}/{kind}/{id}", Anybody, Always, Compute(api::element)),
        get("/api/contests/{contest}/submissions", Anybody, Always, Compute(api::collection)),
        post("/api/contests/{contest}/submissions", Contestants, Started, Submit(api::submit)),
        get("/api/contests/{contest}/submissions/{id}/files", Owner, Started, Compute(api::files)),
        get("/api/contests/{contest}/clarifications", Anybody, Always, Compute(api::collection)),
        post("/api/contests/{contest}/clarifications", Accounts, Always, Change(api::clarify)),
    ]
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_has_this_table() {
        let manual = include_str!("../../docs/serve-access.md");
        let is_route = |line: &&str| line.starts_with("| `GET ") || line.starts_with("| `POST ");
        let first_cells =
            |line: &'static str| line.split(" | ").take(3).collect::<Vec<_>>().join(" | ");
        let written: Vec<_> = manual.lines().filter(is_route).map(first_cells).collect();
        let row = |Route { method, path, who, when, .. }: &Route| {
            format!("| `{method} {path}` | {}", format!("{who:?} | {when:?}").to_lowercase())
        };
        assert_eq!(written, ROUTES.iter().map(row).collect::<Vec<_>>());
    }
}
