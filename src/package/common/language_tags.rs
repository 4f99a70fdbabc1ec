//! The human languages in the names of statements.

/// ISO 639-1, and three longer codes that olympiads use. Any three letters would let `sol.pdf` in.
const CODES: &str = "af am ar az be bg bn bs ca cs cy da de el en eo es et eu fa fi fr ga gl gu he \
    hi hr hu hy id is it ja ka kk km kn ko ku ky la lb lo lt lv mk ml mn mr ms mt my nb ne nl nn no \
    pa pl ps pt ro ru rw si sk sl sq sr sv sw ta te tg th tk tl tr uk ur uz vi zh cnr fil yue";

/// The names are spelled as Polygon and CMS spell them.
const NAMES: &str = "arabic:ar armenian:hy azerbaijani:az bulgarian:bg chinese:zh croatian:hr \
    czech:cs dutch:nl english:en french:fr georgian:ka german:de greek:el hebrew:he hungarian:hu \
    indonesian:id italian:it japanese:ja kazakh:kk korean:ko persian:fa polish:pl portuguese:pt \
    romanian:ro russian:ru serbian:sr slovak:sk slovenian:sl spanish:es swedish:sv turkish:tr \
    ukrainian:uk uzbek:uz vietnamese:vi";

/// `pt-BR` for `pt_BR`, and `en` for `English`.
pub(crate) fn tag(name: &str) -> Option<String> {
    let mut parts = name.split(['_', '-']);
    let first = parts.next()?.to_ascii_lowercase();
    let mut names = NAMES.split_whitespace().filter_map(|pair| pair.split_once(':'));
    let mut tag = match names.find(|(name, _)| *name == first) {
        Some((_, code)) => code.to_owned(),
        None => CODES.split_whitespace().find(|code| *code == first)?.to_owned(),
    };
    for part in parts {
        let is_region = part.len() == 2 && part.bytes().all(|byte| byte.is_ascii_alphabetic());
        if !is_region && !["Hans", "Hant", "Latn", "Cyrl"].contains(&part) {
            return None;
        }
        tag = format!("{tag}-{part}");
    }
    Some(tag)
}

/// A file's stem without the language at its end, and that language.
pub(crate) fn split(stem: &str) -> (&str, Option<String>) {
    if let Some(tag) = tag(stem) {
        return ("", Some(tag));
    }
    for (at, _) in stem.match_indices(['.', '_', '-']) {
        if let Some(tag) = tag(&stem[at + 1..]) {
            return (&stem[..at], Some(tag));
        }
    }
    (stem, None)
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn a_stem_ends_in_a_language_or_in_none() {
        for (stem, base, language) in [
            ("problem.en", "problem", Some("en")),
            ("statement_es-MX", "statement", Some("es-MX")),
            ("zh_Hans_CN", "", Some("zh-Hans-CN")),
            ("English", "", Some("en")),
            ("sol_EN", "sol", Some("en")),
            ("en_solution", "en_solution", None),
            ("problem-sol", "problem-sol", None),
        ] {
            assert_eq!(split(stem), (base, language.map(String::from)), "{stem}");
        }
    }
}
