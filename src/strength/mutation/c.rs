//! The mutations of a C or C++ source.

use std::ops::Range;
use std::sync::LazyLock;

use regex_lite::Regex;
use tree_sitter::Node;

use super::Change;
use super::common::{Mistake, Mutator, Usage, operands, parts, smaller_numbers, walk};

const WIDE_TYPES: [&str; 10] = [
    "long long",
    "long long int",
    "long",
    "long int",
    "unsigned long long",
    "unsigned long long int",
    "int64_t",
    "uint64_t",
    "std::int64_t",
    "std::uint64_t",
];

/// Each builds anew, so a source with many wide variables has only its first narrowed one by one.
const MOST_NARROWED: usize = 8;

/// What the compiler works out, so that it cannot be chosen at run time.
const COMPILED_AWAY: [&str; 7] = [
    "array_declarator",
    "template_argument_list",
    "enumerator",
    "bitfield_clause",
    "optional_parameter_declaration",
    "optional_type_parameter_declaration",
    "sizeof_expression",
];

pub(super) fn mutate(mutator: &mut Mutator, root: Node) {
    let mut types = Vec::new();
    let mut aliases = Vec::new();
    let mut formats = Vec::new();
    walk(root, |node| {
        if is_left_alone(mutator, node) {
            return false;
        }
        if let Some(site) = wide_type(mutator, node, &mut aliases) {
            types.push(site);
            return false;
        }
        formats.extend(wide_formats(mutator, node));
        visit(mutator, node)
    });
    narrow(mutator, &types, &formats);
}

/// What is not understood, is never run, or has no bearing on the output.
fn is_left_alone(mutator: &Mutator, node: Node) -> bool {
    let text = mutator.text(node);
    match node.kind() {
        "ERROR" | "static_assert_declaration" | "preproc_call" | "attribute_specifier" => true,
        "expression_statement" => {
            let text = text.trim_start_matches("std::");
            ["assert", "cerr", "cin.tie", "cout.tie", "ios"]
                .iter()
                .any(|start| text.starts_with(start))
        }
        "function_definition" => {
            let name = declared_name(mutator, node).unwrap_or("main");
            // In a source without `main`, it may be the grader that calls it.
            let is_member = node.parent().is_some_and(|it| it.kind() == "field_declaration_list");
            name != "main" && mutator.is_unused(name) && (is_member || mutator.is_unused("main"))
        }
        _ => false,
    }
}

/// Says whether to go on to what `node` holds.
fn visit(mutator: &mut Mutator, node: Node) -> bool {
    let field = |name| node.child_by_field_name(name);
    let kind = node.kind();
    if kind == "preproc_def" {
        let Some(value) = field("value") else { return false };
        let number =
            mutator.text(value).split([' ', '\t', '\r', '/', '+']).next().unwrap_or_default();
        let range = value.start_byte()..value.start_byte() + number.len();
        for text in smaller_numbers(number) {
            mutator.add(Mistake::SmallerConstant, vec![Change { range: range.clone(), text }]);
        }
        return false;
    }
    let is_candidate = kind.ends_with("_expression") || kind.ends_with("_statement");
    if !is_candidate && !["number_literal", "identifier"].contains(&kind) {
        return true;
    }
    mutator.declaration = declaration_if_run(mutator, node);
    let is_run = mutator.declaration.is_some();
    match kind {
        "number_literal" => {
            // `x + 1` has a mutation of its own.
            let before = mutator.source[..node.start_byte()].trim_end();
            let is_term = mutator.text(node) == "1" && before.ends_with(['+', '-']);
            mutator.number(node, is_run && !is_term);
        }
        "identifier" => match mutator.text(node) {
            "LLONG_MAX" | "LONG_MAX" | "INT64_MAX" => smaller(mutator, node, "2147483647LL"),
            "LLONG_MIN" | "LONG_MIN" | "INT64_MIN" => smaller(mutator, node, "(-2147483647LL)"),
            "INT_MAX" => smaller(mutator, node, "1000000"),
            "INT_MIN" => smaller(mutator, node, "(-1000000)"),
            _ => {}
        },
        "binary_expression" => {
            let Some([left, operator, right]) = operands(node) else { return true };
            if let ("<<", "number_literal", Ok(exponent @ 8..)) =
                (operator.kind(), left.kind(), mutator.text(right).parse::<u32>())
            {
                smaller(
                    mutator,
                    right,
                    &(if exponent > 31 { 30 } else { exponent - 2 }).to_string(),
                );
                return false;
            }
            if is_run && !node.has_error() {
                mutator.binary(node, [left, operator, right]);
                shorten_loop(mutator, node, [left, operator, right]);
            }
        }
        _ if !is_run || node.has_error() && kind != "if_statement" => {}
        "if_statement" | "conditional_expression" => {
            if let Some(condition) = field("condition").and_then(plain_condition) {
                mutator.special_case(condition, field("alternative").is_some());
            }
        }
        "assignment_expression" if field("operator").is_some_and(|it| it.kind() == "%=") => {
            mutator.drop_statement(Mistake::Modulus, node);
        }
        "call_expression" => {
            let (Some(function), Some(arguments)) = (field("function"), field("arguments")) else {
                return true;
            };
            let function = mutator.text(function);
            if function.contains("numeric_limits") && function.ends_with("max") {
                smaller(mutator, node, "1000000");
            }
            mutator.call(node, function, &parts(arguments));
        }
        _ => {}
    }
    true
}

