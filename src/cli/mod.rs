//! The command line: a file per command.

#[cfg(feature = "serve")]
mod accounts;
mod check;
mod clean;
#[cfg(feature = "contest")]
mod contest;
mod doctor;
mod explain;
mod export;
mod grade;
#[cfg(feature = "contest")]
mod hand_back;
mod init;
#[cfg(feature = "contest")]
mod intake;
mod interrupt;
mod left_out;
mod list;
#[cfg_attr(not(feature = "cluster"), path = "no_nats.rs")]
mod nats;
mod options;
mod output;
mod program;
mod progress;
#[cfg(feature = "contest")]
mod ranking;
#[cfg(feature = "contest")]
mod scoreboard;
#[cfg(feature = "serve")]
mod serve;
#[cfg(feature = "contest")]
mod show;
mod solve;
mod stress;
#[cfg(feature = "cluster")]
mod worker;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use options::Options;

use crate::base::error::{Context, Result};

/// Grade programs on tests grouped by subtask, in a sandbox that needs no root.
#[derive(Parser)]
#[command(name = "gavel", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Grade programs, or with none given, the built-in solvers
    Grade(grade::Args),
    /// Run a built-in solver, from standard input to standard output
    Solve(solve::Args),
    /// Show why the answer to the small input on standard input is what it is
    Explain(explain::Args),
    /// Check that the problems are sound, and that each solution gets what is expected of it
    Check(check::Args),
    /// Find a small input on which a program fails
    Stress(stress::Args),
    /// Grade a folder of submissions into a store, and print the scoreboard
    #[cfg(feature = "contest")]
    Contest(contest::Args),
    /// Not in this build
    #[cfg(not(feature = "contest"))]
    Contest(left_out::Args),
    /// Rank the results in a store, fill in a gradebook, or write feedback
    #[cfg(feature = "contest")]
    Scoreboard(hand_back::Args),
    /// Not in this build
    #[cfg(not(feature = "contest"))]
    Scoreboard(left_out::Args),
    /// Show all the results of one contestant
    #[cfg(feature = "contest")]
    Show(show::Args),
    /// Not in this build
    #[cfg(not(feature = "contest"))]
    Show(left_out::Args),
    /// Run a live contest: contestants submit through a web page or the CLICS API
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    /// Not in this build
    #[cfg(not(feature = "serve"))]
    Serve(left_out::Args),
    /// Fill in the missing passwords of a live contest's roster
    #[cfg(feature = "serve")]
    Accounts(accounts::Args),
    /// Not in this build
    #[cfg(not(feature = "serve"))]
    Accounts(left_out::Args),
    /// Grade for the contests on a NATS server, until interrupted
    #[cfg(feature = "cluster")]
    Worker(worker::Args),
    /// Not in this build
    #[cfg(not(feature = "cluster"))]
    Worker(left_out::Args),
    /// Show the problems: subtasks, points, limits and test counts
    List(list::Args),
    /// Write the problems out as a manifest and plain files, generated tests too
    Export(export::Args),
    /// Write a commented subtasks.toml for the tests in this folder
    Init,
    /// Try the sandbox's guards and each language on this machine
    Doctor,
    /// Empty the cache of builds, generated tests and results
    Clean,
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Write a man page for gavel, and one for each command
    #[command(hide = true)]
    Man {
        /// The folder to write them into
        folder: std::path::PathBuf,
    },
}

/// How a command ended. The numbers are the exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// A submission or a check fell short.
    FellShort = 1,
    /// Gavel could not do the job.
    Failed = 2,
    Interrupted = 130,
}

/// Runs the `gavel` command on the process's arguments.
pub fn main() -> ExitCode {
    let Cli { command, options } = Cli::parse();
    options.apply_color();
    crate::sandbox::lift_own_limits();
    let status = match run(command, &options) {
        _ if interrupt::happened() => {
            output::warn(&"interrupted before everything was done");
            Status::Interrupted
        }
        Ok(status) => status,
        Err(error) => {
            output::error(&error);
            Status::Failed
        }
    };
    ExitCode::from(status as u8)
}

fn run(command: Command, options: &Options) -> Result<Status> {
    match command {
        Command::Grade(args) => grade::run(&args, options),
        Command::Explain(args) => explain::run(args),
        Command::Check(args) => check::run(&args, options),
        Command::Clean => clean::run(options),
        Command::Stress(args) => stress::run(&args, options),
        Command::Solve(args) => solve::run(args),
        #[cfg(feature = "contest")]
        Command::Contest(args) => contest::run(&args, options),
        #[cfg(feature = "contest")]
        Command::Scoreboard(args) => hand_back::run(&args, options),
        #[cfg(feature = "contest")]
        Command::Show(args) => show::run(&args, options),
        #[cfg(not(feature = "contest"))]
        Command::Contest(_) | Command::Scoreboard(_) | Command::Show(_) => {
            Err(crate::Error::left_out("contests and scoreboards", "contest"))
        }
        Command::Export(args) => export::run(&args, options),
        Command::Init => init::run(options),
        #[cfg(feature = "cluster")]
        Command::Worker(args) => worker::run(&args, options),
        #[cfg(not(feature = "cluster"))]
        Command::Worker(_) => Err(crate::Error::left_out("`gavel worker`", "cluster")),
        #[cfg(feature = "serve")]
        Command::Serve(args) => serve::run(&args, options),
        #[cfg(feature = "serve")]
        Command::Accounts(args) => accounts::run(&args, options),
        #[cfg(not(feature = "serve"))]
        Command::Serve(_) | Command::Accounts(_) => {
            Err(crate::Error::left_out("the live server", "serve"))
        }
        Command::List(args) => list::run(&args, options),
        Command::Doctor => doctor::run(options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "gavel", &mut script);
            output::print_verbatim(&script).map(|()| Status::Success)
        }
        Command::Man { folder } => {
            std::fs::create_dir_all(&folder).cannot_on("write", &folder)?;
            clap_mangen::generate_to(Cli::command(), &folder).cannot_on("write", &folder)?;
            Ok(Status::Success)
        }
    }
}
