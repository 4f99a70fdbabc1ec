//! `gavel contest`.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::intake::{IntakeArgs, LayoutArg};
use super::nats::Remote;
use super::options::Options;
use super::progress::Progress;
use super::{Status, interrupt, output, scoreboard};
use crate::base::error::{Error, Result};
use crate::base::files::real_path;
use crate::base::sync::lock;
use crate::base::text::{count, natural_order};
use crate::cache::Cache;
use crate::contest::{Contest, Overrides, Rules, Store, rank, settle};
use crate::grade::{Reuse, Settings};
use crate::intake::{Concern, Inbox, Remark};
use crate::package::ProblemSet;
use crate::report::scoreboard::{Extras, Format, Grading};
use crate::report::submissions::Submissions;
use crate::session::{Round, Session, Summary, Watcher};

/// How often a watched contest's file is rewritten while grading goes on.
const REFRESH: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub(super) struct Args {
    /// A folder of submissions, or an archive of one
    #[arg(value_name = "DIR")]
    submissions: PathBuf,

    #[command(flatten)]
    board: scoreboard::Args,

    /// Print who sent what for which problem, and grade nothing
    #[arg(long, conflicts_with_all = ["watch", "regrade"])]
    dry_run: bool,

    #[command(flatten)]
    layout: LayoutArg,

    /// Keep going: grade files as they arrive, and write the board again
    #[arg(long)]
    watch: bool,

    /// Run everything again, even where nothing has changed
    #[arg(long, conflicts_with = "watch")]
    regrade: bool,

    /// Run every test, even in a subtask that is already lost
    #[arg(long)]
    all_tests: bool,

    #[command(flatten)]
    intake: IntakeArgs,

    #[command(flatten)]
    remote: Remote,
}

/// One run of the command, which has many rounds if it watches.
struct Run<'a> {
    args: &'a Args,
    options: &'a Options,
    format: Format,
    db: &'a Path,
    session: Session,
    /// The notes and the remarks of the last round, which are not made again.
    notes: Vec<String>,
    made: HashSet<Remark>,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let format = args.board.format(options)?;
    let ranking = &args.board.ranking;
    let db = ranking.only_db()?;
    let inbox = Inbox {
        store: Some(real_path(db)?),
        board: args.board.output.as_deref().map(real_path).transpose()?,
        layout: args.layout.layout.clone(),
        ..args.intake.inbox(&args.submissions, &ranking.zone)
    };
    if args.dry_run {
        return dry_run(&inbox, &ranking.overrides(), options);
    }
    let session = Session::open(inbox, db, ranking.overrides(), Cache::open_default()?)?;
    let watcher = args.watch.then(|| Watcher::new(&session.inbox));
    let mut run =
        Run { args, options, format, db, session, notes: Vec::new(), made: HashSet::new() };
    let status = run.round()?;
    if let Some(watcher) = watcher {
        let announce = || {
            output::note(&format!("watching {}; Ctrl-C ends it", args.submissions.display()));
        };
        watcher.run(&interrupt::happened, &announce, || run.round().map(drop), &|error| {
            output::error(error)
        });
    }
    Ok(status)
}

fn dry_run(inbox: &Inbox, overrides: &Overrides, options: &Options) -> Result<Status> {
    let cache = Cache::open_default()?;
    let set = options.load_problems(&cache)?;
    let intake = inbox.read(&set, &cache)?;
    tell_notes(&intake.notes, options);
    for remark in &intake.remarks {
        tell_remark(remark, options);
    }
    let submissions = Submissions::of(&intake, &set.problems);
    if options.json {
        output::print_json(&submissions)?;
    } else {
        output::print(&submissions.text())?;
    }
    if intake.entries.is_empty() {
        return Err(no_submissions(inbox, &set));
    }
    let status = if submissions.refused() > 0 { Status::FellShort } else { Status::Success };
    match Round::of(intake, inbox, &set, overrides) {
        Ok(round) => tell_notes(&round.doubts, options),
        Err(error) => output::warn(&format!("grading would stop at this: {error}")),
    }
    Ok(status)
}

fn no_submissions(inbox: &Inbox, set: &ProblemSet) -> Error {
    let names: Vec<_> = set.problems.iter().map(|problem| &*problem.name).collect();
    let remedy = format!(
        "name them CONTESTANT/PROBLEM.ext, for the problems {}; -d names another folder of \
         problems, and --layout describes other names",
        names.join(", ")
    );
    Error::new("there are no submissions here that can be graded; nothing was changed")
        .in_file(&inbox.path)
        .remedy(remedy)
}

fn tell_notes(notes: &[String], options: &Options) {
    for note in notes.iter().filter(|_| !options.quiet) {
        output::note(note);
    }
}

pub(super) fn tell_remark(remark: &Remark, options: &Options) {
    match remark.concern {
        Concern::Ignored if options.quiet => {}
        Concern::Ignored => output::note(remark),
        Concern::Refused | Concern::Noteworthy => output::warn(remark),
    }
}