fn smaller(mutator: &mut Mutator, node: Node, text: &str) {
    mutator.replace_value(Mistake::SmallerConstant, node, text);
}

/// Has a loop over `i < n` end one round early.
fn shorten_loop(mutator: &mut Mutator, node: Node, [_, operator, end]: [Node; 3]) {
    if operator.kind() == "<"
        && node.parent().is_some_and(|parent| parent.kind() == "for_statement")
    {
        let earlier = format!("{} - 1", mutator.text(end));
        mutator.replace(Mistake::OffByOne, (node, Usage::Truth), end, &earlier);
    }
}

/// The expression within the parentheses of an `if`, unless something is declared there.
fn plain_condition(condition: Node) -> Option<Node> {
    let inner = match (condition.kind(), &parts(condition)[..]) {
        ("condition_clause" | "parenthesized_expression", [inner]) => *inner,
        ("condition_clause", _) => return None,
        _ => condition,
    };
    (inner.kind() != "declaration" && !inner.has_error()).then_some(inner)
}

/// Where the outermost declaration around `node` begins, if `node` is worked out at run time.
fn declaration_if_run(mutator: &Mutator, node: Node) -> Option<usize> {
    let mut is_in_function = false;
    let mut inner = node;
    while let Some(outer) = inner.parent() {
        let kind = outer.kind();
        let has_word = |word| parts(outer).into_iter().any(|part| mutator.text(part) == word);
        let is_constant = match kind {
            "case_statement" => outer.child_by_field_name("value") == Some(inner),
            "function_definition" => has_word("constexpr") || has_word("consteval"),
            // A constant with no variable in it may be the size of an array.
            "declaration" => {
                let value = inner.child_by_field_name("value").map_or("", |it| mutator.text(it));
                let is_fixed = !value.contains(|c: char| c.is_lowercase() && c != 'e');
                has_word("constexpr") || has_word("static") || has_word("const") && is_fixed
            }
            _ => COMPILED_AWAY.contains(&kind),
        };
        if is_constant {
            return None;
        }
        if is_in_function
            && (kind == "translation_unit" || kind.starts_with("preproc_"))
            && !is_within_function(outer)
        {
            return Some(inner.start_byte());
        }
        is_in_function |= kind == "function_definition";
        inner = outer;
    }
    None
}

fn is_within_function(node: Node) -> bool {
    std::iter::successors(node.parent(), Node::parent).any(|it| it.kind() == "function_definition")
}

/// A mention of a type that could be narrower.
struct WideType<'a> {
    change: Change,
    /// The variables and functions that are declared with it.
    names: Vec<&'a str>,
    /// It gives the type another name, such as `ll`.
    is_alias: bool,
    /// It is such a name.
    is_use_of_alias: bool,
}

/// A conversion for a wide type in a call of `scanf` or `printf`.
struct WideFormat<'a> {
    change: Change,
    /// The variable that it reads or prints.
    name: &'a str,
}

