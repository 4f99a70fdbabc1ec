//! What comes before `#include <bits/stdc++.h>` in a source, and whether it rules out the
//! precompiled header. Whatever is not understood does.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::source::without_comments;
use crate::toolchain::build::layout::File;

pub(crate) const HEADER: &str = "bits/stdc++.h";

/// A preamble that is longer is not looked into.
const LONGEST: usize = 16 << 10;

/// How a source can use the precompiled header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    /// The header is used at its `#include`. GCC declines by itself if a macro that is defined by then
    /// would matter.
    InPlace,
    /// Ahead of its first line. Standard headers may be included in any order and any number of
    /// times, and only `<cassert>`, which is read anew each time, heeds `NDEBUG` ([using.headers]).
    Ahead,
    /// Likewise, but the source says something of its own before the `#include`. That might compile
    /// only with the header ahead of it, so the compiler has to be asked first. See [`opening`].
    AheadIfSound,
}

/// `neighbours` are the files that `source` could include, if they are known.
pub(crate) fn route(source: &[u8], neighbours: Option<&[&File]>) -> Option<Route> {
    static FOR_GCC: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"#\s*(define|undef|ifn?def|if|elif|else|endif|pragma\s+(once|comment|warning))\b.*",
        )
    });
    static LOCAL: LazyLock<Regex> = LazyLock::new(|| pattern(r#"#\s*include\s*"(.+)""#));
    let mut before = opening(source)?;
    before.retain(|line| !includes_header(line));
    // With `-I.`, such a file could stand in for a standard header.
    let shadows = |file: &&File| {
        !file.name.contains('.') || file.name.starts_with("bits/") || is_c_header(&file.name)
    };
    if neighbours.is_some_and(|files| files.iter().any(shadows)) {
        return None;
    }
    let is_declarations = |name: &str| {
        neighbours.is_none_or(|files| {
            files.iter().any(|file| file.name == name && only_declares(&file.bytes))
        })
    };
    let may_follow = |line: &String| {
        is_standard(line) || LOCAL.captures(line).is_some_and(|name| is_declarations(&name[1]))
    };
    if before.is_empty() {
        Some(Route::InPlace)
    } else if before.iter().all(|line| is_standard(line) && line.starts_with('#')) {
        Some(Route::Ahead)
    } else if before.iter().all(may_follow) {
        Some(Route::AheadIfSound)
    } else {
        before.iter().all(|line| FOR_GCC.is_match(line)).then_some(Route::InPlace)
    }
}

/// The lines of `source` up to its last `#include` of the header, and with that. An earlier one may
/// stand in a conditional that is passed over.
pub(super) fn opening(source: &[u8]) -> Option<Vec<String>> {
    let last = memchr::memmem::rfind(source, HEADER.as_bytes()).filter(|&at| at < LONGEST)?;
    let mut lines = lines(&source[..source.len().min(last + HEADER.len() + 1)]);
    lines.truncate(lines.iter().rposition(|line| includes_header(line))? + 1);
    Some(lines)
}

fn includes_header(line: &str) -> bool {
    static INCLUDE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"#\s*include\s*[<"]bits/stdc\+\+\.h[>"]"#));
    INCLUDE.is_match(line)
}

/// Whether `line` means the same before and after the standard headers.
fn is_standard(line: &str) -> bool {
    static INCLUDE: LazyLock<Regex> = LazyLock::new(|| pattern(r"#\s*include\s*<(.+)>"));
    static OTHER: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"#\s*define\s+NDEBUG(\s+1)?|using\s+namespace\s+std\s*;"));
    match INCLUDE.captures(line) {
        Some(name) => {
            is_c_header(&name[1])
                || name[1].bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_')
        }
        None => OTHER.is_match(line),
    }
}

fn is_c_header(name: &str) -> bool {
    let stems = [
        "assert", "ctype", "float", "limits", "math", "stdint", "stdio", "stdlib", "string", "time",
    ];
    name.strip_suffix(".h").is_some_and(|stem| stems.contains(&stem))
}

