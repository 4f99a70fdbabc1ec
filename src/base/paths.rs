//! Relative paths as lists of names, whichever system wrote them.

/// The parts of a path that any system wrote. There are none if it leaves its folder.
pub(crate) fn split_path(path: &str) -> Option<Vec<String>> {
    let has_drive =
        matches!(path.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic());
    if path.starts_with(['/', '\\']) || has_drive {
        return None;
    }
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part.to_owned()),
        }
    }
    Some(parts)
}

/// How many parts two paths have in common, from the top.
pub(crate) fn shared_depth(a: &[String], b: &[String]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// The longest path that all of `paths` begin with.
pub(crate) fn shared_start<'a>(paths: impl Iterator<Item = &'a [String]>) -> &'a [String] {
    paths.reduce(|shared, path| &shared[..shared_depth(shared, path)]).unwrap_or_default()
}