impl Run<'_> {
    fn round(&mut self) -> Result<Status> {
        let set = self.options.load_problems(&self.session.cache)?;
        let round = self.session.read(&set)?;
        self.tell(&round);
        let is_empty = round.contest.attempts.is_empty();
        if is_empty && !self.args.watch {
            return Err(no_submissions(&self.session.inbox, &set));
        }
        round.doubts.iter().for_each(output::warn);
        let mut store = self.session.store()?;
        if is_empty && store.has_scores()? {
            return Err(no_submissions(&self.session.inbox, &set));
        }
        self.session.safeguard(&store, &round)?.iter().for_each(output::warn);
        let summary = self.grade(&round, &set, &mut store)?;
        if interrupt::happened() {
            output::note(&"finished results are stored, and `gavel contest` goes on from them");
            return Ok(Status::Interrupted);
        }

        if summary.is_void {
            tell_judge_errors(&summary);
            return Err(Error::new(
                "nothing could be graded; the store and the board are as they were",
            )
            .remedy("mend the cause of the judge errors, and run the same command"));
        }

        let contest = store.contest()?;
        let grading = Some(Grading {
            runs: summary.runs,
            remarks: &round.remarks,
            time_factor: self.options.time_factor,
        });
        let extras = Extras { grading, ..self.extras(&store) };
        let board = rank(&contest, round.rules.clone());
        self.args.board.publish(&board, self.format, extras)?;
        if self.args.board.output.is_some() && (self.options.json || !self.options.quiet) {
            scoreboard::print(
                &board,
                if self.options.json { Format::Json } else { Format::Table },
                extras,
            )?;
        }
        self.sum_up(&store, &contest, &board.rules, &summary)
    }

    fn tell(&mut self, round: &Round) {
        if round.notes != self.notes {
            tell_notes(&round.notes, self.options);
        }
        for remark in round.remarks.iter().filter(|remark| !self.made.contains(remark)) {
            tell_remark(remark, self.options);
        }
        self.notes.clone_from(&round.notes);
        self.made = round.remarks.iter().cloned().collect();
    }

    fn grade(&self, round: &Round, set: &ProblemSet, store: &mut Store) -> Result<Summary> {
        let settings = Settings {
            all_tests: self.args.all_tests,
            reuse: if self.args.regrade { Reuse::Fresh } else { Reuse::On },
            ..self.options.settings()
        };
        let harness = self.options.harness(settings, self.session.cache.clone(), set)?;
        self.session.hide_from(&harness);
        let progress = Progress::new(self.options);
        let written = Mutex::new(Instant::now());
        let refresh = |store: &Store| {
            let (board, mut written) = (&self.args.board, lock(&written));
            if self.args.watch && board.output.is_some() && written.elapsed() > REFRESH {
                // The round ends by writing it too, and a lasting failure is reported then.
                let _ = store.contest().and_then(|contest| {
                    board.publish(
                        &rank(&contest, round.rules.clone()),
                        self.format,
                        self.extras(store),
                    )
                });
                *written = Instant::now();
            }
        };
        let db = self.session.store_path();
        let workforce = self.args.remote.workforce(&harness, db, self.options, &progress);
        round.grade(store, &harness, &*workforce, &|event| progress.hear(event), &refresh)
    }

    fn extras<'a>(&self, store: &'a Store) -> Extras<'a> {
        Extras { details: self.args.board.details(store), live: self.args.watch, grading: None }
    }

    fn sum_up(
        &self,
        store: &Store,
        contest: &Contest,
        rules: &Rules,
        summary: &Summary,
    ) -> Result<Status> {
        for change in settle(store, contest, rules)? {
            output::note(&format!("score changed: {change}"));
        }
        tell_judge_errors(summary);
        let refused = contest.open_refusals().count();
        if !self.options.quiet {
            output::note(&format!(
                "{} in {}{}; {} executed, {} reused",
                count(contest.attempts.len(), "submission"),
                self.db.display(),
                if refused > 0 { format!(", and {refused} not graded") } else { String::new() },
                count(summary.runs.executed, "test run"),
                summary.runs.reused,
            ));
        }
        if !self.options.quiet && !self.options.allow_read.is_empty() && summary.runs.reused > 0 {
            output::note(&"after a change to a file under --allow-read, give --regrade");
        }
        Ok(if contest.pending().next().is_some() {
            Status::Failed
        } else if refused > 0 {
            Status::FellShort
        } else {
            Status::Success
        })
    }
}

fn tell_judge_errors(summary: &Summary) {
    let mut by_cause = BTreeMap::<_, Vec<_>>::new();
    for (file, cause) in &summary.judge_errors {
        by_cause.entry(cause).or_default().push(&**file);
    }
    for (cause, mut files) in by_cause {
        files.sort_by(|a, b| natural_order(a, b));
        output::error(&format!(
            "judge error; pending until the next run: {}\n  {cause}",
            files.join(", ")
        ));
    }
}
