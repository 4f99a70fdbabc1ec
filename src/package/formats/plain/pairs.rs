//! Which files are inputs, and which answer goes with each.

use std::collections::HashMap;

use crate::base::text::natural_order;
use crate::package::common::place::Place;
use crate::package::common::sources;

/// Words that tell a file's role anywhere in its path. The earlier, the likelier it is the real one.
const INPUT_WORDS: [&str; 4] = ["in", "input", "inputs", "inp"];
const ANSWER_WORDS: [&str; 9] =
    ["ans", "answer", "answers", "expected", "sol", "out", "output", "outputs", "outp"];
/// Those that do so only as an extension.
const INPUT_EXTENSIONS: [&str; 2] = ["i", "dat"];
const ANSWER_EXTENSIONS: [&str; 7] = ["a", "ok", "res", "exp", "diff", "cor", "o"];

const NOT_TESTS: [&str; 22] = [
    "pdf", "md", "tex", "html", "png", "jpg", "svg", "zip", "exe", "class", "toml", "yaml", "yml",
    "json", "csv", "log", "gz", "tgz", "bz2", "xz", "7z", "rar",
];

pub(super) struct Pair {
    /// What the two paths have in common, such as `small/1` for `small/in/1.txt`.
    pub key: String,
    pub input: Place,
    pub answer: Place,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Input,
    /// With its rank among the ways to name an answer.
    Answer(usize),
    /// An input if some answer has its name, as `01` beside `01.a`.
    Unmarked,
}

/// A folder's files by what they are. Each list is in natural order.
#[derive(Default)]
pub(super) struct Sorted {
    pub pairs: Vec<Pair>,
    pub lone_inputs: Vec<Place>,
    pub lone_answers: Vec<Place>,
    /// Whatever is no part of a test.
    pub others: Vec<Place>,
}

/// Finds the pairs among `files`, which lie under `folder`.
pub(super) fn find(folder: &Place, files: Vec<Place>) -> Sorted {
    let mut inputs: HashMap<String, (Role, Place)> = HashMap::new();
    let mut answers: HashMap<String, (usize, Place)> = HashMap::new();
    let mut sorted = Sorted::default();
    for file in files {
        let is_program = sources::is_code(&file) || sources::is_header(&file);
        if is_program && !is_numbered(&file) || NOT_TESTS.contains(&&*file.extension()) {
            sorted.others.push(file);
            continue;
        }
        let (role, key) = classify(&file.below(folder));
        match (role, inputs.get(&key)) {
            (Role::Answer(rank), _) if answers.get(&key).is_none_or(|known| rank < known.0) => {
                answers.insert(key, (rank, file));
            }
            (Role::Answer(_), _) | (Role::Unmarked, Some(_)) => {}
            (Role::Input, Some((Role::Input, _))) => sorted.lone_inputs.push(file),
            _ => drop(inputs.insert(key, (role, file))),
        }
    }
    for (key, (role, input)) in inputs {
        match answers.remove(&key) {
            Some((_, answer)) => sorted.pairs.push(Pair { key, input, answer }),
            // Nothing but a test is called `07`.
            None if role == Role::Input || input.name().bytes().all(|it| it.is_ascii_digit()) => {
                sorted.lone_inputs.push(input)
            }
            None => sorted.others.push(input),
        }
    }
    sorted.lone_answers.extend(answers.into_values().map(|(_, answer)| answer));
    sorted.pairs.sort_by(|a, b| natural_order(&a.key, &b.key));
    for files in [&mut sorted.lone_inputs, &mut sorted.lone_answers, &mut sorted.others] {
        files.sort_by(Place::natural_order);
    }
    sorted
}

/// In `x.in.c`, the last part numbers the test, and names no language.
pub(super) fn is_numbered(file: &Place) -> bool {
    file.stem().rsplit_once('.').is_some_and(|(_, inner)| is_role(inner))
}

/// Whether a folder's name only says which role its files have.
pub(super) fn is_role(name: &str) -> bool {
    role_of(name, false).is_some()
}

