//! What a source's name says about whether it is the submission.

use super::problems::Problems;
use crate::base::text::names::words;
use crate::intake::rule::Rule;
use crate::intake::upload::{Sent, Upload};
use crate::source::is_entry_point;

pub(crate) const MAIN_STEMS: [&str; 4] = ["main", "__main__", "solution", "program"];

/// How strongly a name says that its file is the submission, the strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Naming {
    EntryPoint,
    AfterProblem,
    Main,
    MentionsProblem,
    Other,
    /// The file tries the program out, so the program is no part of it.
    Tester,
}

pub(super) struct NameRule {
    pub rule: Rule,
    pub naming: Naming,
    fits: fn(&NamedFile) -> bool,
}

static RULES: [NameRule; 6] = [
    NameRule {
        rule: Rule {
            name: "entry-point",
            meaning: "The sender named this file as the entry point.",
        },
        naming: Naming::EntryPoint,
        fits: |file| {
            file.upload
                .entry_point
                .as_ref()
                .is_some_and(|name| is_entry_point(&file.sent.parts.join("/"), name))
        },
    },
    NameRule {
        rule: Rule {
            name: "named-after-problem",
            meaning: "Of several programs, this one is named after the problem.",
        },
        naming: Naming::AfterProblem,
        fits: |file| file.namesake().is_some(),
    },
    NameRule {
        rule: Rule {
            name: "only-tests",
            meaning: "Every program is named like a test, so one of those is taken.",
        },
        naming: Naming::Tester,
        fits: |file| is_tester(file.sent) || file.stands_in_for_grader(),
    },
    NameRule {
        rule: Rule {
            name: "named-main",
            meaning: "Of several programs, this one is called main, solution or program.",
        },
        naming: Naming::Main,
        fits: |file| MAIN_STEMS.contains(&&*file.stem().to_lowercase()),
    },
    NameRule {
        rule: Rule {
            name: "mentions-problem",
            meaning: "Of several programs, this one mentions the problem in its name.",
        },
        naming: Naming::MentionsProblem,
        fits: |file| {
            let mentioned = file.problems.names.mentioned_in(file.stem());
            mentioned.is_some() && mentioned == problem_named(file.sent, file.upload, file.problems)
        },
    },
    NameRule {
        rule: Rule {
            name: "any-name",
            meaning: "No name tells, so a program that can start and is in the fewest folders is taken.",
        },
        naming: Naming::Other,
        fits: |_| true,
    },
];

/// A source in its upload.
pub(super) struct NamedFile<'a> {
    pub sent: &'a Sent<'a>,
    pub upload: &'a Upload<'a>,
    pub problems: &'a Problems<'a>,
}

impl NamedFile<'_> {
    pub(super) fn rule(&self) -> &'static NameRule {
        RULES.iter().find(|rule| (rule.fits)(self)).expect("the last rule always fits")
    }

    /// Whether the jury's grader calls into this file, so that it needs no `main` of its own.
    pub(super) fn is_called_by_grader(&self) -> bool {
        self.namesake().is_some_and(|problem| self.problems.has_grader(problem))
    }

    fn stem(&self) -> &str {
        self.sent.name().stem
    }

    /// The problem that the file is named after, unless its upload is for another.
    fn namesake(&self) -> Option<usize> {
        let named = self.problems.names.named_by(self.stem(), &self.upload.sender.id);
        named.filter(|&named| self.upload.problem.is_none_or(|problem| problem == named))
    }

    /// Whether it is a `main` of the sender's own, where the jury's grader has the real one.
    fn stands_in_for_grader(&self) -> bool {
        let problem = self.upload.problem.or(self.upload.likely_problem);
        self.stem() == "main" && problem.is_some_and(|problem| self.problems.has_grader(problem))
    }
}

/// The problem that the path of `sent` names, if `upload` has none.
pub(crate) fn problem_named(sent: &Sent, upload: &Upload, problems: &Problems) -> Option<usize> {
    upload
        .problem
        .or_else(|| problems.names.of_file(sent.folders(), sent.name().stem, &upload.sender.id))
}

fn is_tester(sent: &Sent) -> bool {
    let stem = sent.name().stem;
    let is_test = |word: &String| ["test", "tests"].contains(&&*word.to_lowercase());
    ["grader", "stub", "module-info"].contains(&stem)
        || stem.ends_with("Test")
        || words(stem).iter().any(is_test)
        || sent.folders().iter().any(is_test)
}
