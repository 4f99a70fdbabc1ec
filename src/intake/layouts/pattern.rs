//! Paths with holes in them, such as `{time}_{contestant}_{problem}.*`.

use std::str::FromStr;

use crate::archive;
use crate::contest::time::{Elapsed, WrittenTime};
use crate::intake::select::problems::Problems;

/// A path that takes more steps to match does not fit. Any real one takes a few hundred.
const MOST_STEPS: u32 = 20_000;

/// How the names of ejudge's compilers begin. A version may follow.
const COMPILERS: &str = "gcc g++ clang clang++ python pypy javac kotlin fpc dcc pasabc mcs gccgo go rust node ruby php ghc";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Contestant,
    /// The contestant, by a number.
    Id,
    Name,
    /// A name with a comma: `Stone, Ada`.
    SortName,
    Login,
    Problem,
    Time,
    /// A time with its date.
    Date,
    Attempt,
    /// An attempt's number.
    Serial,
    /// An attempt's number, of six digits or more.
    Run,
    Late,
    /// This is the assignment's title, which may mention a problem.
    Title,
    /// A folder that is not named after a problem.
    Folder,
    /// Any digits.
    Number,
    Compiler,
    /// The path that the contestant gave the file.
    File,
}

const FIELDS: [(&str, Field); 17] = [
    ("contestant", Field::Contestant),
    ("problem", Field::Problem),
    ("time", Field::Time),
    ("attempt", Field::Attempt),
    ("name", Field::Name),
    ("late", Field::Late),
    ("file", Field::File),
    ("id", Field::Id),
    ("sort_name", Field::SortName),
    ("login", Field::Login),
    ("date", Field::Date),
    ("serial", Field::Serial),
    ("run", Field::Run),
    ("title", Field::Title),
    ("folder", Field::Folder),
    ("number", Field::Number),
    ("compiler", Field::Compiler),
];

enum Step {
    Text(String),
    Field(Field),
    /// `*`
    Anything,
    /// `**/`
    Folders,
    /// `.*` at the end.
    Extension,
    /// Go on, or else from this step.
    Either(usize),
    Jump(usize),
}

pub(super) struct Pattern(Vec<Step>);

impl FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut steps = Vec::new();
        let mut rest = text.trim_start_matches("./").trim_end_matches('/');
        parse(&mut rest, &mut steps)?;
        match rest.chars().next() {
            Some(stray) => Err(format!("`{stray}` stands outside <one|other>")),
            None => Ok(Self(steps)),
        }
    }
}

/// Adds steps up to the next `|` or `>` of the enclosing choice.
fn parse(rest: &mut &str, steps: &mut Vec<Step>) -> Result<(), String> {
    while !rest.is_empty() && !rest.starts_with(['|', '>']) {
        let (step, length) = if rest.starts_with('<') {
            parse_choice(rest, steps)?;
            continue;
        } else if *rest == ".*" {
            (Step::Extension, 2)
        } else if rest.starts_with("**/") {
            (Step::Folders, 3)
        } else if rest.starts_with("**.") {
            steps.push(Step::Folders);
            (Step::Anything, 2)
        } else if rest.starts_with("**") {
            (Step::Field(Field::File), 2)
        } else if rest.starts_with('*') {
            (Step::Anything, 1)
        } else if let Some(inside) = rest.strip_prefix('{') {
            let (name, _) = inside.split_once('}').ok_or("a `{` is never closed")?;
            let known = FIELDS.iter().find(|(known, _)| *known == name);
            let (_, field) = known.ok_or_else(|| format!("there is no field `{{{name}}}`"))?;
            (Step::Field(*field), name.len() + 2)
        } else {
            let text = rest.strip_suffix(".*").unwrap_or(rest);
            let length = text.find(['<', '|', '>', '*', '{']).unwrap_or(text.len());
            (Step::Text(rest[..length].to_owned()), length)
        };
        steps.push(step);
        *rest = &rest[length..];
    }
    Ok(())
}

