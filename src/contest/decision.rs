//! The jury's decisions: the rows of `decisions.csv`, read and checked.

use std::fmt;

use super::people::Directory;
use super::{Attempt, Contest, Elapsed, JurySheet, Refusal, Score};
use crate::base::error::{Error, Result};
use crate::base::text::names::matching;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decision {
    /// An index into [`Contest::contestants`].
    pub contestant: usize,
    /// An index into [`Contest::problems`]; absent if it is about the whole day.
    pub problem: Option<usize>,
    /// An index into [`Contest::days`].
    pub day: usize,
    pub action: Action,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    Score(f64),
    Add(f64),
    Multiply(f64),
    /// The submission in this file does not count.
    Ignore(String),
    /// The end comes this much later.
    Extend(Elapsed),
    /// Minutes that are added to the penalty of the ICPC rule.
    Penalty(i32),
    Unofficial,
    Disqualify,
}

/// A decision as somebody typed it, in a row or in a form.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WrittenDecision<'a> {
    pub contestant: &'a str,
    pub problem: &'a str,
    pub action: &'a str,
    pub value: &'a str,
    pub reason: &'a str,
}

impl Decision {
    /// Fails unless all that it names is in `contest`, which is of one day.
    pub(crate) fn read(written: WrittenDecision, contest: &Contest) -> Result<Self> {
        Self::about(contest.find_contestant(written.contestant)?, written, contest)
    }

    fn about(contestant: usize, written: WrittenDecision, contest: &Contest) -> Result<Self> {
        let problem = match written.problem.trim() {
            "" => None,
            name => Some(contest.find_problem(name)?),
        };
        let action = Action::read(written.action, written.value)?;
        let reason = written.reason.trim().to_owned();
        let mut decision = Self { contestant, problem, day: 0, action, reason };
        match &decision.action {
            Action::Ignore(file) => {
                decision.action = Action::Ignore(decision.find_file(file, contest)?);
            }
            action @ (Action::Unofficial | Action::Disqualify) if problem.is_some() => {
                let cause = format!("`{}` is about a contestant, not a problem", action.name());
                return Err(Error::new(cause)
                    .remedy("leave `problem` empty, or take its points with `score` and 0"));
            }
            _ => {}
        }
        Ok(decision)
    }

    pub(crate) fn read_all(sheet: &JurySheet, contest: &Contest) -> Result<Vec<Self>> {
        let directory = Directory::of(&contest.contestants);
        let mut decisions = Vec::new();
        for line in &sheet.lines {
            let locate = |error: Error| error.in_file(&sheet.path).at_line(line.number);
            let [contestant, action, problem, value, reason] =
                line.cells().map_err(Error::new).map_err(locate)?;
            let written = WrittenDecision { contestant, problem, action, value, reason };
            let decision =
                directory.find(contestant).and_then(|who| Self::about(who, written, contest));
            decisions.push(decision.map_err(locate)?);
        }
        Ok(decisions)
    }

    /// The contestant's file that `written` names, in the spelling of the store.
    fn find_file(&self, written: &str, contest: &Contest) -> Result<String> {
        let sent = contest.attempts.iter().filter(|attempt| self.covers(attempt, contest));
        let refused = contest.refusals.iter().filter(|refusal| self.may_waive(refusal));
        let mut files: Vec<&str> = sent.map(|attempt| &*attempt.file).collect();
        files.extend(refused.map(|refusal| &*refusal.file));
        files.sort_unstable();
        files.dedup();

        let path = written.replace('\\', "/");
        let mut found = matching(files.iter().copied(), &path);
        if found.is_empty() {
            let names = files.iter().map(|file| file.rsplit('/').next().unwrap_or(file));
            found = matching(names, &path);
        }
        if let [one] = found[..] {
            return Ok(files[one].to_owned());
        }
        let who = &contest.contestants[self.contestant].id;
        let cause = match found.is_empty() {
            true => format!("`{written}` is not among these submissions of {who}"),
            false => format!("several submissions of {who} are called `{written}`"),
        };
        Err(Error::new(cause).remedy(match files.is_empty() {
            true => "there are none; correct the contestant or the problem".into(),
            false => format!("use one of: {}", files.join(", ")),
        }))
    }

    /// Whether it is about this problem, or about the whole of this problem's day.
    pub(crate) fn bears_on(&self, problem: usize, contest: &Contest) -> bool {
        self.problem.map_or(contest.problems[problem].day == self.day, |own| own == problem)
    }

    pub(crate) fn covers(&self, attempt: &Attempt, contest: &Contest) -> bool {
        attempt.contestant == self.contestant && self.bears_on(attempt.problem, contest)
    }

    pub(crate) fn ignores(&self, attempt: &Attempt, contest: &Contest) -> bool {
        self.names(&attempt.file) && self.covers(attempt, contest)
    }

    pub(crate) fn waives(&self, refusal: &Refusal) -> bool {
        self.names(&refusal.file) && self.may_waive(refusal)
    }

    fn may_waive(&self, refusal: &Refusal) -> bool {
        refusal.day == self.day && refusal.contestant.is_none_or(|whose| whose == self.contestant)
    }

