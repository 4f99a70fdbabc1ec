//! The objects of each endpoint, as one reader may see them.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::ids::{CONTEST_ID, OUTPUTS, identifier, submission_id};
use super::timeline::{Timeline, relative};
use crate::contest::labels::labels;
use crate::contest::{Admission, Attempt, Contest, Contestant, Row, Rule, Rules, Score, rank};
use crate::problem::Verdict;
use crate::toolchain::Language;

/// The collections, each after those that it refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Collection {
    JudgementTypes,
    Languages,
    Problems,
    Groups,
    Organizations,
    Teams,
    Submissions,
    Judgements,
    Awards,
}

impl Collection {
    pub(crate) const ALL: [Self; 9] = [
        Self::JudgementTypes,
        Self::Languages,
        Self::Problems,
        Self::Groups,
        Self::Organizations,
        Self::Teams,
        Self::Submissions,
        Self::Judgements,
        Self::Awards,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::JudgementTypes => "judgement-types",
            Self::Languages => "languages",
            Self::Problems => "problems",
            Self::Groups => "groups",
            Self::Organizations => "organizations",
            Self::Teams => "teams",
            Self::Submissions => "submissions",
            Self::Judgements => "judgements",
            Self::Awards => "awards",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reader {
    Public,
    /// An index into the contestants.
    Team(usize),
    Jury,
}

pub(crate) struct View<'a> {
    pub contest: &'a Contest,
    /// The rules include the freeze, if that hides anything from the reader.
    pub rules: Rules,
    pub timeline: Timeline,
    pub reader: Reader,
    pub languages: Vec<&'a Language>,
    /// Whether there is a language for submissions that are outputs alone.
    pub takes_outputs: bool,
    /// The causes go by the ids of their submissions.
    pub judge_errors: &'a BTreeMap<String, String>,
}

/// The verdicts that the format has an id for.
const JUDGEMENT_TYPES: [Verdict; 8] = [
    Verdict::Accepted,
    Verdict::WrongAnswer,
    Verdict::TimeLimit,
    Verdict::MemoryLimit,
    Verdict::OutputLimit,
    Verdict::RuntimeError,
    Verdict::CompileError,
    Verdict::JudgeError,
];

fn judgement_type(verdict: Verdict) -> &'static str {
    match verdict {
        // There, RE stands for "rejected".
        Verdict::RuntimeError => "RTE",
        Verdict::Partial | Verdict::Skipped => "WA",
        other => other.code(),
    }
}

