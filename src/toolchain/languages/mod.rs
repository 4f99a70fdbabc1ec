//! The table of languages.

pub(super) mod class_file;
pub(super) mod java;
pub(super) mod locate;
pub(super) mod lookup;
pub(super) mod tools;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::problem::{Blob, Encoding, Family, LanguageRule, Source, SourceFile};

/// A row of `languages.toml`. docs/languages.md describes the fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Language {
    pub name: String,
    pub title: String,
    pub family: Family,
    pub extensions: Vec<String>,
    pub dialects: BTreeMap<String, Vec<String>>,
    pub encoding: Encoding,
    pub commands: Vec<String>,
    pub install: String,
    pub locate: Vec<String>,
    pub version: Vec<String>,
    pub read: Vec<String>,
    pub files: BTreeMap<String, String>,
    pub compile: Vec<String>,
    pub compile_env: Vec<String>,
    pub run: Vec<String>,
    pub run_with_larger_heap: Vec<String>,
    pub run_env: Vec<String>,
    pub time_factor: Option<f64>,
    pub out_of_memory: Vec<String>,
    pub crashed: Vec<String>,
    pub missing_file: String,
    pub sample: String,
}

/// The languages that gavel knows by itself.
pub(crate) fn known() -> &'static [Language] {
    #[derive(Deserialize)]
    struct File {
        language: Vec<Language>,
    }
    static KNOWN: LazyLock<File> = LazyLock::new(|| {
        toml::from_str(include_str!("languages.toml")).expect("the table is tested")
    });
    &KNOWN.language
}

/// The known languages, as a manifest has changed them.
pub(crate) struct Languages(Vec<Language>);

impl Languages {
    pub(crate) fn with(rules: &[LanguageRule]) -> Result<Self> {
        let mut table = known().to_vec();
        for rule in rules {
            let mut language = match table.iter().position(|language| language.name == rule.name) {
                Some(known) => table.remove(known),
                None => Language { title: rule.name.clone(), ..Language::default() },
            };
            language.apply(rule.clone());
            language.validate()?;
            // The first match wins, so a manifest can hand an extension to another language.
            table.insert(0, language);
        }
        Ok(Self(table))
    }

    pub(crate) fn all(&self) -> &[Language] {
        &self.0
    }

    pub(crate) fn named(&self, name: &str) -> Result<&Language> {
        let is_named = |language: &&Language| {
            [&language.name, &language.title].iter().any(|own| own.eq_ignore_ascii_case(name))
        };
        self.0.iter().find(is_named).or_else(|| self.with_extension(name)).ok_or_else(|| {
            Error::new(format!("there is no language `{name}`"))
                .remedy(format!("use one of {}", self.names()))
        })
    }

    pub(crate) fn names(&self) -> String {
        self.0.iter().map(|language| &*language.name).collect::<Vec<_>>().join(", ")
    }

    /// The language that a file's extension stands for.
    pub(crate) fn of_file(&self, name: impl AsRef<Path>) -> Option<&Language> {
        self.with_extension(name.as_ref().extension()?.to_str()?)
    }

    /// The language of `source`, if it has one.
    pub(crate) fn of_source(&self, source: &Source) -> Result<Option<&Language>> {
        match &source.language {
            Some(name) => self.named(name).map(Some),
            None => Ok(self.of_file(&source.files[0].name)),
        }
    }

    /// The exact case is tried first, because `.C` is C++.
    fn with_extension(&self, extension: &str) -> Option<&Language> {
        let with = |extension: &str| {
            self.0.iter().find(|language| language.extensions.iter().any(|own| own == extension))
        };
        with(extension).or_else(|| with(&extension.to_lowercase()))
    }
}

impl Language {
    /// The extensions of its sources. Those of the other Pythons end in `.py`, though that does not select them.
    fn source_extensions(&self) -> impl Iterator<Item = &str> {
        ["pypy", "python2"]
            .contains(&&*self.name)
            .then_some("py")
            .into_iter()
            .chain(self.extensions.iter().map(String::as_str))
    }

    /// Whether a file of this name is a source in this language.
    pub(super) fn owns(&self, name: &str) -> bool {
        name.rsplit_once('.')
            .is_some_and(|(_, extension)| self.source_extensions().any(|own| own == extension))
    }

    /// The extension to compile the file `name` under: its own, if that is a dialect's.
    pub(super) fn extension_for(&self, name: &str) -> &str {
        let own = extension(name).and_then(|own| self.dialects.get_key_value(&own));
        own.map_or_else(|| self.source_extensions().next().unwrap_or_default(), |(own, _)| own)
    }

    /// The flags that the extension of the file `name` asks for.
    pub(super) fn dialect_flags(&self, name: &str) -> &[String] {
        extension(name).and_then(|own| self.dialects.get(&own)).map_or(&[], |flags| flags)
    }