    fn names(&self, file: &str) -> bool {
        matches!(&self.action, Action::Ignore(ignored) if ignored == file)
    }
}

impl Action {
    pub(crate) fn read(name: &str, value: &str) -> Result<Self> {
        let name = name.trim().to_lowercase();
        let value = value.trim();
        let wrong = |wanted: &str| {
            let cause = match value {
                "" => format!("`{name}` needs a value"),
                _ => format!("`{value}` is no value for `{name}`"),
            };
            Error::new(cause).remedy(format!("under `value`, write {wanted}"))
        };
        let not_negative = number(value).filter(|number| *number >= 0.0);
        match &*name {
            "score" => not_negative.map(Self::Score).ok_or_else(|| wrong("points, such as 70")),
            "add" => number(value).map(Self::Add).ok_or_else(|| wrong("points, such as 5 or -2.5")),
            "multiply" => {
                let percent = value.strip_suffix('%').and_then(number);
                let share = percent.filter(|it| *it >= 0.0).map(|percent| percent / 100.0);
                let factor = not_negative.or(share);
                factor.map(Self::Multiply).ok_or_else(|| wrong("a factor, such as 0.5"))
            }
            "ignore" if value.is_empty() => Err(wrong("the file, as `gavel show` names it")),
            "ignore" => Ok(Self::Ignore(value.to_owned())),
            "extend" => value.parse().map(Self::Extend).map_err(|_| wrong("minutes or H:MM:SS")),
            "penalty" => {
                value.parse().map(Self::Penalty).map_err(|_| wrong("minutes, such as 20 or -20"))
            }
            "unofficial" | "disqualify" if !value.is_empty() => Err(wrong("nothing")),
            "unofficial" => Ok(Self::Unofficial),
            "disqualify" => Ok(Self::Disqualify),
            _ => Err(Error::new(format!("there is no action `{name}`")).remedy(
                "use score, add, multiply, ignore, extend, penalty, unofficial or disqualify",
            )),
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Score(_) => "score",
            Self::Add(_) => "add",
            Self::Multiply(_) => "multiply",
            Self::Ignore(_) => "ignore",
            Self::Extend(_) => "extend",
            Self::Penalty(_) => "penalty",
            Self::Unofficial => "unofficial",
            Self::Disqualify => "disqualify",
        }
    }

    /// Writes the value in the form that [`Self::read`] takes.
    pub(crate) fn value(&self) -> String {
        match self {
            Self::Score(number) | Self::Add(number) | Self::Multiply(number) => number.to_string(),
            Self::Ignore(file) => file.clone(),
            Self::Extend(time) => time.to_string(),
            Self::Penalty(minutes) => minutes.to_string(),
            Self::Unofficial | Self::Disqualify => String::new(),
        }
    }

    /// What it makes of `score`. No decision takes that below zero.
    pub(crate) fn apply(&self, score: Score) -> Score {
        match *self {
            Self::Score(points) => Score::of([points]),
            Self::Add(points) => Score::of([score.points(), points]).max(Score::ZERO),
            Self::Multiply(factor) => score.times(factor),
            _ => score,
        }
    }

    pub(crate) fn unranks(&self) -> bool {
        matches!(self, Self::Unofficial | Self::Disqualify)
    }

    pub(crate) fn changes_points(&self) -> bool {
        matches!(self, Self::Score(_) | Self::Add(_) | Self::Multiply(_))
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} {}", self.name(), self.value()).trim_end())
    }
}

/// A number with either decimal mark. `1,234` is none: its comma may part thousands.
fn number(text: &str) -> Option<f64> {
    let text = text.trim().replace('\u{2212}', "-");
    if let Some((whole, decimals)) = text.split_once(',')
        && decimals.len() == 3
        && whole.trim_start_matches(['-', '+']) != "0"
    {
        return None;
    }
    text.replace(',', ".").parse().ok().filter(|number: &f64| number.abs() <= 1e15)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_as_spreadsheets_write_them() {
        for (name, value, action) in [
            ("Score", "70,5", Action::Score(70.5)),
            ("add", "\u{2212}2.5", Action::Add(-2.5)),
            ("add", "+5", Action::Add(5.0)),
            ("multiply", "0,125", Action::Multiply(0.125)),
            ("multiply", "50 %", Action::Multiply(0.5)),
            ("extend", "90", Action::Extend(Elapsed(5400))),
            ("penalty", "-20", Action::Penalty(-20)),
            (" DISQUALIFY ", "", Action::Disqualify),
        ] {
            assert_eq!(Action::read(name, value).as_ref(), Ok(&action));
            assert_eq!(Action::read(action.name(), &action.value()), Ok(action));
        }
    }

    #[test]
    fn a_value_that_is_missing_or_in_doubt_is_refused() {
        for value in ["", "1,234", "nan", "inf", "-1", "ten", "50%"] {
            assert!(Action::read("score", value).is_err(), "{value}");
        }
        assert!(Action::read("unofficial", "guest").is_err());
    }
}