fn parse_choice(rest: &mut &str, steps: &mut Vec<Step>) -> Result<(), String> {
    let mut jumps = Vec::new();
    loop {
        *rest = &rest[1..];
        let fork = steps.len();
        steps.push(Step::Jump(fork + 1));
        parse(rest, steps)?;
        if !rest.starts_with('|') {
            break;
        }
        jumps.push(steps.len());
        steps.push(Step::Jump(0));
        steps[fork] = Step::Either(steps.len());
    }
    *rest = rest.strip_prefix('>').ok_or("a `<` is never closed")?;
    for jump in jumps {
        steps[jump] = Step::Jump(steps.len());
    }
    Ok(())
}

/// How a path is matched.
#[derive(Clone, Copy)]
pub(super) struct Manner<'a> {
    pub problems: &'a Problems<'a>,
    /// A problem that is unknown and a time that cannot be read fit too.
    pub is_lenient: bool,
    /// The longest text that fits is the contestant, and not the shortest.
    pub is_greedy: bool,
}

/// What the fields of a pattern stand for in one path.
pub(super) struct Match<'t> {
    path: &'t str,
    spans: Vec<Span>,
}

struct Span {
    field: Field,
    from: usize,
    to: usize,
}

impl<'t> Match<'t> {
    /// The first of `fields` that the pattern has.
    pub(super) fn get(&self, fields: &[Field]) -> Option<&'t str> {
        let span = |field: &Field| self.spans.iter().find(|span| span.field == *field);
        fields.iter().find_map(span).map(|span| &self.path[span.from..span.to])
    }

    /// What follows the last field.
    pub(super) fn tail(&self) -> &'t str {
        &self.path[self.spans.last().map_or(0, |span| span.to)..]
    }
}

impl Pattern {
    pub(super) fn has(&self, fields: &[Field]) -> bool {
        self.0.iter().any(|step| matches!(step, Step::Field(field) if fields.contains(field)))
    }

    /// A pattern that ends at a folder takes what is in it as `{file}`.
    pub(super) fn matches<'t>(&self, path: &'t str, manner: Manner) -> Option<Match<'t>> {
        let found = Match { path, spans: Vec::new() };
        let mut matcher = Matcher { steps: &self.0, manner, found, steps_left: MOST_STEPS };
        matcher.fits(0, 0).then_some(matcher.found)
    }
}

struct Matcher<'a, 't> {
    steps: &'a [Step],
    manner: Manner<'a>,
    found: Match<'t>,
    steps_left: u32,
}

impl Matcher<'_, '_> {
    /// Whether the path from the byte `at` on fits the pattern from `step` on.
    fn fits(&mut self, step: usize, at: usize) -> bool {
        let Some(left) = self.steps_left.checked_sub(1) else { return false };
        self.steps_left = left;
        let path = self.found.path;
        let rest = &path[at..];
        let in_part = &rest[..rest.find('/').unwrap_or(rest.len())];
        match self.steps.get(step) {
            None if rest.starts_with('/') => {
                self.found.spans.push(Span { field: Field::File, from: at + 1, to: path.len() });
                true
            }
            None => rest.is_empty(),
            Some(Step::Text(text)) => {
                begins_with(rest, text) && self.fits(step + 1, at + text.len())
            }
            Some(&Step::Either(other)) => self.fits(step + 1, at) || self.fits(other, at),
            Some(&Step::Jump(next)) => self.fits(next, at),
            Some(Step::Extension) => {
                let is_archives =
                    archive::split_name(in_part).is_some_and(|(stem, _)| stem.is_empty());
                (in_part.rfind('.') == Some(0) || is_archives)
                    && self.fits(step + 1, at + in_part.len())
            }
            Some(Step::Anything) => ends(in_part)
                .any(|end| self.may_begin(step + 1, &rest[end..]) && self.fits(step + 1, at + end)),
            Some(Step::Folders) => {
                let mut starts =
                    [0].into_iter().chain(rest.match_indices('/').map(|(at, _)| at + 1));
                starts.any(|start| self.fits(step + 1, at + start))
            }
            Some(&Step::Field(field)) => {
                let mut ends = ends(if field == Field::File { rest } else { in_part });
                // `10:35` is a time, and so is the `10:35:07` that it begins.
                let is_greedy = matches!(field, Field::Time | Field::Date | Field::Compiler)
                    || field == Field::Contestant && self.manner.is_greedy;
                let fits = |end| self.field_fits(step, Span { field, from: at, to: at + end });
                if is_greedy { ends.rev().any(fits) } else { ends.any(fits) }
            }
        }
    }