    /// A program that prints 42, if the table has one.
    pub(crate) fn sample_source(&self) -> Option<Source> {
        let blob = Blob::Bytes(self.sample.clone().into_bytes().into());
        let files = vec![SourceFile { name: "sample".into(), blob }];
        (!self.sample.is_empty())
            .then(|| Source { language: Some(self.name.clone()), ..Source::of(files) })
    }

    /// Whether its `run` has this placeholder.
    pub(super) fn runs(&self, placeholder: &str) -> bool {
        self.run.iter().any(|word| word.contains(placeholder))
    }

    /// Each of its command lines. One that it does not have is empty.
    pub(crate) fn command_lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.compile, &self.run, &self.run_with_larger_heap].into_iter()
    }

    fn apply(&mut self, rule: LanguageRule) {
        fn set<T>(field: &mut T, value: Option<T>) {
            if let Some(value) = value {
                *field = value;
            }
        }
        // These go with gavel's own commands, and might not suit the manifest's.
        if rule.compile.is_some() {
            for flags in self.dialects.values_mut() {
                flags.clear();
            }
        }
        if rule.run.is_some() {
            self.run_with_larger_heap.clear();
        }
        self.name = rule.name;
        self.time_factor = rule.time_factor;
        set(&mut self.title, rule.title);
        set(&mut self.family, rule.family);
        set(&mut self.extensions, rule.extensions);
        set(&mut self.dialects, rule.dialects);
        set(&mut self.encoding, rule.encoding);
        set(&mut self.commands, rule.commands);
        set(&mut self.install, rule.install);
        set(&mut self.locate, rule.locate);
        set(&mut self.version, rule.version);
        set(&mut self.read, rule.read);
        set(&mut self.files, rule.files);
        set(&mut self.compile, rule.compile);
        set(&mut self.compile_env, rule.compile_env);
        set(&mut self.run, rule.run);
        set(&mut self.run_with_larger_heap, rule.run_with_larger_heap);
        set(&mut self.run_env, rule.run_env);
        set(&mut self.out_of_memory, rule.out_of_memory);
        set(&mut self.crashed, rule.crashed);
        set(&mut self.missing_file, rule.missing_file);
        set(&mut self.sample, rule.sample);
    }

    fn validate(&self) -> Result<()> {
        let name = &self.name;
        if self.run.is_empty() || self.extensions.is_empty() {
            return Err(Error::new(format!("the language `{name}` is incomplete"))
                .remedy("give its [[language]] entry `extensions` and `run`"));
        }
        if self.time_factor.is_some_and(|factor| !(0.01..=100.0).contains(&factor)) {
            return Err(Error::new(format!("the time_factor of `{name}` is out of range"))
                .remedy("use a factor from 0.01 to 100"));
        }
        if let Some(entry) =
            self.compile_env.iter().chain(&self.run_env).find(|entry| !entry.contains('='))
        {
            return Err(Error::new(format!("`{entry}` of the language `{name}` sets no variable"))
                .remedy("write it as NAME=value"));
        }
        let is_rooted = |path: &&String| path.starts_with('/') || path.starts_with("{home}");
        if let Some(path) = self.read.iter().find(|path| !is_rooted(path)) {
            return Err(Error::new(format!(
                "the language `{name}` reads a relative path, `{path}`"
            ))
            .remedy("start it with / or {home}"));
        }
        if let Err(error) = regex_lite::Regex::new(&self.missing_file) {
            return Err(Error::new(format!("the missing_file of `{name}` is wrong: {error}"))
                .remedy("write it as a regular expression"));
        }
        Ok(())
    }
}

fn extension(name: &str) -> Option<String> {
    name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extensions_choose_the_language_in_any_case() {
        let languages = Languages::with(&[]).unwrap();
        let of = |name| languages.of_file(name).map(|language| &*language.name);
        assert_eq!(
            ["a.c", "a.C", "A.CPP", "a.b.Py", "a"].map(of),
            [Some("c"), Some("cpp"), Some("cpp"), Some("python"), None]
        );
    }

    #[test]
    fn a_manifest_can_say_all_that_the_table_does() {
        for language in known() {
            let rule: LanguageRule = toml::from_str(&toml::to_string(language).unwrap()).unwrap();
            let mut copy = Language::default();
            copy.apply(rule);
            copy.validate().unwrap();
            assert_eq!(format!("{copy:?}"), format!("{language:?}"));
        }
    }

    #[test]
    fn a_manifest_can_hand_an_extension_to_another_language() {
        let rule = LanguageRule {
            name: "pypy".into(),
            extensions: Some(vec!["py".into()]),
            ..LanguageRule::default()
        };
        let languages = Languages::with(&[rule]).unwrap();
        assert_eq!(languages.of_file("a.py").unwrap().commands, ["pypy3"]);
    }
}
