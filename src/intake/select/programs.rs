//! Which of the files that were sent together make one program.
//!
//! A file belongs to a program only if the program asks for it: by importing it, or by using a
//! name that only it defines. So two attempts in one folder stay two.

use std::collections::{HashMap, HashSet};

use super::naming::Naming;
use crate::base::paths::{shared_depth, split_path};
use crate::base::text::decode;
use crate::base::text::names::FileName;
use crate::source::{Code, Syntax};

/// The programs of one upload may have this many files together. A header counts once for each.
const MOST_FILES: usize = 100_000;

/// A source or a header.
pub(crate) struct Unit<'a> {
    /// The path under which it was sent.
    pub parts: &'a [String],
    pub bytes: &'a [u8],
    pub syntax: Syntax,
    pub is_header: bool,
    pub naming: Naming,
    /// The jury's grader calls into it, so it is where a program begins even without a `main`.
    pub is_called_by_grader: bool,
}

pub(crate) struct Program {
    /// Indices of units, the main file first.
    pub members: Vec<usize>,
    /// Headers that are included by a shorter name than their path, as `-I` would allow.
    pub aliases: Vec<(String, usize)>,
    /// It lacks the `main` that its language asks for.
    pub lacks_main: bool,
}

impl Unit<'_> {
    fn name(&self) -> FileName<'_> {
        FileName::of(&self.parts[self.parts.len() - 1])
    }

    pub(crate) fn folders(&self) -> &[String] {
        &self.parts[..self.parts.len() - 1]
    }
}

/// `units` are sorted by their paths. With `takes_all`, a program gets every source of its
/// language that has no `main` and does not clash with it, as a judge would compile them.
pub(crate) fn programs(units: &[Unit], takes_all: bool) -> Result<Vec<Program>, String> {
    if let [only] = units {
        let program = Program { members: vec![0], aliases: Vec::new(), lacks_main: false };
        return Ok(if only.is_header { Vec::new() } else { vec![program] });
    }
    let texts: Vec<_> = units.iter().map(|unit| decode(unit.bytes)).collect();
    let graph = Graph::of(units, &texts);
    let starts = |unit: usize| graph.codes[unit].starts;
    let mut sources: Vec<_> = (0..units.len()).filter(|&unit| !units[unit].is_header).collect();
    sources.sort_by_key(|&unit| (!graph.stands_alone(unit), !starts(unit), units[unit].naming));

    let mut programs = Vec::new();
    let mut is_part = vec![false; units.len()];
    let mut files = 0;
    for main in sources {
        if is_part[main] {
            continue;
        }
        let program = graph.program(main, takes_all && starts(main));
        files += program.members.len();
        if files > MOST_FILES {
            return Err(format!("its programs have more than {MOST_FILES} files together"));
        }
        if units[main].naming != Naming::Tester {
            for &member in &program.members[1..] {
                is_part[member] |= !graph.stands_alone(member) && (starts(main) || !starts(member));
            }
        }
        programs.push(program);
    }
    programs.retain(|program| !is_part[program.members[0]]);
    Ok(programs)
}

struct Graph<'a> {
    units: &'a [Unit<'a>],
    texts: &'a [String],
    codes: Vec<Code<'a>>,
    /// Units are found by their paths in lower case, with and without the extension, and by each folder
    /// above them.
    by_path: HashMap<(Syntax, String), Vec<usize>>,
    /// Headers and sources of C, by their name alone.
    by_name: HashMap<String, Vec<usize>>,
    providers: HashMap<(Syntax, &'a str), Vec<usize>>,
}

impl<'a> Graph<'a> {
    fn of(units: &'a [Unit<'a>], texts: &'a [String]) -> Self {
        let scan = |(unit, text): (&Unit, &'a String)| Code::scan(text, unit.syntax);
        let codes: Vec<_> = units.iter().zip(texts).map(scan).collect();
        let mut by_path: HashMap<_, Vec<_>> = HashMap::new();
        let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
        let mut providers: HashMap<_, Vec<_>> = HashMap::new();
        let mut by_copy: Vec<_> = (0..units.len()).collect();
        by_copy.sort_by_key(|&unit| units[unit].name().copy);
        for index in by_copy {
            let unit = &units[index];
            let name = unit.name();
            // A later download of a file takes the place of the earlier.
            for last in [name.stem, &name.original()] {
                let same = by_path.entry((unit.syntax, key(unit.folders(), last))).or_default();
                same.retain(|&other: &usize| {
                    let other = &units[other];
                    other.folders() != unit.folders() || other.name().extension != name.extension
                });
                same.push(index);
            }
            for (depth, folder) in unit.folders().iter().enumerate() {
                let path = key(&unit.parts[..depth], folder);
                by_path.entry((unit.syntax, path)).or_default().push(index);
            }
        }
        for (index, (unit, code)) in units.iter().zip(&codes).enumerate() {
            if unit.syntax == Syntax::C {
                by_name.entry(unit.name().original().to_lowercase()).or_default().push(index);
            }
            // A class may have a `main` to try it out, and still serve others.
            let is_offered = |name: &&&str| match unit.syntax {
                Syntax::Java | Syntax::Kotlin if code.starts => **name == unit.name().stem,
                _ => !code.starts && !unit.is_header,
            };
            for &name in code.provides.iter().filter(is_offered) {
                providers.entry((unit.syntax, name)).or_default().push(index);
            }
        }
        Self { units, texts, codes, by_path, by_name, providers }
    }

    fn stands_alone(&self, unit: usize) -> bool {
        match self.units[unit].naming {
            Naming::EntryPoint => true,
            Naming::AfterProblem => self.units[unit].is_called_by_grader || self.codes[unit].starts,
            _ => false,
        }
    }

