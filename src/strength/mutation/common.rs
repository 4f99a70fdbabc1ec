//! The mutations that C, C++ and Python have in common.

use std::collections::{HashMap, HashSet};

use tree_sitter::Node;

use super::{Change, Mutation, Switch, Syntax};

/// From this on, a number is a size or an "infinity", and no offset.
const LARGE: f64 = 100.0;

/// Calls whose result is forgotten with no word from the compiler.
const FORGETTABLE: [&str; 9] = [
    "sort",
    "stable_sort",
    "reverse",
    "clear",
    "memset",
    "fill",
    "swap",
    "assign",
    "setrecursionlimit",
];

/// In the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Mistake {
    Comparison,
    SpecialCase,
    NarrowerType,
    Modulus,
    SmallerConstant,
    OffByOne,
    Other,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy)]
pub(super) enum Usage {
    Value,
    Truth,
    Discarded,
}

pub(super) struct Mutator<'a> {
    pub syntax: Syntax,
    pub source: &'a str,
    /// While in C code that is run, and not worked out by the compiler: where the outermost
    /// declaration begins.
    pub declaration: Option<usize>,
    words: HashMap<&'a str, usize>,
    found: Vec<(Mistake, Mutation)>,
}

impl<'a> Mutator<'a> {
    pub(super) fn new(syntax: Syntax, source: &'a str) -> Self {
        let mut words = HashMap::new();
        for word in source.split(|c: char| !c.is_alphanumeric() && c != '_') {
            *words.entry(word).or_default() += 1;
        }
        Self { syntax, source, declaration: None, words, found: Vec::new() }
    }

    pub(super) fn finish(self) -> Vec<Mutation> {
        let mut texts = HashSet::from([self.source.to_owned()]);
        let mut so_far = HashMap::new();
        let mut ranked = Vec::new();
        for (mistake, mutation) in self.found {
            if texts.insert(mutation.apply(self.source)) {
                let earlier = so_far.entry(mistake).or_insert(0);
                ranked.push(((*earlier, mistake), mutation));
                *earlier += 1;
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, mutation)| mutation).collect()
    }

