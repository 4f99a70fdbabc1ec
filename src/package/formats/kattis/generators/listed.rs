//! The tests that `generators.yaml` lists, under the names that BAPCtools gives them.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use serde_json::Value;
use serde_saphyr::Spanned;

use super::command::Command;
use super::schema::{self, Table, TestOrGroup};
use crate::base::error::{Error, Result};
use crate::base::shapes::Either;
use crate::base::text::escape;
use crate::package::common::reading::is_file_name;
use crate::package::formats::kattis::metadata::Metadata;

/// Groups that include groups could otherwise make billions of a short file.
const MOST_TESTS: usize = 100_000;

/// How to make one test. Of the ways to its input, the first that is given counts.
#[derive(Default)]
pub(in crate::package) struct Rule {
    /// Its path from `data/`, in the group that defines it.
    pub name: String,
    pub line: usize,
    pub input: Option<String>,
    pub answer: Option<String>,
    /// The path of its files from `generators/`, without their extensions.
    pub copy: Option<String>,
    pub(super) command: Option<Command>,
    pub attempts: u32,
    /// By its path from the package.
    pub solution: Option<String>,
    /// The text of its `.yaml` file.
    pub settings: Option<String>,
}

#[derive(Default)]
pub(in crate::package) struct Listed {
    /// By path from `data/`. A test that a group includes is there once more.
    pub tests: BTreeMap<String, Rc<Rule>>,
    /// The text of each group's `test_group.yaml`, by its path from `data/`.
    pub settings: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Default)]
struct Inherited<'a> {
    solution: Option<&'a str>,
    random_salt: Option<&'a str>,
    retries: Option<u32>,
}

struct Lister<'a> {
    metadata: &'a Metadata,
    listed: Listed,
    /// The paths of the tests and groups so far, by the key that `include` calls them.
    paths: HashMap<&'a str, Vec<String>>,
    /// One counter numbers the tests of the whole file.
    numbers: Counter,
}

/// Gives `01-name`, `02-name` and so on.
struct Counter {
    used: usize,
    total: usize,
}

/// An error has the line, and no file.
pub(super) fn list(root: &Table, metadata: &Metadata) -> Result<Listed> {
    let numbers = Counter { used: 0, total: numbered_tests(root) };
    let mut lister = Lister { metadata, listed: Listed::default(), paths: HashMap::new(), numbers };
    lister.keep_settings("", root);
    // The other folders hold what validators must reject, and the like. They come later, so their
    // tests take no number from these.
    for (key, entry) in root.members().filter(|(key, _)| ["sample", "secret"].contains(key)) {
        if let Some(group) = schema::group(&entry.value) {
            lister.group(key, key, group, line(entry), Inherited::default().with(root))?;
        }
    }
    Ok(lister.listed)
}

fn numbered_tests(group: &Table) -> usize {
    let tests_of = |entry: &TestOrGroup| match (schema::group(entry), entry) {
        (Some(inner), _) => numbered_tests(inner),
        _ if !group.is_numbered() => 0,
        (None, Some(Either::Table(test))) => {
            test.count.as_ref().map_or(1, |count| count.values().unwrap_or_default().len())
        }
        _ => 1,
    };
    group.members().map(|(_, entry)| tests_of(&entry.value)).sum()
}

impl<'a> Lister<'a> {
    fn group(
        &mut self,
        key: &'a str,
        path: &str,
        group: &'a Table,
        line: usize,
        inherited: Inherited<'a>,
    ) -> Result<()> {
        let inherited = inherited.with(group);
        self.paths.entry(key).or_default().push(path.to_owned());
        self.keep_settings(path, group);
        // A key is looked up before the group's own members can make it ambiguous.
        let mut included = Vec::new();
        for key in group.include.iter().flat_map(|keys| &keys.0) {
            included.extend(self.tests_called(key).map_err(|error| error.at_line(line))?);
            self.require_room(included.len(), line)?;
        }
        let total = group.members().filter_map(|(_, entry)| schema::group(&entry.value)).count();
        let mut group_numbers = Counter { used: 0, total };
        for (key, entry) in group.members() {
            let line = self::line(entry);
            match schema::group(&entry.value) {
                Some(Table { data: None, include: None, group_settings: None, .. }) => {
                    let cause = "this has none of `generate`, `copy`, `in`, `data` and `include`";
                    return Err(Error::new(cause).at_line(line));
                }
                Some(inner) => {
                    let name = group_numbers.name(key, group.is_numbered());
                    self.group(key, &below(path, &name, line)?, inner, line, inherited)?;
                }
                None => self.tests(key, path, group.is_numbered(), entry, inherited)?,
            }
        }
        for rule in included {
            let name = rule.name.rsplit('/').next().unwrap_or_default();
            self.add(format!("{path}/{name}"), rule.clone(), line)?;
        }
        Ok(())
    }

