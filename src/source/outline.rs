//! What a source says of other files: enough to tell which of them make one program.
//!
//! This is no parser. It is asked only where somebody has sent several files together.

use std::collections::HashSet;

use super::tokens::{is_in_word, tokens};
use super::{Syntax, python};

/// What one source offers to other files, and what it wants of them.
#[derive(Default)]
pub(crate) struct Code<'a> {
    /// It has a `main`, or does something when it is run.
    pub starts: bool,
    /// The files, modules and packages that it names.
    pub imports: Vec<&'a str>,
    /// Its names that other files can use without importing it.
    pub provides: Vec<&'a str>,
    /// Its names that no other file of the program may define too.
    pub claims: Vec<String>,
    /// These are the source's words and signs.
    tokens: Vec<&'a str>,
    /// The names that it defines, be it for itself alone.
    defines: HashSet<&'a str>,
}

impl<'a> Code<'a> {
    /// The names that it uses and does not define.
    pub(crate) fn needs(&self) -> HashSet<&'a str> {
        self.tokens.iter().copied().filter(|it| is_name(it) && !self.defines.contains(it)).collect()
    }

    pub(crate) fn scan(text: &'a str, syntax: Syntax) -> Self {
        match syntax {
            Syntax::C => {
                let tokens = tokens(text);
                let code = c_functions(&tokens);
                Self { imports: includes(text), tokens, ..code }
            }
            Syntax::Java | Syntax::Kotlin | Syntax::CSharp | Syntax::Go => {
                let tokens = tokens(text);
                let code = declarations(&tokens);
                Self { tokens, ..code }
            }
            Syntax::Rust => Self {
                starts: text.contains("fn main"),
                imports: after_keyword(text, &["mod ", "pub mod "]).map(first_word).collect(),
                ..Self::default()
            },
            Syntax::Python => Self {
                starts: text.lines().any(is_python_statement),
                imports: python::imports(text),
                ..Self::default()
            },
            Syntax::Pascal => pascal(text),
            Syntax::Haskell => Self {
                starts: text.lines().any(|line| first_word(line) == "main"),
                imports: after_keyword(text, &["import qualified ", "import "])
                    .map(first_word)
                    .collect(),
                ..Self::default()
            },
            Syntax::Script => Self { imports: quoted_imports(text), ..Self::default() },
        }
    }
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

pub(super) fn first_word(text: &str) -> &str {
    text.split(|c| !is_in_word(c)).next().unwrap_or_default()
}

/// The rest of each line that begins with one of `keywords`.
fn after_keyword<'a>(text: &'a str, keywords: &[&str]) -> impl Iterator<Item = &'a str> {
    let rest = |line: &'a str| keywords.iter().find_map(|it| line.trim_start().strip_prefix(it));
    text.lines().filter_map(rest).map(str::trim_start)
}

/// The files that a source in C or C++ includes, as it names them.
pub(crate) fn includes(text: &str) -> Vec<&str> {
    let directives = after_keyword(text, &["#"]).filter_map(|line| line.strip_prefix("include"));
    directives.filter_map(|rest| rest.split(['"', '<', '>']).nth(1)).collect()
}

fn c_functions<'a>(tokens: &[&'a str]) -> Code<'a> {
    let mut code = Code::default();
    let mut depth = 0_usize;
    let mut begin = 0;
    for (at, &token) in tokens.iter().enumerate() {
        let head = &tokens[begin..at];
        match token {
            "{" if depth == 0 && (head.contains(&"namespace") || head == ["extern"]) => {}
            "{" => {
                if depth == 0 {
                    code.add_c_function(head);
                }
                depth += 1;
            }
            "}" => depth = depth.saturating_sub(1),
            ";" => {}
            _ => continue,
        }
        begin = at + 1;
    }
    code
}

impl<'a> Code<'a> {
    /// `head` is what stands before a brace at the top level, which may be a function's.
    fn add_c_function(&mut self, head: &[&'a str]) {
        let Some(bracket) = head.iter().position(|&token| token == "(") else { return };
        let is_private = head.iter().any(|token| ["static", "inline", "template"].contains(token));
        // Macros may stand before it, with brackets of their own.
        self.starts |= head.windows(2).any(|pair| pair == ["main", "("]);
        match head[..bracket] {
            [.., class, ":", ":", name] | [.., class, ":", ":", name @ "~", _] if !is_private => {
                self.provides.push(class);
                self.claims.push(format!("{class}::{name}"));
            }
            [.., name] if is_name(name) => {
                self.defines.insert(name);
                if !is_private {
                    self.provides.push(name);
                    self.claims.push(name.to_owned());
                }
            }
            _ => {}
        }
    }
}

/// For Java, Kotlin, C# and Go, where a keyword stands before each name that is defined.
fn declarations<'a>(tokens: &[&'a str]) -> Code<'a> {
    let mut code = Code::default();
    let mut depth = 0;
    // The types of C# lie one level down, in a namespace.
    let mut top = 0;
    let is_partial = tokens.contains(&"partial");
    for (at, pair) in tokens.windows(2).enumerate() {
        match *pair {
            ["{" | "(", _] => depth += 1,
            ["}" | ")", _] => depth -= 1,
            ["namespace", _] => top = 1,
            ["void" | "int" | "Task" | ">" | "fun" | "func", "main" | "Main"] => {
                code.starts |= tokens.get(at + 2) == Some(&"(");
            }
            ["val" | "var" | "const", _] if depth > 0 => {}
            [
                "class" | "interface" | "enum" | "record" | "struct" | "object" | "type" | "fun"
                | "func" | "val" | "var" | "const",
                name,
            ] if is_name(name) && name != "class" => {
                if !is_partial {
                    code.defines.insert(name);
                }
                if depth <= top {
                    code.provides.push(name);
                    code.claims.extend((!is_partial).then(|| name.to_owned()));
                }
            }
            _ => {}
        }
    }
    code
}

/// Whether the line does something at the top level, beyond defining a name.
fn is_python_statement(line: &str) -> bool {
    let word = first_word(line);
    let reads = line.contains("input(") || line.contains("stdin.read(");
    let is_call = line[word.len()..].starts_with('(');
    line.starts_with("if __name__") || !word.is_empty() && word != "def" && (is_call || reads)
}

fn pascal(text: &str) -> Code<'_> {
    let lower = text.to_ascii_lowercase();
    let mut code =
        Code { starts: after_keyword(&lower, &["unit "]).next().is_none(), ..Code::default() };
    for (keyword, end) in [("uses", ';'), ("{$i ", '}'), ("{$include ", '}')] {
        for (at, _) in lower.match_indices(keyword).take(100) {
            let list = text[at + keyword.len()..].split(end).next().unwrap_or_default();
            code.imports.extend(list.split(',').filter_map(|name| name.split_whitespace().next()));
        }
    }
    code
}

fn quoted_imports(text: &str) -> Vec<&str> {
    let names_a_file = |line: &&str| {
        ["require", "import", "include", "from", "load"].iter().any(|word| line.contains(word))
    };
    let quoted =
        text.lines().filter(names_a_file).filter_map(|line| line.split(['"', '\'']).nth(1));
    quoted.map(|path| path.trim_start_matches('/')).collect()
}