    pub(super) fn text(&self, node: Node) -> &'a str {
        &self.source[node.byte_range()]
    }

    /// Whether `name` is mentioned just once, as a library's function that is never called is.
    pub(super) fn is_unused(&self, name: &str) -> bool {
        self.words.get(name) == Some(&1)
    }

    pub(super) fn add(&mut self, mistake: Mistake, mut changes: Vec<Change>) {
        changes.sort_by_key(|change| change.range.start);
        changes.dedup();
        self.found.push((mistake, Mutation { changes, switch: None }));
    }

    /// Puts `text` in place of `part`, which lies in the expression `whole`.
    pub(super) fn replace(
        &mut self,
        mistake: Mistake,
        whole: (Node, Usage),
        part: Node,
        text: &str,
    ) {
        let (whole, usage) = whole;
        let cast = match usage {
            Usage::Value => "",
            Usage::Truth => "!!",
            Usage::Discarded => "(void)",
        };
        // A switch repeats the changed expression, and must move no line.
        let declaration = self.declaration.filter(|_| {
            !text.contains('\n') && (whole == part || !self.text(whole).contains('\n'))
        });
        let switch = declaration.map(|declaration| Switch {
            expression: whole.byte_range(),
            cast,
            declaration,
        });
        let changes = vec![Change { range: part.byte_range(), text: text.into() }];
        self.found.push((mistake, Mutation { changes, switch }));
    }

    pub(super) fn replace_value(&mut self, mistake: Mistake, node: Node, text: &str) {
        self.replace(mistake, (node, Usage::Value), node, text);
    }

    /// `node` is `left operator right`.
    pub(super) fn binary(&mut self, node: Node, [left, operator, right]: [Node; 3]) {
        let (truth, value) = ((node, Usage::Truth), (node, Usage::Value));
        let others: &[&str] = match self.text(operator) {
            "<" => &["<="],
            "<=" => &["<"],
            ">" => &[">="],
            ">=" => &[">"],
            "==" => &["<=", ">="],
            "!=" => &["<", ">"],
            _ => &[],
        };
        for other in others {
            self.replace(Mistake::Comparison, truth, operator, other);
        }
        match self.text(operator) {
            "&&" | "||" | "and" | "or" => {
                for kept in [left, right] {
                    self.replace(Mistake::SpecialCase, truth, node, self.text(kept));
                }
            }
            "%" if !left.kind().contains("string") => {
                self.replace_value(Mistake::Modulus, node, self.text(left));
            }
            "+" | "-" if self.text(right) == "1" => {
                self.replace_value(Mistake::OffByOne, node, self.text(left));
            }
            // As in `(a - b + MOD) % MOD`.
            "+" if self.is_modulus_around(node, right) => {
                self.replace_value(Mistake::Modulus, node, self.text(left));
            }
            "+" => self.replace(Mistake::Other, value, operator, "-"),
            "-" | "*" => self.replace(Mistake::Other, value, operator, "+"),
            _ => {}
        }
    }

    fn is_modulus_around(&self, sum: Node, term: Node) -> bool {
        let after = self.source[sum.end_byte()..].trim_start_matches([' ', ')']);
        after.strip_prefix('%').is_some_and(|rest| rest.trim_start().starts_with(self.text(term)))
    }

    /// The branch that `condition` guards is never taken; or, if there is another, always.
    pub(super) fn special_case(&mut self, condition: Node, has_alternative: bool) {
        let [never, always] = match self.syntax {
            Syntax::C => ["0", "1"],
            Syntax::Cpp => ["false", "true"],
            Syntax::Python => ["False", "True"],
        };
        self.replace(Mistake::SpecialCase, (condition, Usage::Truth), condition, never);
        if has_alternative {
            self.replace(Mistake::SpecialCase, (condition, Usage::Truth), condition, always);
        }
    }

    /// A literal. Unless it `may_be_offset`, it is changed only if it is large.
    pub(super) fn number(&mut self, node: Node, may_be_offset: bool) {
        let text = self.text(node);
        for smaller in smaller_numbers(text) {
            self.replace_value(Mistake::SmallerConstant, node, &smaller);
        }
        if let Ok(number) = text.parse::<i64>()
            && may_be_offset
            && (number as f64) < LARGE
        {
            self.replace_value(Mistake::OffByOne, node, &(number + 1).to_string());
            if number > 0 {
                self.replace_value(Mistake::OffByOne, node, &(number - 1).to_string());
            }
        }
    }

    /// `node` calls `function`, perhaps as a method, with `arguments`.
    pub(super) fn call(&mut self, node: Node, function: &str, arguments: &[Node]) {
        let name = function.rsplit(['.', ':', '>']).next().unwrap_or(function);
        match (name, arguments) {
            ("abs" | "llabs" | "labs" | "fabs", [_]) | ("min" | "max", [_, _]) => {
                for &kept in arguments.iter().filter(|kept| kept.kind() != "keyword_argument") {
                    let text = self.text(kept);
                    let is_one_term =
                        !kept.kind().contains("binary") && !kept.kind().contains("conditional");
                    let text = if is_one_term { text.into() } else { format!("({text})") };
                    self.replace_value(Mistake::SpecialCase, node, &text);
                }
            }
            _ if FORGETTABLE.contains(&name) => self.drop_statement(Mistake::Other, node),
            _ => {}
        }
    }

    /// Leaves out `expression`, if it is a statement of its own.
    pub(super) fn drop_statement(&mut self, mistake: Mistake, expression: Node) {
        if expression.parent().is_some_and(|parent| parent.kind() == "expression_statement") {
            let nothing = if self.syntax == Syntax::Python { "pass" } else { "" };
            self.replace(mistake, (expression, Usage::Discarded), expression, nothing);
        }
    }
}

/// The children of `node` that are no punctuation or comment.
pub(super) fn parts(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).filter(|child| child.kind() != "comment").collect()
}

/// The three children of `node`, if it is `left operator right`.
pub(super) fn operands(node: Node) -> Option<[Node; 3]> {
    node.children(&mut node.walk()).collect::<Vec<_>>().try_into().ok()
}

/// Visits `root` and all below it in the order of the source, but for what is below a node for which
/// `visit` says false. A long expression makes a deep tree, so this does not recurse.
pub(super) fn walk<'t>(root: Node<'t>, mut visit: impl FnMut(Node<'t>) -> bool) {
    let mut waiting = vec![root];
    while let Some(node) = waiting.pop() {
        if visit(node) {
            waiting.extend(parts(node).into_iter().rev());
        }
    }
}

/// What somebody who misjudged the bounds would write in place of a large literal.
pub(super) fn smaller_numbers(literal: &str) -> Vec<String> {
    let plain = literal.replace(['\'', '_'], "").to_lowercase();
    let digits = plain.trim_end_matches(['u', 'l']);
    let value = match digits.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).ok().map(|value| value as f64),
        None => digits.parse::<f64>().ok(),
    };
    let smaller = match value.unwrap_or(0.0) {
        ..LARGE => vec![],
        value @ ..1e8 => vec![value / 10.0, value / 2.0],
        ..1e10 => vec![1e6],
        value => vec![1e9, (value / 1e3).min(1e15)],
    };
    // The new literal keeps the type of the old one.
    let suffix = match &plain[digits.len()..] {
        "" if !digits.starts_with("0x") && digits.contains(['.', 'e']) => ".0",
        suffix => &literal[literal.len() - suffix.len()..],
    };
    smaller.into_iter().map(|value| format!("{}{suffix}", value as u64)).collect()
}