    /// The test that `entry` is, or one for each value of its `count`.
    fn tests(
        &mut self,
        key: &'a str,
        folder: &str,
        is_numbered: bool,
        entry: &'a Spanned<TestOrGroup>,
        inherited: Inherited<'a>,
    ) -> Result<()> {
        let line = line(entry);
        let mut short_form = Table::default();
        let test = match &entry.value {
            Some(Either::Table(test)) => test,
            Some(Either::Plain(text)) => {
                match text.strip_suffix(".in") {
                    Some(stem) => short_form.copy = Some(stem.to_owned()),
                    None => short_form.generate = Some(text.clone()),
                }
                &short_form
            }
            None => &short_form,
        };
        let inherited = inherited.with(test);
        let mut text = test.generate.clone();
        if let Some(raw) = &text {
            text = self.metadata.fill_constants(raw)?.or(text);
        }
        let counts = test.count.as_ref().map(schema::Count::values).transpose();
        let counts = counts.map_err(|cause| Error::new(cause).at_line(line))?;
        for (count, suffix) in with_suffixes(counts) {
            let name = below(folder, &(self.numbers.name(key, is_numbered) + &suffix), line)?;
            self.paths.entry(key).or_default().push(name.clone());
            if test.is_only_shown() {
                continue;
            }
            let salt = inherited.random_salt.unwrap_or_default();
            let rule = Rule {
                name: name.clone(),
                line,
                input: test.input.as_deref().map(with_last_newline),
                answer: test.ans.as_deref().map(with_last_newline),
                copy: test.copy.clone(),
                command: text.as_deref().map(|text| Command::new(text, salt, count)),
                attempts: inherited.retries.unwrap_or(1),
                solution: inherited.solution.map(|path| path.trim_matches('/').to_owned()),
                settings: test.yaml.as_ref().map(as_text),
            };
            self.add(name, Rc::new(rule), line)?;
        }
        Ok(())
    }

    fn add(&mut self, name: String, rule: Rc<Rule>, line: usize) -> Result<()> {
        self.require_room(self.listed.tests.len() + 1, line)?;
        let first = self.listed.tests.entry(name.clone()).or_insert_with(|| rule.clone());
        if !Rc::ptr_eq(first, &rule) {
            return Err(Error::new(format!("two tests would be named {name}")).at_line(line));
        }
        Ok(())
    }

    fn require_room(&self, tests: usize, line: usize) -> Result<()> {
        if tests > MOST_TESTS {
            return Err(Error::new(format!("this makes over {MOST_TESTS} tests")).at_line(line));
        }
        Ok(())
    }

    /// The test with this key, or all that are in and below the group with it.
    fn tests_called(&self, key: &str) -> Result<Vec<Rc<Rule>>> {
        let error = |why| Error::new(format!("cannot include `{}`: {why}", escape(key)));
        let path = match self.paths.get(key).map(Vec::as_slice) {
            Some([path]) => path,
            Some(_) => return Err(error("several tests or groups have that key")),
            None => return Err(error("no earlier test or group has that key")),
        };
        let tests = &self.listed.tests;
        // `0` is the character after `/`.
        let below = tests.range(format!("{path}/")..format!("{path}0")).map(|(_, rule)| rule);
        Ok(tests.get(path).into_iter().chain(below).cloned().collect())
    }

    fn keep_settings(&mut self, path: &str, group: &Table) {
        if let Some(settings) = &group.group_settings {
            self.listed.settings.insert(path.to_owned(), as_text(settings));
        }
    }
}

impl<'a> Inherited<'a> {
    fn with(self, own: &'a Table) -> Self {
        Self {
            solution: own.solution.as_deref().or(self.solution),
            random_salt: own.random_salt.as_deref().or(self.random_salt),
            retries: own.retries.or(self.retries),
        }
    }
}

impl Counter {
    fn name(&mut self, key: &str, is_numbered: bool) -> String {
        if !is_numbered {
            return key.to_owned();
        }
        self.used += 1;
        let number = format!("{:01$}", self.used, self.total.to_string().len());
        if key.is_empty() { number } else { format!("{number}-{key}") }
    }
}

/// Each value of a count with the end of its test's name. Values without a gap are padded.
fn with_suffixes(counts: Option<Vec<i64>>) -> Vec<(Option<i64>, String)> {
    let Some(counts) = counts else { return vec![(None, String::new())] };
    let span =
        counts.iter().max().zip(counts.iter().min()).map(|(most, least)| most.abs_diff(*least));
    let width = match span == Some(counts.len() as u64 - 1) {
        true => counts.iter().map(|count| count.to_string().len()).max().unwrap_or(0),
        false => 0,
    };
    counts.into_iter().map(|count| (Some(count), format!("-{count:0width$}"))).collect()
}

fn below(folder: &str, name: &str, line: usize) -> Result<String> {
    match is_file_name(name) {
        true => Ok(format!("{folder}/{name}")),
        false => {
            Err(Error::new(format!("`{}` cannot name a test or group", escape(name))).at_line(line))
        }
    }
}

fn line(entry: &Spanned<TestOrGroup>) -> usize {
    entry.referenced.line() as usize
}

fn with_last_newline(text: &str) -> String {
    if text.is_empty() || text.ends_with('\n') { text.to_owned() } else { format!("{text}\n") }
}

/// JSON is YAML too.
fn as_text(settings: &Value) -> String {
    settings.as_str().map_or_else(|| settings.to_string(), str::to_owned)
}
