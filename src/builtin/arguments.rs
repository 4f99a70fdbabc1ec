//! A generator's arguments: a shape, then `key=value` settings.

use std::ops::RangeInclusive;

use crate::base::error::{Error, Result};

pub(super) struct Arguments<'a> {
    /// The settings that nothing has asked for yet.
    unused: Vec<(&'a str, &'a str)>,
    asked: Vec<&'static str>,
}

impl<'a> Arguments<'a> {
    /// The first argument becomes the setting `shape`.
    pub(super) fn new(args: &'a [String]) -> Self {
        let setting = |(index, arg): (usize, &'a String)| {
            arg.split_once('=').unwrap_or(if index == 0 { ("shape", arg) } else { (arg, "") })
        };
        Self { unused: args.iter().enumerate().map(setting).collect(), asked: Vec::new() }
    }

    fn take(&mut self, key: &'static str) -> Option<&'a str> {
        self.asked.push(key);
        let index = self.unused.iter().position(|setting| setting.0 == key)?;
        Some(self.unused.remove(index).1)
    }

    /// A number such as `250` or `1e9`; by default the largest in `range`.
    pub(super) fn number(&mut self, key: &'static str, range: RangeInclusive<u64>) -> Result<u64> {
        self.number_or(key, *range.end(), range)
    }

    pub(super) fn number_or(
        &mut self,
        key: &'static str,
        default: u64,
        range: RangeInclusive<u64>,
    ) -> Result<u64> {
        let Some(text) = self.take(key) else { return Ok(default) };
        let (digits, zeros) = text.split_once('e').unwrap_or((text, "0"));
        let value =
            || digits.parse::<u64>().ok()?.checked_mul(10_u64.checked_pow(zeros.parse().ok()?)?);
        value().filter(|value| range.contains(value)).ok_or_else(|| {
            Error::new(format!("the generator's `{key}` cannot be `{text}`")).remedy(format!(
                "give a number from {} to {}",
                range.start(),
                range.end()
            ))
        })
    }

    /// One of `choices`, by its name; by default the first.
    pub(super) fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&str, T)],
    ) -> Result<T> {
        let name = self.take(key).unwrap_or(choices[0].0);
        choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            Error::new(format!("the generator's `{key}` cannot be `{name}`"))
                .remedy(format!("use one of {}", names.join(", ")))
        })
    }

    /// Refuses a setting that had no effect.
    pub(super) fn finish(self) -> Result<()> {
        let Some((key, _)) = self.unused.first() else { return Ok(()) };
        Err(Error::new(format!("the generator has no use for `{key}`"))
            .remedy(format!("give each of these at most once: {}", self.asked.join(", "))))
    }
}