/// Whether a header is like a grader's: standard includes and prototypes, perhaps inside a guard.
fn only_declares(header: &[u8]) -> bool {
    static GUARD: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"#\s*(pragma\s+once|(ifndef|define)\s+[A-Z][A-Z0-9_]*_H(PP)?_*|endif)")
    });
    // No bodies, strings or reserved names, and nothing that a library template could come to call.
    static PROTOTYPES: LazyLock<Regex> = LazyLock::new(|| pattern(r"[\w\s:<>,()\[\]*&;]*"));
    let is_prototypes = |line: &str| {
        let mut words = line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        PROTOTYPES.is_match(line)
            && !words.any(|word| word.starts_with('_') || ["operator", "template"].contains(&word))
    };
    header.len() <= LONGEST
        && lines(header)
            .iter()
            .all(|line| is_standard(line) || GUARD.is_match(line) || is_prototypes(line))
}

/// The lines of `text` as the preprocessor sees them: spliced, without comments, trimmed, none empty.
fn lines(text: &[u8]) -> Vec<String> {
    static SPLICE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\\[ \t\f\v]*\n").expect("the pattern is tested"));
    let text = String::from_utf8_lossy(text).replace("\r\n", "\n").replace('\r', "\n");
    let text = SPLICE.replace_all(text.trim_start_matches('\u{feff}'), "");
    let text = without_comments(&text);
    text.lines().map(str::trim_ascii).filter(|line| !line.is_empty()).map(String::from).collect()
}

/// `whole`, to match a whole line.
fn pattern(whole: &str) -> Regex {
    Regex::new(&format!("^(?:{whole})$")).expect("the pattern is tested")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(before: &str, (name, header): (&str, &str)) -> Option<Route> {
        let file = File { name: name.into(), bytes: header.into(), is_source: false };
        route(
            format!("{before}#include <bits/stdc++.h>\nint main() {{}}").as_bytes(),
            Some(&[&file]),
        )
    }

    #[test]
    fn only_what_cannot_change_the_header_may_come_before_it() {
        let cases: [(_, &[&str]); 4] = [
            (
                Some(Route::InPlace),
                &[
                    "",
                    "\n  ",
                    "// by é\n/* a\n * b **/\n",
                    "#define S \"/*\"\n",
                    "#ifndef LOCAL\n",
                    "#define _GLIBCXX_DEBUG\n",
                ],
            ),
            (
                Some(Route::Ahead),
                &["#define NDEBUG\n", "#include <vector> // a\n#include<math.h>\n"],
            ),
            (Some(Route::AheadIfSound), &["#include <vector>\nusing namespace std;\n"]),
            (
                None,
                &[
                    "#pragma GCC optimize(3)\n",
                    "_Pragma(\"pack(1)\")\n",
                    "/**/ int a; /**/\n",
                    "// a \\\n",
                    "// a \\ \n",
                    "//",
                    "/*",
                    "// a\rint a;\n",
                    "#include <tgmath.h>\n",
                    "#include \"missing.h\"\n",
                    "#define _GLIBCXX_DEBUG\n#include <vector>\n",
                    "#include <vector>\n#if 0\n",
                    "#ifdef A\n#include <bits/stdc++.h>\n#endif\n#pragma GCC optimize(3)\n",
                ],
            ),
        ];
        for (route, preambles) in cases {
            for before in preambles {
                assert_eq!(after(before, ("a.h", "")), route, "{before:?}");
            }
        }
        assert_eq!(after("", ("bits/stdc++.h", "")), None);
        assert_eq!(after("", ("math.h", "")), None);
    }

    #[test]
    fn a_local_header_may_come_first_if_it_only_declares() {
        let with = |header| after("#include \"a.h\"\n", ("a.h", header));
        assert_eq!(
            with(include_str!("../../../testdata/overtaking/grader/overtaking.h")),
            Some(Route::AheadIfSound)
        );
        assert_eq!(
            with("#ifndef A_H\n#define A_H\nint f(int a[]);\n#endif // A_H\n"),
            Some(Route::AheadIfSound)
        );
        for header in [
            "#define int long\n",
            "#define _MATH_H\n",
            "bool operator<(A, A);",
            "struct A {};",
            "#include \"b.h\"\n",
        ] {
            assert_eq!(with(header), None, "{header:?}");
        }
    }
}