    fn program(&self, main: usize, takes_all: bool) -> Program {
        let syntax = self.units[main].syntax;
        let mut growing = Growing {
            graph: self,
            members: Vec::new(),
            taken: HashSet::new(),
            claims: HashSet::new(),
        };
        let mut aliases = Vec::new();
        growing.add(main);
        if takes_all && syntax.needs_main() {
            let is_spare = |unit: usize| {
                let Unit { syntax: own, naming, .. } = self.units[unit];
                own == syntax && naming != Naming::Tester && !self.codes[unit].starts
            };
            for unit in (0..self.units.len()).filter(|&unit| is_spare(unit)) {
                growing.link(unit);
            }
        }
        let mut next = 0;
        while let Some(&unit) = growing.members.get(next) {
            next += 1;
            for &import in &self.codes[unit].imports {
                let imported = self.imported(unit, import);
                for &file in imported.iter().filter(|&&file| self.can_be_imported(file)) {
                    growing.add(file);
                }
                if imported.is_empty()
                    && let Some(header) = self.header_elsewhere(unit, import)
                {
                    growing.add(header);
                    aliases.push((import.to_owned(), header));
                }
            }
            for linked in self.linked(unit) {
                growing.link(linked);
            }
        }
        let mut members = growing.members;
        members[1..].sort_unstable();
        aliases.sort();
        aliases.dedup_by(|a, b| a.0 == b.0);
        Program { members, aliases, lacks_main: syntax.needs_main() && !self.codes[main].starts }
    }

    /// The files that `import` names, from the folder of `unit` or the nearest above it.
    fn imported(&self, unit: usize, import: &str) -> &[usize] {
        let Unit { syntax, .. } = self.units[unit];
        let folders = self.units[unit].folders();
        // `<set>` names no set.cpp.
        if syntax == Syntax::C && !import.contains('.') {
            return &[];
        }
        let from = |depth: usize| {
            let path = split_path(&key(&folders[..depth], import))?.join("/");
            self.by_path.get(&(syntax, path)).map(Vec::as_slice)
        };
        let nearest = if syntax == Syntax::C { folders.len() } else { 0 };
        (nearest..=folders.len()).rev().find_map(from).unwrap_or_default()
    }

    /// `import math` does not mean the solution to a problem called `math`.
    fn can_be_imported(&self, unit: usize) -> bool {
        self.units[unit].syntax != Syntax::Python
            || !self.stands_alone(unit)
            || self.texts[unit].contains("__main__")
    }

    fn header_elsewhere(&self, unit: usize, import: &str) -> Option<usize> {
        let is_plain = self.units[unit].syntax == Syntax::C && !import.contains("..");
        let wanted = split_path(&import.to_lowercase()).filter(|_| is_plain)?;
        let header = self.nearest(unit, self.by_name.get(wanted.last()?)?)?;
        let folder = format!("/{}", key(self.units[header].folders(), ""));
        folder.ends_with(&format!("/{}", key(&wanted[..wanted.len() - 1], ""))).then_some(header)
    }

    /// The sources that define what `unit` uses, or what it declares if it is a header.
    fn linked(&self, unit: usize) -> Vec<usize> {
        let own = &self.units[unit];
        let providers = |&name: &&'a str| self.providers.get(&(own.syntax, name));
        let needs =
            if self.providers.is_empty() { HashSet::new() } else { self.codes[unit].needs() };
        let providers = needs.iter().filter_map(providers);
        let mut linked: Vec<_> = providers.filter_map(|them| self.nearest(unit, them)).collect();
        linked.sort_unstable();
        if own.is_header {
            let namesakes = self.by_path.get(&(own.syntax, key(own.folders(), own.name().stem)));
            let is_its_source = |&&other: &&usize| {
                let Unit { is_header, .. } = self.units[other];
                !is_header
                    && !self.codes[other].starts
                    && self.units[other].folders() == own.folders()
            };
            linked.splice(..0, namesakes.into_iter().flatten().filter(is_its_source).copied());
        }
        linked
    }

    /// Paths are sorted, so the one that shares most with that of `unit` is next to it.
    fn nearest(&self, unit: usize, sorted: &[usize]) -> Option<usize> {
        let before = sorted[..sorted.partition_point(|&other| other < unit)].last();
        let after = sorted[sorted.partition_point(|&other| other <= unit)..].first();
        let closeness = |&other: &usize| {
            let shared = shared_depth(self.units[unit].folders(), self.units[other].folders());
            (shared, self.units[other].name().copy)
        };
        [before, after].into_iter().flatten().copied().max_by_key(closeness)
    }
}

/// A program whose files are being gathered.
struct Growing<'a> {
    graph: &'a Graph<'a>,
    members: Vec<usize>,
    taken: HashSet<usize>,
    claims: HashSet<&'a str>,
}

impl Growing<'_> {
    fn add(&mut self, unit: usize) {
        if self.taken.insert(unit) {
            self.members.push(unit);
            self.claims.extend(self.graph.codes[unit].claims.iter().map(String::as_str));
        }
    }

    /// A source that defines what the program has already is another attempt at it.
    fn link(&mut self, unit: usize) {
        if !self.graph.codes[unit].claims.iter().any(|name| self.claims.contains(&**name)) {
            self.add(unit);
        }
    }
}

fn key(folders: &[String], last: &str) -> String {
    let parts: Vec<_> = folders.iter().map(String::as_str).chain([last]).collect();
    parts.join("/").to_lowercase()
}
