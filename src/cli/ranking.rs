//! The flags that `contest`, `scoreboard` and `show` share: which stores, and by which rules.

use std::path::{Path, PathBuf};

use super::intake::ZoneArg;
use super::output;
use crate::base::error::{Error, Result};
use crate::contest::time::is_relative;
use crate::contest::{
    Contest, ContestInfo, Counting, Factor, Late, Medals, Overrides, Rule, Rules, Store, join,
};

#[derive(clap::Args)]
pub(super) struct Ranking {
    /// The store of results, an SQLite file; `scoreboard` and `show` join several
    #[arg(long, value_name = "FILE", default_value = "results.db")]
    pub db: Vec<PathBuf>,

    /// What ranks first [default: the contest's own, else ioi]
    #[arg(long)]
    rule: Option<Rule>,

    /// What makes the score of a problem with several submissions [default: the contest's own, else subtask]
    #[arg(long, value_name = "WHICH")]
    score: Option<Counting>,

    /// What a rejection costs under the ICPC rule [default: the contest's own, else 20]
    #[arg(long, value_name = "MINUTES")]
    penalty: Option<u32>,

    /// Count nothing that was sent after this time: minutes, H:MM:SS or a date
    #[arg(long, visible_alias = "duration", value_name = "TIME")]
    end: Option<String>,

    /// Give work that is up to TIME late this part of its points, as in 24:00:00=0.8; may be repeated
    #[arg(long, value_name = "TIME=FACTOR", value_parser = with_factor)]
    late: Vec<(String, Factor)>,

    /// Multiply a problem's score in the total, as in sum=2; may be repeated
    #[arg(long, value_name = "PROBLEM=FACTOR", value_parser = with_factor)]
    weight: Vec<(String, Factor)>,

    /// Award medals: ioi, icpc, none, or the counts of gold, silver and bronze, as in 1,2,3
    #[arg(long, value_name = "HOW")]
    medals: Option<Medals>,

    /// Show submissions from this time on as pending: minutes, H:MM:SS or a date
    #[arg(long, value_name = "TIME")]
    freeze: Option<String>,

    /// Show what the contest's freeze hides
    #[arg(long, conflicts_with = "freeze")]
    thaw: bool,

    /// Rank as things stood at this time: minutes, H:MM:SS or a date
    #[arg(long, value_name = "TIME")]
    at: Option<String>,

    #[command(flatten)]
    pub zone: ZoneArg,
}

fn with_factor(text: &str) -> Result<(String, Factor), String> {
    let (what, factor) = text.rsplit_once('=').ok_or("it lacks `=` and a factor")?;
    let factor: f64 = factor.parse().map_err(|_| format!("`{factor}` is not a number"))?;
    Ok((what.to_owned(), factor.try_into()?))
}

/// What the stores hold, and how to rank it.
pub(super) struct Opened {
    /// One for each of the contest's days. A running `gavel contest` waits until they are dropped.
    pub stores: Vec<Store>,
    pub contest: Contest,
    pub rules: Rules,
}

impl Ranking {
    pub(super) fn overrides(&self) -> Overrides {
        let period = |(time, factor): &(String, Factor)| Late {
            within: is_relative(time).then(|| time.clone()),
            until: (!is_relative(time)).then(|| time.clone()),
            factor: *factor,
        };
        let keys = ContestInfo {
            timezone: self.zone.name.clone(),
            rule: self.rule,
            score: self.score,
            penalty: self.penalty,
            duration: self.end.clone(),
            freeze: self.freeze.clone(),
            late: (!self.late.is_empty()).then(|| self.late.iter().map(period).collect()),
            weights: (!self.weight.is_empty()).then(|| self.weight.iter().cloned().collect()),
            medals: self.medals,
            ..ContestInfo::default()
        };
        Overrides { keys, at: self.at.clone(), thaw: self.thaw }
    }

    /// The store to grade into.
    pub(super) fn only_db(&self) -> Result<&Path> {
        match &self.db[..] {
            [db] => Ok(db),
            _ => Err(Error::new("submissions are graded into one store")
                .remedy("give --db once; `gavel scoreboard` joins several")),
        }
    }

    /// Reads the stores, and warns of all that makes their board other than it may seem.
    pub(super) fn open(&self) -> Result<Opened> {
        let real: Vec<_> = self.db.iter().map(|db| db.canonicalize().ok()).collect();
        let mut stores = Vec::new();
        let mut days = Vec::new();
        for (index, db) in self.db.iter().enumerate() {
            if real[index].is_some() && real[..index].contains(&real[index]) {
                return Err(Error::new("this store is given twice").in_file(db).remedy("drop one"));
            }
            let store = Store::open(db)?;
            days.push((self.day_name(db), store.contest()?));
            stores.push(store);
        }
        let (contest, doubts) = join(days);
        let rules = Rules::of(&contest, &self.overrides())?;
        for doubt in doubts.into_iter().chain(rules.doubts(&contest)) {
            output::warn(&doubt);
        }
        for origin in contest.days.iter().flat_map(|day| &day.origin) {
            if origin.has_newer_decisions() {
                output::warn(&format!(
                    "{} has changed since it was read; `gavel contest` applies it",
                    origin.decisions_file.display()
                ));
            }
        }
        // The board has no row to mark these in.
        for refusal in contest.open_refusals().filter(|refusal| refusal.contestant.is_none()) {
            output::warn(&format!("{}: not graded: {}", refusal.file, refusal.reason));
        }
        Ok(Opened { stores, contest, rules })
    }

    /// `day1` for `stores/day1.db`, unless another store is called so too.
    fn day_name(&self, db: &Path) -> String {
        let namesakes = self.db.iter().filter(|other| other.file_stem() == db.file_stem());
        match db.file_stem().filter(|_| namesakes.count() == 1) {
            Some(stem) => stem.display().to_string(),
            None => db.display().to_string(),
        }
    }
}