fn wide_type<'a>(
    mutator: &Mutator<'a>,
    node: Node,
    aliases: &mut Vec<&'a str>,
) -> Option<WideType<'a>> {
    let mut range = node.byte_range();
    let mut alias = None;
    match node.kind() {
        "preproc_def" => {
            let value = node.child_by_field_name("value")?;
            let words = mutator.text(value).split('/').next()?.trim_end();
            range = value.start_byte()..value.start_byte() + words.len();
            alias = node.child_by_field_name("name");
        }
        "sized_type_specifier" | "primitive_type" | "type_identifier" | "qualified_identifier" => {
            let parent = node.parent()?;
            if parent.kind() == "type_definition" {
                alias = parent.child_by_field_name("declarator");
                if alias == Some(node) {
                    return None;
                }
            } else if parent.kind() == "alias_declaration" {
                return None;
            } else if let Some(outer) =
                parent.parent().filter(|it| it.kind() == "alias_declaration")
            {
                alias = outer.child_by_field_name("name");
            }
        }
        _ => return None,
    }
    let words = mutator.source[range.clone()].split_whitespace().collect::<Vec<_>>().join(" ");
    let is_use_of_alias = words != "int" && aliases.contains(&&*words);
    let narrower = match &*words {
        "__int128" | "__int128_t" => "long long",
        "long double" => "double",
        "double" => "float",
        wide if WIDE_TYPES.contains(&wide) || is_use_of_alias => "int",
        _ => return None,
    };
    aliases.extend(alias.filter(|_| narrower == "int").map(|alias| mutator.text(alias)));
    let parent = node.parent()?;
    let declarators =
        parent.children_by_field_name("declarator", &mut parent.walk()).collect::<Vec<_>>();
    let names = declarators.into_iter().filter_map(|it| first_name(mutator, it)).collect();
    let change = Change { range, text: narrower.into() };
    Some(WideType { change, names, is_alias: alias.is_some(), is_use_of_alias })
}

fn wide_formats<'a>(mutator: &Mutator<'a>, call: Node) -> Vec<WideFormat<'a>> {
    static CONVERSION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"%%|%[-+ #0-9.]*(l*|L|I64)[a-zA-Z\[]").expect("the pattern is tested")
    });
    let function = call.child_by_field_name("function").map_or("", |it| mutator.text(it));
    let arguments = call.child_by_field_name("arguments").map(parts).unwrap_or_default();
    let mut arguments = arguments.into_iter().skip_while(|it| it.kind() != "string_literal");
    let is_formatted = function.ends_with("scanf") || function.ends_with("printf");
    let Some(format) = arguments.next().filter(|_| is_formatted) else { return Vec::new() };
    let conversions =
        CONVERSION.captures_iter(mutator.text(format)).filter_map(|found| found.get(1));
    let mut formats = Vec::new();
    for (length, argument) in conversions.zip(arguments).filter(|(length, _)| !length.is_empty()) {
        let Range { start, end } = length.range();
        let range = format.start_byte() + start..format.start_byte() + end;
        let text = if length.as_str() == "L" { "l" } else { "" };
        let name = first_name(mutator, argument).unwrap_or_default();
        formats.push(WideFormat { change: Change { range, text: text.into() }, name });
    }
    formats
}

/// Narrows all 64-bit integers at once, and then each type that is not an alias by itself.
fn narrow(mutator: &mut Mutator, types: &[WideType], formats: &[WideFormat]) {
    let is_integer = |format: &&WideFormat| {
        mutator.source[format.change.range.end..].starts_with(['d', 'i', 'u'])
    };
    let integers = types.iter().filter(|it| it.change.text == "int" && !it.is_use_of_alias);
    let mut all: Vec<_> = integers.map(|it| it.change.clone()).collect();
    if !all.is_empty() {
        all.extend(formats.iter().filter(is_integer).map(|format| format.change.clone()));
        mutator.add(Mistake::NarrowerType, all);
    }
    let alone = types.iter().filter(|it| !it.is_alias || it.change.text != "int");
    for WideType { change, names, .. } in alone.take(MOST_NARROWED) {
        let own = formats.iter().filter(|format| names.contains(&format.name));
        let changes = own.map(|format| format.change.clone()).chain([change.clone()]);
        mutator.add(Mistake::NarrowerType, changes.collect());
    }
}

fn declared_name<'a>(mutator: &Mutator<'a>, function: Node) -> Option<&'a str> {
    let declarator =
        function.child_by_field_name("declarator")?.child_by_field_name("declarator")?;
    declarator.kind().ends_with("identifier").then(|| mutator.text(declarator))
}

fn first_name<'a>(mutator: &Mutator<'a>, node: Node) -> Option<&'a str> {
    let mut words = mutator.text(node).split(|c: char| !c.is_alphanumeric() && c != '_');
    words.find(|word| !word.is_empty())
}
