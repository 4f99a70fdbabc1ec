//! The pages. They are rendered here and complete without a script, and users' text reaches them
//! through templates alone, which escape it.

mod board;
mod decisions;
mod feedback;
mod frame;
mod handout;
mod home;
mod login;
mod markdown;
mod overview;
mod problem;
mod questions;
mod submissions;
mod templates;

pub(super) use board::{jury_board, public_board};
pub(super) use decisions::{decide, decisions};
pub(super) use frame::refuse;
pub(super) use handout::problem_file;
pub(super) use home::home;
pub(super) use login::{after_login, log_out, login_form};
pub(super) use overview::{mark, overview, rejudge};
pub(super) use problem::{problem, submit};
pub(super) use questions::{questions, send_message};
pub(super) use submissions::{source, submission, submissions, to_submission};
pub(super) use templates::asset;
