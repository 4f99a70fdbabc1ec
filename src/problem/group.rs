//! Nested groups of tests, for the scores that no flat rule expresses.

use serde::{Deserialize, Serialize};

use super::Verdict;

/// Tests and further groups, whose scores make one. A manifest writes it field by field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Group {
    pub aggregate: Aggregate,
    /// The members after the first that is rejected do not count.
    pub stop_at_rejection: bool,
    pub accept: Acceptance,
    /// A rejected group has the verdict of its worst member, not of the first to fail.
    pub worst_error: bool,
    /// What a test among the members earns with an outcome of 1.
    pub accept_score: f64,
    /// What it earns if it is rejected.
    pub reject_score: f64,
    /// The problem's group grader, given these, takes the place of `aggregate` and `accept`.
    pub grader_args: Option<Vec<String>>,
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Member {
    /// A test is given by its name.
    Test(String),
    Group(Group),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Aggregate {
    #[default]
    Sum,
    Avg,
    Min,
    Max,
}

/// How many of its members must be accepted for a group to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Acceptance {
    #[default]
    All,
    Any,
    Always,
}

/// What a test or a group got. Whatever is not rejected is accepted, for any score.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mark {
    pub verdict: Verdict,
    pub score: f64,
}

/// What the group grader is asked about one group.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GraderCall {
    pub args: Vec<String>,
    pub members: Vec<Mark>,
}

/// What the group grader has answered.
pub(crate) type GraderRulings = [(GraderCall, Mark)];

/// The failures stand from the gravest down, as Kattis orders them.
const GRAVITY: [Verdict; 5] = [
    Verdict::RuntimeError,
    Verdict::MemoryLimit,
    Verdict::TimeLimit,
    Verdict::OutputLimit,
    Verdict::WrongAnswer,
];

impl Group {
    /// Its mark, given the verdict and the outcome of each test. If `rulings` lack one that it
    /// takes, the call that would give that.
    pub(crate) fn mark(
        &self,
        test: &dyn Fn(&str) -> (Verdict, f64),
        rulings: &GraderRulings,
    ) -> Result<Mark, GraderCall> {
        let mut members = Vec::new();
        for member in &self.members {
            let mark = match member {
                Member::Group(group) => group.mark(test, rulings)?,
                Member::Test(name) => match test(name) {
                    (Verdict::Accepted | Verdict::Partial, outcome) => {
                        Mark { verdict: Verdict::Accepted, score: outcome * self.accept_score }
                    }
                    (verdict, _) => Mark { verdict, score: self.reject_score },
                },
            };
            members.push(mark);
            if self.stop_at_rejection && mark.verdict != Verdict::Accepted {
                break;
            }
        }
        match &self.grader_args {
            None => Ok(Mark { verdict: self.verdict(&members), score: self.score(&members) }),
            Some(_) if members.is_empty() => Ok(Mark { verdict: Verdict::Accepted, score: 0.0 }),
            Some(args) => {
                let call = GraderCall { args: args.clone(), members };
                let ruling = rulings.iter().find(|(asked, _)| *asked == call);
                ruling.map(|&(_, mark)| mark).ok_or(call)
            }
        }
    }

    /// Its score if every test is right, unless only a grader could tell.
    pub(crate) fn full_score(&self) -> Option<f64> {
        self.mark(&|_| (Verdict::Accepted, 1.0), &[]).ok().map(|mark| mark.score)
    }

    /// The names of the tests in it and below it, in order.
    pub(crate) fn tests(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for member in &self.members {
            match member {
                Member::Test(name) => names.push(&**name),
                Member::Group(group) => names.extend(group.tests()),
            }
        }
        names
    }

    fn verdict(&self, members: &[Mark]) -> Verdict {
        let verdicts = members.iter().map(|mark| mark.verdict);
        let failures: Vec<_> = verdicts.filter(|&verdict| verdict != Verdict::Accepted).collect();
        let is_forgiven = match self.accept {
            Acceptance::All => false,
            Acceptance::Any => failures.len() < members.len(),
            Acceptance::Always => true,
        };
        let worst = GRAVITY.iter().find(|grave| self.worst_error && failures.contains(grave));
        match worst.or(failures.first()) {
            Some(&failure) if !is_forgiven => failure,
            _ => Verdict::Accepted,
        }
    }

    fn score(&self, members: &[Mark]) -> f64 {
        let scores = members.iter().map(|mark| mark.score);
        match self.aggregate {
            Aggregate::Sum => scores.sum(),
            Aggregate::Avg => scores.sum::<f64>() / members.len().max(1) as f64,
            Aggregate::Min => scores.reduce(f64::min).unwrap_or(0.0),
            Aggregate::Max => scores.reduce(f64::max).unwrap_or(0.0),
        }
    }
}