impl View<'_> {
    fn is_scored(&self) -> bool {
        self.rules.rule == Rule::Ioi
    }

    fn may_see_problems(&self) -> bool {
        self.reader == Reader::Jury || self.timeline.phase.has_started
    }

    fn is_insider(&self, attempt: &Attempt) -> bool {
        [Reader::Jury, Reader::Team(attempt.contestant)].contains(&self.reader)
    }

    pub(crate) fn contest(&self) -> Value {
        let Timeline { duration, freeze, .. } = self.timeline;
        let name = self.contest.name();
        let frozen_for = freeze.map(|freeze| relative(duration.0.saturating_sub(freeze.0).into()));
        let mut contest = json!({
            "id": CONTEST_ID,
            "name": name,
            "formal_name": name,
            // DOMjudge's client needs it.
            "shortname": CONTEST_ID,
            "start_time": self.timeline.moment(0),
            "duration": duration.to_string(),
            "scoreboard_freeze_duration": frozen_for,
            "scoreboard_type": if self.is_scored() { "score" } else { "pass-fail" },
        });
        if !self.is_scored() {
            contest["penalty_time"] = relative(i64::from(self.rules.penalty) * 60).into();
        }
        contest
    }

    /// Each is made when it is asked for, as there may be many.
    pub(crate) fn objects(&self, kind: Collection) -> Box<dyn Iterator<Item = Value> + '_> {
        match kind {
            Collection::JudgementTypes => {
                Box::new(JUDGEMENT_TYPES.into_iter().map(|it| self.judgement_type(it)))
            }
            Collection::Languages => Box::new(self.languages()),
            Collection::Problems => Box::new(self.problems()),
            Collection::Groups => Box::new(
                self.groups().into_iter().map(|name| json!({"id": identifier(name), "name": name})),
            ),
            Collection::Organizations => Box::new(std::iter::empty()),
            Collection::Teams => Box::new(self.teams()),
            Collection::Submissions => Box::new(self.attempts().map(|it| self.submission(it))),
            Collection::Judgements => Box::new(self.attempts().filter_map(|it| self.judgement(it))),
            Collection::Awards => Box::new(self.awards().into_iter()),
        }
    }

    /// The one with this id.
    pub(crate) fn object(&self, kind: Collection, id: &str) -> Option<Value> {
        let attempt = || self.attempts().rfind(|attempt| submission_id(attempt) == id);
        match kind {
            Collection::Submissions => attempt().map(|attempt| self.submission(attempt)),
            Collection::Judgements => self.judgement(attempt()?),
            _ => self.objects(kind).find(|object| object["id"] == id),
        }
    }

    fn judgement_type(&self, verdict: Verdict) -> Value {
        let is_free =
            matches!(verdict, Verdict::Accepted | Verdict::CompileError | Verdict::JudgeError);
        json!({
            "id": judgement_type(verdict),
            "name": verdict.in_words(),
            "penalty": !is_free,
            "solved": verdict == Verdict::Accepted,
        })
    }

    fn languages(&self) -> impl Iterator<Item = Value> {
        let language = |id: &str, name: &str, extensions: Value| json!({"id": identifier(id), "name": name, "entry_point_required": false, "extensions": extensions});
        let outputs = self
            .takes_outputs
            .then(|| language(OUTPUTS, "Output files", json!(["out", "ans", "txt", "zip"])));
        let programs = self.languages.iter();
        programs.map(move |it| language(&it.name, &it.title, json!(it.extensions))).chain(outputs)
    }

    fn problems(&self) -> impl Iterator<Item = Value> {
        let problems = &self.contest.problems;
        let labelled = labels(problems.len()).into_iter().enumerate();
        labelled.filter(|_| self.may_see_problems()).map(|(index, label)| {
            let problem = &problems[index];
            let mut object = json!({
                "id": identifier(&problem.name),
                "label": label,
                "name": if problem.title.is_empty() { &problem.name } else { &problem.title },
                "ordinal": index,
                "test_data_count": problem.test_count,
            });
            if self.is_scored() {
                object["max_score"] = json!(problem.max_score().times(self.rules.weight(index)));
            }
            object
        })
    }

    fn groups(&self) -> BTreeSet<&str> {
        self.contest.contestants.iter().flat_map(groups_of).collect()
    }

    fn teams(&self) -> impl Iterator<Item = Value> {
        let decisions = self.contest.decisions.iter();
        let unranked: BTreeSet<_> =
            decisions.filter(|it| it.action.unranks()).map(|it| it.contestant).collect();
        self.contest.contestants.iter().enumerate().map(move |(index, team)| {
            json!({
                "id": identifier(&team.id),
                "name": team.name,
                "label": team.id,
                "group_ids": groups_of(team).map(identifier).collect::<BTreeSet<_>>(),
                "hidden": unranked.contains(&index),
            })
        })
    }

    /// Lists the attempts that count. That the jury ignores a frozen one would tell something of it.
    fn attempts(&self) -> impl DoubleEndedIterator<Item = &Attempt> {
        let attempts = self.contest.attempts.iter().filter(|_| self.may_see_problems());
        attempts.filter(|attempt| match self.contest.admission(attempt, &self.rules) {
            Admission::InTime | Admission::Late(_) => true,
            Admission::Ignored => self.is_hidden(attempt),
            Admission::TooLate => false,
        })
    }

    fn is_hidden(&self, attempt: &Attempt) -> bool {
        self.rules.is_frozen(attempt) && !self.is_insider(attempt)
    }

    pub(crate) fn submission(&self, attempt: &Attempt) -> Value {
        let id = submission_id(attempt);
        let seconds = attempt.time.unwrap_or_default().0.into();
        let language = if attempt.language.is_empty() { OUTPUTS } else { &attempt.language };
        let mut object = json!({
            "id": id,
            "language_id": identifier(language),
            "problem_id": identifier(&self.contest.problems[attempt.problem].name),
            "team_id": identifier(&self.contest.contestants[attempt.contestant].id),
            "time": self.timeline.moment(seconds),
            "contest_time": relative(seconds),
        });
        if self.is_insider(attempt) {
            let href = format!("contests/{CONTEST_ID}/submissions/{id}/files");
            object["files"] =
                json!([{"href": href, "filename": "files.zip", "mime": "application/zip"}]);
            let may_have_one = !["c", "cpp"].contains(&language);
            object["entry_point"] = json!(attempt.entry_point.as_ref().filter(|_| may_have_one));
        }
        object
    }

    fn judgement(&self, attempt: &Attempt) -> Option<Value> {
        if self.is_hidden(attempt) {
            return None;
        }
        let id = submission_id(attempt);
        let has_failed = || self.is_insider(attempt) && self.judge_errors.contains_key(&id);
        let verdict = attempt.verdict.or_else(|| has_failed().then_some(Verdict::JudgeError))?;
        let start = i64::from(attempt.time.unwrap_or_default().0);
        // An equal submission may have been judged earlier.
        let judged = attempt.graded_at.filter(|_| self.timeline.has_date());
        let end = judged.map_or(start, |moment| self.timeline.seconds_at(moment).max(start));
        let mut object = json!({
            "id": id,
            "submission_id": id,
            "judgement_type_id": judgement_type(verdict),
            "start_time": self.timeline.moment(start),
            "start_contest_time": relative(start),
            "end_time": self.timeline.moment(end),
            "end_contest_time": relative(end),
        });
        if self.is_scored() {
            let factor = self.contest.admission(attempt, &self.rules).factor().unwrap_or(0.0);
            let score = Score::of(attempt.subtasks.iter().copied()).max(Score::ZERO);
            object["score"] = json!(score.times(factor * self.rules.weight(attempt.problem)));
        }
        Some(object)
    }

    fn awards(&self) -> Vec<Value> {
        if !self.may_see_problems() {
            return Vec::new();
        }
        let board = rank(self.contest, self.rules.clone());
        let award = |id: String, citation: String, has_won: &dyn Fn(&Row) -> bool| {
            let rows = board.rows.iter().filter(|row| row.has_scored(board.rules.rule));
            let teams = rows.filter(|row| has_won(row)).map(|row| identifier(&row.contestant.id));
            json!({"id": identifier(&id), "citation": citation, "team_ids": teams.collect::<Vec<_>>()})
        };
        let mut awards = vec![award("winner".into(), "Winner".into(), &|row| row.rank == Some(1))];
        for (medal, citation) in [("gold", "Gold"), ("silver", "Silver"), ("bronze", "Bronze")] {
            let has_it = |row: &Row| row.medal.is_some_and(|own| own.name() == medal);
            if board.rules.awards_medals() {
                awards.push(award(format!("{medal}-medal"), format!("{citation} medal"), &has_it));
            }
        }
        for (index, problem) in
            self.contest.problems.iter().enumerate().filter(|_| !self.is_scored())
        {
            let id = format!("first-to-solve-{}", identifier(&problem.name));
            let was_first = |row: &Row| row.cells[index].solve.is_some_and(|solve| solve.first);
            awards.push(award(id, format!("First to solve {}", problem.name), &was_first));
        }
        let ranked_groups = self.contest.contestants.iter().map(|team| &*team.group);
        for group in ranked_groups.filter(|it| !it.is_empty()).collect::<BTreeSet<_>>() {
            let leads = |row: &Row| row.group_rank == Some(1) && row.contestant.group == group;
            let id = format!("group-winner-{}", identifier(group));
            awards.push(award(id, format!("Winner of {group}"), &leads));
        }
        awards
    }
}

fn groups_of(team: &Contestant) -> impl Iterator<Item = &str> {
    let groups = [&team.group].into_iter().chain(&team.other_groups);
    groups.map(String::as_str).filter(|group| !group.is_empty())
}