    fn field_fits(&mut self, step: usize, span: Span) -> bool {
        let path = self.found.path;
        let text = &path[span.from..span.to];
        let next = span.to;
        if text.is_empty()
            || !self.may_begin(step + 1, &path[next..])
            || !self.accepts(span.field, text)
        {
            return false;
        }
        let earlier = self.found.get(&[span.field]).filter(|_| span.field != Field::Number);
        if earlier.is_some_and(|earlier| earlier.to_lowercase() != text.to_lowercase()) {
            return false;
        }
        self.found.spans.push(span);
        let fits = self.fits(step + 1, next);
        if !fits {
            self.found.spans.pop();
        }
        fits
    }

    /// A quick look ahead, which spares most fields the question whether they accept a text.
    fn may_begin(&self, step: usize, rest: &str) -> bool {
        match self.steps.get(step) {
            None => rest.is_empty() || rest.starts_with('/') && !self.ends_in_file(),
            Some(Step::Text(text)) => begins_with(rest, text),
            Some(Step::Extension) => rest.starts_with('.'),
            Some(&Step::Either(other)) => {
                self.may_begin(step + 1, rest) || self.may_begin(other, rest)
            }
            Some(&Step::Jump(next)) => self.may_begin(next, rest),
            Some(_) => true,
        }
    }

    fn ends_in_file(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Field(Field::File)))
    }

    fn accepts(&self, field: Field, text: &str) -> bool {
        let Manner { problems, is_lenient, .. } = self.manner;
        let is_number = || text.bytes().all(|byte| byte.is_ascii_digit());
        match field {
            Field::Id | Field::Number | Field::Serial => is_number(),
            Field::Run => is_number() && text.len() >= 6,
            Field::SortName => text.contains(", "),
            Field::Login => !text.contains(' '),
            Field::Late => text.eq_ignore_ascii_case("late"),
            Field::Problem => {
                is_lenient || problems.names.of_folder(text).is_some() || letter(text).is_some()
            }
            Field::Folder => problems.names.of_folder(text).is_none(),
            Field::Date => WrittenTime::read(text).is_some_and(|time| time.date.is_some()),
            Field::Time if is_lenient => text.contains(|c: char| c.is_ascii_digit()),
            Field::Time => {
                let time = time_in_name(text);
                WrittenTime::read(&time).is_some() || time.parse::<Elapsed>().is_ok()
            }
            Field::Compiler => {
                let name = text.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
                let name = name.strip_suffix("-vg").or(name.strip_suffix("-linux")).unwrap_or(name);
                // A stamp that follows is no version.
                text.len() < name.len() + 8 && COMPILERS.split(' ').any(|known| known == name)
            }
            Field::Contestant | Field::Name | Field::Attempt | Field::Title | Field::File => true,
        }
    }
}

/// The place of a problem that is called by a capital letter: 0 for `A`.
pub(super) fn letter(name: &str) -> Option<usize> {
    match *name.as_bytes() {
        [letter @ b'A'..=b'Z'] => Some(usize::from(letter - b'A')),
        _ => None,
    }
}

/// `10:35:07`, of the `10-35-07` or `103507` that a file's name has in its place.
pub(super) fn time_in_name(text: &str) -> String {
    let numbers: Vec<_> = text.split(['-', '_', '.']).collect();
    match numbers[..] {
        _ if !numbers.iter().all(|it| it.bytes().all(|byte| byte.is_ascii_digit())) => text.into(),
        [digits] if digits.len() == 6 => [&digits[..2], &digits[2..4], &digits[4..]].join(":"),
        [hours, _, _] if hours.len() <= 2 => numbers.join(":"),
        _ => text.into(),
    }
}

fn begins_with(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
}

/// Where a piece at the start of `text` could end.
fn ends(text: &str) -> impl DoubleEndedIterator<Item = usize> {
    text.char_indices().map(|(at, _)| at).chain([text.len()])
}
