//! A line that calls a generator, with its placeholders filled as BAPCtools fills them.

use std::sync::LazyLock;

use regex_lite::Regex;
use sha2::{Digest, Sha512};

const SEEDS: u32 = 1 << 31;

/// The stem of the files that a generator may write.
pub(super) const STEM: &str = "testcase";

#[derive(Clone)]
pub(super) struct Command {
    /// Its constants and its `{count}` are filled in.
    text: String,
    seed: u32,
}

impl Command {
    pub(super) fn new(text: &str, salt: &str, count: Option<i64>) -> Self {
        let text = match count {
            Some(count) => text.replace("{count}", &count.to_string()),
            None => text.to_owned(),
        };
        let mut hash = Sha512::new_with_prefix(salt);
        if let Some(count) = count.filter(|&count| count != 1) {
            hash.update(format!(":{}", i128::from(count) - 1));
        }
        hash.update(text.trim());
        let [.., a, b, c, d] = <[u8; 64]>::from(hash.finalize());
        Self { text, seed: u32::from_be_bytes([a, b, c, d]) % SEEDS }
    }

    /// The generator's name and its arguments. Each `retry` takes the next seed.
    pub(super) fn words(&self, retry: u32) -> Option<Vec<String>> {
        static SEED: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"\{seed(:[0-9]+)?\}").expect("it is tested"));
        let seed = (self.seed.wrapping_add(retry) % SEEDS).to_string();
        // Python's splitting knows no comments. A NUL, which no argument can hold, hides each `#`.
        let words = shlex::split(&self.text.replace('#', "\0"))?;
        let fill = |word: &String| {
            SEED.replace_all(word, &seed).replace("{name}", STEM).replace('\0', "#")
        };
        Some(words.iter().map(fill).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seed_depends_on_the_salt_the_count_and_the_inner_spaces() {
        let cases = [
            ("g.py {seed}", "", None, "g.py|522329072"),
            (" g.py  {seed} ", "", None, "g.py|2040774729"),
            ("g.py -s={seed:7} {name}.in", "salt", None, "g.py|-s=306060800|testcase.in"),
            ("g.py {seed} {count}", "", Some(1), "g.py|191425195|1"),
            ("g.py {seed} {count}", "salt", Some(-2), "g.py|620548326|-2"),
            ("g.py 'a b' #. {count}", "", None, "g.py|a b|#.|{count}"),
        ];
        for (text, salt, count, words) in cases {
            assert_eq!(Command::new(text, salt, count).words(0).unwrap().join("|"), words);
        }
    }
}