fn role_of(word: &str, is_extension: bool) -> Option<Role> {
    let position = |words: &[&str]| words.iter().position(|known| known.eq_ignore_ascii_case(word));
    if position(&INPUT_WORDS).is_some() || is_extension && position(&INPUT_EXTENSIONS).is_some() {
        return Some(Role::Input);
    }
    let rare = || {
        position(&ANSWER_EXTENSIONS).filter(|_| is_extension).map(|rank| ANSWER_WORDS.len() + rank)
    };
    position(&ANSWER_WORDS).or_else(rare).map(Role::Answer)
}

/// A file's role, and its path without the words that say so.
fn classify(path: &str) -> (Role, String) {
    let mut folders: Vec<_> = path.split('/').collect();
    let mut parts: Vec<_> =
        folders.pop().unwrap_or_default().split('.').map(String::from).collect();
    if parts.len() > 1 {
        parts.pop_if(|extension| extension.eq_ignore_ascii_case("txt"));
    }
    // In `x.in.a`, the common word gives the role, and the letter numbers the test.
    let extension =
        |rare| (1..parts.len()).rev().find_map(|at| Some((at, role_of(&parts[at], rare)?)));
    let mut role =
        extension(false).or_else(|| extension(true)).map(|(at, role)| (parts.remove(at), role).1);
    let mut name = parts.join(".");
    match (role, without_role_word(&name)) {
        (None, Some((own, rest))) => (role, name) = (Some(own), rest),
        // As in `input1.in` with `output1.out`.
        (Some(_), Some((_, rest))) if !rest.contains(char::is_alphabetic) => name = rest,
        _ => {}
    }
    let mut key = Vec::new();
    for folder in folders.into_iter().rev() {
        let (own, rest) = without_role_word(folder).unzip();
        role = role.or(own);
        key.push(rest.unwrap_or_else(|| folder.to_owned()));
    }
    key.retain(|folder| !folder.is_empty());
    key.reverse();
    key.push(if name.is_empty() { "test".into() } else { name });
    (role.unwrap_or(Role::Unmarked), key.join("/"))
}

/// The role that a word in `name` gives, and the rest: `input_03` is an input, `03`.
fn without_role_word(name: &str) -> Option<(Role, String)> {
    let is_separator = |c| "._- ".contains(c);
    let (word, role) = name
        .rsplit(|c: char| !c.is_alphabetic())
        .find_map(|word| Some((word, role_of(word, false)?)))?;
    let start = word.as_ptr().addr() - name.as_ptr().addr();
    let rest =
        [&name[..start], name[start + word.len()..].trim_start_matches(is_separator)].concat();
    Some((role, rest.trim_end_matches(is_separator).to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_namings_give_an_input_and_its_answer_one_key() {
        let namings = [
            ("1.in", "1.out", "1"),
            ("g/1.IN", "g/1.ANS", "g/1"),
            ("01", "01.a", "01"),
            ("7.txt", "7.sol", "7"),
            ("input/input0.txt", "output/output0.txt", "0"),
            ("big/in/a.txt", "big/out/a.txt", "big/a"),
            ("x.in.3k", "x.out.3k", "x.3k"),
            ("x.in.a", "x.out.a", "x.a"),
            ("x.dummy.in.1", "x.dummy.out.1", "x.dummy.1"),
            ("input.12bs", "output.12bs", "12bs"),
            ("test_2_input.txt", "test_2_expected.txt", "test_2"),
            ("all_in_one.in", "all_in_one.ans", "all_in_one"),
            ("input1.in", "output1.out", "1"),
            ("input.txt", "output.txt", "test"),
        ];
        for (input, answer, key) in namings {
            let (input, answer) = (classify(input), classify(answer));
            assert!(
                matches!((input.0, answer.0), (Role::Input | Role::Unmarked, Role::Answer(_))),
                "{key}"
            );
            assert_eq!([&*input.1, &*answer.1], [key; 2]);
        }
    }
}
