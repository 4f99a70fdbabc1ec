//! Writing a manifest, key by key, with comments.

use std::time::Duration;

use serde::Serialize;
use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Key, Table, Value};

use crate::problem::{Limits, MIB, Points};

/// Lists longer than this get a line for each item.
const COLUMNS: usize = 100;

#[derive(Default)]
pub(crate) struct ManifestWriter {
    document: DocumentMut,
    /// The table that keys go into, such as `problem.subtask`.
    current: &'static str,
    /// Lines that wait for the next key or table.
    comments: String,
}

pub(crate) fn value(value: impl Serialize) -> Value {
    editable(toml::Value::try_from(value).expect("a manifest holds plain data"))
}

/// A list as its only item, if it has just one.
pub(crate) fn one_or_many<T: Serialize>(items: &[T]) -> Value {
    match items {
        [only] => value(only),
        _ => value(items),
    }
}

fn editable(value: toml::Value) -> Value {
    match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Float(number) => number.into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Datetime(time) => time.into(),
        toml::Value::Array(items) => items.into_iter().map(editable).collect::<Array>().into(),
        toml::Value::Table(table) => {
            let pairs = table.into_iter().map(|(key, value)| (key, editable(value)));
            pairs.collect::<InlineTable>().into()
        }
    }
}

/// The last table that was begun at `path`.
fn last_table<'a>(document: &'a mut DocumentMut, path: &str) -> &'a mut Table {
    let mut table = document.as_table_mut();
    for name in path.split_terminator('.') {
        let inner = match &mut table[name] {
            Item::ArrayOfTables(tables) => tables.get_mut(tables.len() - 1),
            other => other.as_table_mut(),
        };
        table = inner.expect("a table is begun before those in it");
    }
    table
}

impl ManifestWriter {
    /// Begins `[[path]]`.
    pub(crate) fn entry(&mut self, path: &'static str) {
        let table = self.begin(path);
        self.entries().push(table);
    }

    /// Begins `[path]`.
    pub(crate) fn table(&mut self, path: &'static str) {
        let table = self.begin(path);
        *self.item() = Item::Table(table);
    }

    /// Takes back the entry that was begun last, if it has only its name.
    pub(crate) fn drop_entry_with_one_key(&mut self) {
        if last_table(&mut self.document, self.current).len() == 1 {
            let entries = self.entries();
            entries.remove(entries.len() - 1);
        }
    }

    fn begin(&mut self, path: &'static str) -> Table {
        let mut table = Table::new();
        let gap = if self.current.is_empty() && self.comments.is_empty() { "" } else { "\n" };
        table.decor_mut().set_prefix(std::mem::take(&mut self.comments) + gap);
        self.current = path;
        table
    }

    fn item(&mut self) -> &mut Item {
        let (parent, name) = self.current.rsplit_once('.').unwrap_or(("", self.current));
        last_table(&mut self.document, parent).entry(name).or_insert(ArrayOfTables::new().into())
    }

    fn entries(&mut self) -> &mut ArrayOfTables {
        self.item().as_array_of_tables_mut().expect("a path is one table's, or a list's")
    }

    /// Whole lines, each with its `#`.
    pub(crate) fn comment(&mut self, lines: &str) {
        self.comments += &format!("{lines}\n");
    }

    pub(crate) fn set(&mut self, key: &str, mut value: Value) {
        if let Value::Array(items) = &mut value
            && items.to_string().len() + key.len() > COLUMNS
        {
            for item in items.iter_mut() {
                item.decor_mut().set_prefix("\n  ");
            }
            items.set_trailing_comma(true);
            items.set_trailing("\n");
        }
        let mut key = Key::new(key);
        key.leaf_decor_mut().set_prefix(std::mem::take(&mut self.comments));
        last_table(&mut self.document, self.current).insert_formatted(&key, Item::Value(value));
    }

    pub(crate) fn key(&mut self, key: &str, plain: impl Serialize) {
        self.set(key, value(plain));
    }

    /// A key with a comment after it.
    pub(crate) fn explained(&mut self, key: &str, plain: impl Serialize, comment: &str) {
        self.set(key, value(plain).decorated(" ", format!("  # {comment}")));
    }

    /// Writes the key unless its value is `usual`.
    pub(crate) fn unless<T: Serialize + PartialEq>(&mut self, key: &str, value: T, usual: T) {
        if value != usual {
            self.key(key, value);
        }
    }

    pub(crate) fn limits(&mut self, limits: &Limits) {
        self.explained("time_limit", limits.time.as_secs_f64(), "CPU seconds per test");
        self.explained("memory_limit", mebibytes(limits.memory_bytes), "MiB");
        if let Some(bytes) = limits.output_bytes {
            self.key("output_limit", mebibytes(bytes));
        }
    }

    /// Writes the limits that replace others, as far as they are given.
    pub(crate) fn own_limits(&mut self, time: Option<Duration>, memory_bytes: Option<u64>) {
        self.unless("time_limit", time.map(|time| time.as_secs_f64()), None);
        if let Some(bytes) = memory_bytes {
            self.key("memory_limit", mebibytes(bytes));
        }
    }

    pub(crate) fn finish(mut self) -> String {
        self.document.set_trailing(self.comments);
        self.document.to_string()
    }
}

fn mebibytes(bytes: u64) -> Points {
    Points(bytes as f64 / MIB as f64)
}
