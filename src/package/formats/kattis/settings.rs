//! A `test_group.yaml`, a `testdata.yaml`, or the file of one test case.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::metadata::Words;
use super::package::Package;
use crate::base::error::Result;
use crate::base::shapes::Either;
use crate::package::common::description;
use crate::package::common::place::Place;
use crate::package::common::reading::Loader;
use crate::package::common::units::{Number, Scalar};

/// The keys of all versions of the format, those that bear on no score included.
const KEYS: &str = "input_validator_args input_validator_flags output_validator_args \
    output_validator_flags args on_reject grading grader_flags accept_score reject_score range \
    max_score score score_aggregation aggregation require_pass scoring answer_validator_args \
    answer_validator_flags input_visualizer_args output_visualizer_args full_feedback hint description";

const GRADER_FLAGS: &str = "sum avg min max first_error worst_error no_errors always_accept accept_if_any_accepted ignore_sample";

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    #[serde(alias = "input_validator_flags")]
    pub input_validator_args: Option<ValidatorArgs>,
    #[serde(alias = "output_validator_flags")]
    pub output_validator_args: Option<Words>,
    pub args: Option<Arguments>,
    // The legacy format's, which groups inherit.
    pub on_reject: Option<String>,
    pub grading: Option<String>,
    pub grader_flags: Option<Words>,
    pub accept_score: Option<Number>,
    pub reject_score: Option<Number>,
    pub range: Option<Words>,
    // The later ones', which they do not.
    #[serde(alias = "score")]
    pub max_score: Option<Scalar>,
    #[serde(alias = "aggregation")]
    pub score_aggregation: Option<String>,
    pub require_pass: Option<Words>,
    /// Where the drafts keep the three above.
    scoring: Option<Box<Self>>,
}

/// A solution's arguments. Unlike other lists of words, an only one may hold spaces.
#[derive(Clone, Default, Deserialize)]
#[serde(from = "Vec<Scalar>")]
pub(super) struct Arguments(pub Vec<String>);

impl From<Vec<Scalar>> for Arguments {
    fn from(words: Vec<Scalar>) -> Self {
        Self(words.into_iter().map(|word| word.0).collect())
    }
}

/// For every validator, or by validator.
pub(super) type ValidatorArgs = Either<Words, BTreeMap<String, Words>>;

impl Settings {
    /// The settings in `text`, which is all or a part of `file`.
    pub(super) fn parse(
        package: &Package,
        file: &Place,
        text: &str,
        loader: &mut Loader,
    ) -> Result<Self> {
        let filled = package.metadata.fill_constants(text)?;
        let text = filled.as_deref().unwrap_or(text);
        let settings: Self = description::yaml_in(file, text)?;
        let choices = [
            ("grading", &settings.grading, ["default", "custom"]),
            ("on_reject", &settings.on_reject, ["break", "continue"]),
        ];
        for (key, value, [one, other]) in choices {
            if let Some(value) = value.as_deref().filter(|&value| value != one && value != other) {
                let error = file.error(format!("`{key}` cannot be `{value}`"));
                return Err(error.remedy(format!("use {one} or {other}")));
            }
        }
        package.note_unknown_keys(file, text, KEYS, loader)?;
        Ok(settings)
    }

    /// Those that the default grader does not have.
    pub(super) fn unknown_grader_flags(&self) -> impl Iterator<Item = &String> {
        let flags = self.grader_flags.iter().flat_map(|flags| &flags.0);
        flags.filter(|flag| !GRADER_FLAGS.split(' ').any(|known| known == *flag))
    }

    /// With what it inherits from the group `above`.
    pub(super) fn under(self, above: &Self) -> Self {
        let draft = self.scoring.unwrap_or_default();
        let above = above.clone();
        Self {
            input_validator_args: self.input_validator_args.or(above.input_validator_args),
            output_validator_args: self.output_validator_args.or(above.output_validator_args),
            args: self.args.or(above.args),
            grading: self.grading.or(above.grading),
            on_reject: self.on_reject.or(above.on_reject),
            grader_flags: self.grader_flags.or(above.grader_flags),
            accept_score: self.accept_score.or(above.accept_score),
            reject_score: self.reject_score.or(above.reject_score),
            range: self.range.or(above.range),
            max_score: self.max_score.or(draft.max_score),
            score_aggregation: self.score_aggregation.or(draft.score_aggregation),
            require_pass: self.require_pass.or(draft.require_pass),
            ..Self::default()
        }
    }
}
