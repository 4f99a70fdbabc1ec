//! POSIX extended regular expressions over bytes: of all matches at a place, the longest counts.

use std::rc::Rc;

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, Hir, HirKind, Look, Repetition};

use super::DEEPEST;
use crate::base::text::escape;

/// For the automaton, and again for its states. `(ab){1000000}` fits.
const MEMORY: usize = 256 << 20;

pub(super) struct Pattern {
    pub text: Rc<[u8]>,
    matcher: Matcher,
}

enum Matcher {
    /// The commonest kind, such as `[a-z]{1,1000000}`. An automaton would need a state for each count.
    Run {
        allowed: Box<[bool; 256]>,
        least: usize,
        most: usize,
    },
    Automaton(Box<(DFA, Cache)>),
}

impl Pattern {
    pub(super) fn new(text: Rc<[u8]>) -> Result<Self, String> {
        let mut parser = Parser { rest: &text, depth: 0 };
        let tree = parser.alternatives()?;
        if !parser.rest.is_empty() {
            return Err("a `)` has no `(`".into());
        }
        let matcher = match run(&tree) {
            Some(run) => run,
            None => automaton(&tree).ok_or("it is too large")?,
        };
        Ok(Self { text, matcher })
    }

    /// The length of the longest beginning of `input` that matches.
    pub(super) fn longest_match(&mut self, input: &[u8]) -> Option<usize> {
        match &mut self.matcher {
            Matcher::Run { allowed, least, most } => {
                let run = input.iter().take(*most).take_while(|&&byte| allowed[usize::from(byte)]);
                Some(run.count()).filter(|length| length >= least)
            }
            Matcher::Automaton(automaton) => {
                let (automaton, states) = &mut **automaton;
                let found = automaton
                    .try_search_fwd(states, &Input::new(input).anchored(Anchored::Yes))
                    .expect("it has no byte to quit at, and never gives up");
                found.map(|end| end.offset())
            }
        }
    }
}

fn run(tree: &Hir) -> Option<Matcher> {
    let HirKind::Repetition(Repetition { min, max, sub, .. }) = tree.kind() else { return None };
    let HirKind::Class(Class::Bytes(class)) = sub.kind() else { return None };
    let mut allowed = Box::new([false; 256]);
    for range in class.iter() {
        allowed[usize::from(range.start())..=usize::from(range.end())].fill(true);
    }
    let most = max.map_or(usize::MAX, |max| max as usize);
    Some(Matcher::Run { allowed, least: *min as usize, most })
}

fn automaton(tree: &Hir) -> Option<Matcher> {
    let config = thompson::Config::new()
        .utf8(false)
        .which_captures(WhichCaptures::None)
        .nfa_size_limit(Some(MEMORY));
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(tree).ok()?;
    // To look for all matches is to go on past the first, to the longest.
    let config = DFA::config().match_kind(MatchKind::All).cache_capacity(MEMORY);
    let automaton = DFA::builder().configure(config).build_from_nfa(nfa).ok()?;
    let states = automaton.create_cache();
    Some(Matcher::Automaton(Box::new((automaton, states))))
}

struct Parser<'a> {
    rest: &'a [u8],
    depth: usize,
}

