//! The one rounding rule. A problem's score is rounded to hundredths, halves upwards, and all that
//! follows is arithmetic on integers, so equal scores are equal whatever they were added up from.

use std::fmt;
use std::iter::Sum;

use serde::Serialize;

use crate::problem::Points;

/// Points, in hundredths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score(i64);

impl Score {
    pub(crate) const ZERO: Self = Self(0);

    /// The rounded sum of subtasks' points, which are exact to nine decimals.
    pub(crate) fn of(points: impl IntoIterator<Item = f64>) -> Self {
        let billionths = points.into_iter().map(|points| (points * 1e9).round() as i128);
        let hundredths = billionths.fold(5_000_000, i128::saturating_add).div_euclid(10_000_000);
        Self(hundredths.try_into().unwrap_or(i64::MAX))
    }

    pub(crate) fn points(self) -> f64 {
        self.0 as f64 / 100.0
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        if factor == 1.0 { self } else { Self::of([self.points() * factor]) }
    }
}

impl Sum for Score {
    fn sum<I: Iterator<Item = Self>>(scores: I) -> Self {
        Self(scores.map(|score| score.0).fold(0, i64::saturating_add))
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Points(self.points()).fmt(f)
    }
}

impl Serialize for Score {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Points(self.points()).serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_and_json_agree_on_the_rounded_sum() {
        let third = 33.333333333;
        let cases: [(&[f64], &str); 6] = [
            (&[], "0"),
            (&[0.1, 0.2], "0.3"),
            (&[third, third, third], "100"),
            (&[1.005], "1.01"),
            (&[0.125], "0.13"),
            (&[7.0, 0.004999999], "7"),
        ];
        for (points, written) in cases {
            let score = Score::of(points.iter().copied());
            assert_eq!(score.to_string(), written);
            assert_eq!(serde_json::to_string(&score).unwrap(), written);
        }
    }
}
