//! The mutations of a Python source.

use tree_sitter::Node;

use super::common::{Mistake, Mutator, operands, parts, walk};

pub(super) fn mutate(mutator: &mut Mutator, root: Node) {
    walk(root, |node| visit(mutator, node));
}

/// Says whether to go on to what `node` holds.
fn visit(mutator: &mut Mutator, node: Node) -> bool {
    let field = |name| node.child_by_field_name(name);
    let text = mutator.text(node);
    match node.kind() {
        "ERROR" | "assert_statement" | "decorator" | "type" => return false,
        "function_definition" => {
            let name = field("name").map_or("", |name| mutator.text(name));
            return name.starts_with("__") || !mutator.is_unused(name);
        }
        "if_statement" | "elif_clause" => {
            if let Some(condition) = field("condition").filter(|_| !text.starts_with("if __name__"))
            {
                mutator.special_case(condition, field("alternative").is_some());
            }
        }
        "conditional_expression" => {
            if let [_, condition, _] = parts(node)[..] {
                mutator.special_case(condition, true);
            }
        }
        "comparison_operator" if text.starts_with("__name__") => return false,
        "comparison_operator" | "boolean_operator" | "binary_operator" => {
            let Some([left, operator, right]) = operands(node) else { return true };
            match (mutator.text(operator), mutator.text(right).parse::<u32>()) {
                ("**" | "<<", Ok(exponent @ 4..)) => {
                    for smaller in [exponent / 2, exponent - 1] {
                        mutator.replace_value(
                            Mistake::SmallerConstant,
                            right,
                            &smaller.to_string(),
                        );
                    }
                    return false;
                }
                // A float has only 53 bits.
                ("//", _) => {
                    let by_float = format!("int({} / {})", mutator.text(left), mutator.text(right));
                    mutator.replace_value(Mistake::NarrowerType, node, &by_float);
                }
                _ => mutator.binary(node, [left, operator, right]),
            }
        }
        "augmented_assignment" if field("operator").is_some_and(|it| it.kind() == "%=") => {
            mutator.drop_statement(Mistake::Modulus, node);
        }
        "integer" | "float" => mutator.number(node, true),
        "attribute" if ["math.inf", "sys.maxsize"].contains(&text) => {
            smaller_infinity(mutator, node)
        }
        "call" => {
            if let (Some(function), Some(arguments)) = (field("function"), field("arguments"))
                && arguments.kind() == "argument_list"
            {
                call(mutator, node, function, &parts(arguments));
            }
        }
        _ => {}
    }
    true
}

fn call(mutator: &mut Mutator, node: Node, function: Node, arguments: &[Node]) {
    match (mutator.text(function), arguments) {
        ("float", [word]) if mutator.text(*word).to_lowercase().get(1..4) == Some("inf") => {
            smaller_infinity(mutator, node);
        }
        ("range", [end] | [_, end]) => {
            let earlier = format!("{} - 1", mutator.text(*end));
            mutator.replace_value(Mistake::OffByOne, *end, &earlier);
        }
        ("sorted" | "set", [_]) => mutator.replace_value(Mistake::Other, function, "list"),
        (function, _) => mutator.call(node, function, arguments),
    }
}

fn smaller_infinity(mutator: &mut Mutator, node: Node) {
    for smaller in ["10**9", "10**6"] {
        mutator.replace_value(Mistake::SmallerConstant, node, smaller);
    }
}