impl Parser<'_> {
    fn take(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    fn byte(&mut self) -> Result<u8, String> {
        self.rest.split_off_first().copied().ok_or_else(|| "it ends too soon".into())
    }

    fn alternatives(&mut self) -> Result<Hir, String> {
        let mut alternatives = Vec::new();
        loop {
            let mut sequence = Vec::new();
            while !matches!(self.rest.first(), None | Some(b'|' | b')')) {
                sequence.push(self.repeated()?);
            }
            alternatives.push(Hir::concat(sequence));
            if !self.take("|") {
                return Ok(Hir::alternation(alternatives));
            }
        }
    }

    fn repeated(&mut self) -> Result<Hir, String> {
        let mut tree = self.atom()?;
        // `a+?` is `(a+)?`. More than two in a row mean nothing new, and would make the tree deep.
        for _ in 0..2 {
            let (min, max) = match () {
                () if self.take("*") => (0, None),
                () if self.take("+") => (1, None),
                () if self.take("?") => (0, Some(1)),
                () if self.take("{") => self.counts()?,
                () => break,
            };
            tree = Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(tree) });
        }
        Ok(tree)
    }

    /// What follows the `{` of `{2}`, `{2,}` or `{2,5}`.
    fn counts(&mut self) -> Result<(u32, Option<u32>), String> {
        let least = self.number();
        let most = if self.take(",") { self.number() } else { least };
        let is_empty = least.is_none() && most.is_none();
        let least = least.unwrap_or(0);
        if is_empty || !self.take("}") || most.is_some_and(|most| most < least) {
            return Err("a `{` must begin a count such as `{2,5}`".into());
        }
        Ok((least, most))
    }

    fn number(&mut self) -> Option<u32> {
        let length = self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let number = str::from_utf8(&self.rest[..length]).ok()?.parse().ok()?;
        self.rest = &self.rest[length..];
        Some(number)
    }

    fn atom(&mut self) -> Result<Hir, String> {
        Ok(match self.byte()? {
            b'(' if self.depth == DEEPEST => {
                return Err(format!("it nests more than {DEEPEST} deep"));
            }
            b'(' => {
                self.depth += 1;
                let inside = self.alternatives()?;
                self.depth -= 1;
                if !self.take(")") {
                    return Err("a `(` has no `)`".into());
                }
                inside
            }
            b'[' => Hir::class(Class::Bytes(self.bracket()?)),
            b'.' => Hir::class(Class::Bytes(bytes_that(|_| true))),
            b'^' => Hir::look(Look::Start),
            b'$' => Hir::look(Look::End),
            sign @ (b'*' | b'+' | b'?' | b'{') => {
                return Err(format!("a `{}` has nothing to repeat", char::from(sign)));
            }
            b'\\' => match self.byte()? {
                b'd' => Hir::class(Class::Bytes(named_class("digit")?)),
                b's' => Hir::class(Class::Bytes(named_class("space")?)),
                b'w' => Hir::class(Class::Bytes(bytes_that(|&byte| {
                    byte.is_ascii_alphanumeric() || byte == b'_'
                }))),
                b'n' => Hir::literal(*b"\n"),
                byte if byte.is_ascii_alphanumeric() => {
                    return Err(format!("POSIX has no `\\{}`", char::from(byte)));
                }
                byte => Hir::literal([byte]),
            },
            byte => Hir::literal([byte]),
        })
    }

    /// What follows a `[`. In here a backslash stands for itself, and so does a `]` that comes first.
    fn bracket(&mut self) -> Result<ClassBytes, String> {
        let is_negated = self.take("^");
        let mut class = ClassBytes::empty();
        loop {
            if self.take("[:") {
                let end = memchr::memmem::find(self.rest, b":]").ok_or("a `[:` has no `:]`")?;
                class.union(&named_class(&escape(&self.rest[..end]))?);
                self.rest = &self.rest[end + 2..];
            } else {
                let first = self.byte()?;
                let is_range = !self.rest.starts_with(b"-]") && self.take("-");
                let last = if is_range { self.byte()? } else { first };
                if last < first {
                    return Err(format!("`{}` runs backwards", escape([first, b'-', last])));
                }
                class.push(ClassBytesRange::new(first, last));
            }
            if self.take("]") {
                break;
            }
        }
        if is_negated {
            class.negate();
        }
        Ok(class)
    }
}

fn named_class(name: &str) -> Result<ClassBytes, String> {
    Ok(bytes_that(match name {
        "alnum" => u8::is_ascii_alphanumeric,
        "alpha" => u8::is_ascii_alphabetic,
        "blank" => |byte| matches!(byte, b' ' | b'\t'),
        "cntrl" => u8::is_ascii_control,
        "digit" => u8::is_ascii_digit,
        "graph" => u8::is_ascii_graphic,
        "lower" => u8::is_ascii_lowercase,
        "print" => |byte| matches!(byte, b' '..=b'~'),
        "punct" => u8::is_ascii_punctuation,
        "space" => |byte| matches!(byte, b' ' | b'\t'..=b'\r'),
        "upper" => u8::is_ascii_uppercase,
        "xdigit" => u8::is_ascii_hexdigit,
        _ => return Err(format!("POSIX has no `[:{name}:]`")),
    }))
}

fn bytes_that(belongs: fn(&u8) -> bool) -> ClassBytes {
    ClassBytes::new((0..=u8::MAX).filter(belongs).map(|byte| ClassBytesRange::new(byte, byte)))
}
