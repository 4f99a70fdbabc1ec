//! What Java needs to know about a source: the name of its file, and the class to start.

use std::collections::BTreeMap;
use std::path::Path;

use super::class_file::Class;
use crate::source::tokens;

/// The top-level type to name the file after: the public one, as `javac` demands, or else the one
/// that the file was `sent_as`.
pub(crate) fn file_stem(source: &[u8], sent_as: &str) -> Option<String> {
    let source = String::from_utf8_lossy(source);
    let mut tokens = tokens(&source).into_iter();
    let mut depth = 0;
    let mut is_public = false;
    let mut stem = None;
    while let Some(token) = tokens.next() {
        match token {
            "{" | "(" => depth += 1,
            "}" | ")" => depth -= 1,
            _ if depth != 0 => {}
            "public" => is_public = true,
            // A method outside any class makes the whole file one class, and these its members.
            "void" => return None,
            "class" | "interface" | "enum" | "record" => {
                let name = tokens.next().filter(|name| name.len() < 200)?;
                if is_public || stem.is_none() && name == sent_as {
                    stem = Some(name);
                }
                is_public = false;
            }
            _ => {}
        }
    }
    stem.map(str::to_owned)
}

/// The compiled class in `folder` that can be started, with its package. Of several, the sender's
/// `entry_point` wins, then the one named after the file `stem`, and those of a library come last.
pub(crate) fn main_class(
    folder: &Path,
    entry_point: Option<&str>,
    stem: &str,
    is_library: impl Fn(&str) -> bool,
) -> Option<String> {
    let mut classes = BTreeMap::new();
    for entry in walkdir::WalkDir::new(folder).into_iter().flatten() {
        let name = entry.path().strip_prefix(folder).ok().and_then(Path::to_str);
        if let Some(name) = name.and_then(|name| name.strip_suffix(".class"))
            && let Some(class) = std::fs::read(entry.path()).ok().as_deref().and_then(Class::parse)
        {
            classes.insert(name.to_owned(), class);
        }
    }
    // A `main` may be inherited. Class files that came ready-made could name each other in a circle.
    let has_main = |class: &Class| {
        let ancestors = std::iter::successors(Some(class), |class| classes.get(&class.parent));
        ancestors.take(classes.len()).any(|class| class.has_main)
    };
    let kotlin_class = format!("{stem}Kt");
    let candidates = classes.iter().filter(|(_, class)| has_main(class));
    let (name, _) = candidates.min_by_key(|(name, class)| {
        let simple = name.rsplit('/').next().unwrap_or_default();
        let is_named_like_file = simple == stem || simple.eq_ignore_ascii_case(&kotlin_class);
        let outer = name.split('$').next().unwrap_or_default();
        let is_nested = outer != *name;
        let is_entry_point = entry_point
            .is_some_and(|entry_point| [simple, &name.replace('/', ".")].contains(&entry_point));
        (
            !is_entry_point,
            !is_named_like_file,
            is_library(outer),
            simple != "Main",
            is_nested,
            !class.has_main,
        )
    })?;
    Some(name.replace('/', "."))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stem(source: &str) -> Option<String> {
        file_stem(source.as_bytes(), "Sent")
    }

    #[test]
    fn only_a_real_top_level_declaration_names_the_file() {
        let decoys = r#"/* public class A */ class B { public class C {} char c = '{'; String s = "}"; } // public class D"#;
        assert_eq!(stem(decoys), None);
        let source = format!("{decoys}\n@Uses(Sent.class) public final class Lösung<T> {{}}");
        assert_eq!(stem(&source).as_deref(), Some("Lösung"));
    }

    #[test]
    fn without_a_public_class_the_file_keeps_the_name_of_one_of_its_own() {
        assert_eq!(stem("class A {} class Sent {} class B {}").as_deref(), Some("Sent"));
        assert_eq!(stem("class Sent {} public class B {}").as_deref(), Some("B"));
    }

    #[test]
    fn the_members_of_a_file_without_a_class_do_not_name_it() {
        assert_eq!(stem("public record Edge(int to) {} void main() {}"), None);
        assert_eq!(stem("public static void main() {} class Sent {}"), None);
    }
}
