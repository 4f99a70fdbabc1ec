//! Cuts up the text of a language that is written like C: C++, Java, Kotlin, C# and Go too.

/// What a stretch of a source is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Comment,
    /// A string or a character, with its quotes.
    Literal,
    Space,
    /// A name, a number or one sign.
    Token,
}

/// The names, numbers and signs of `text`, without comments, literals and the preprocessor's lines.
pub(crate) fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut is_in_directive = false;
    for (kind, piece) in pieces(text) {
        match kind {
            Piece::Token if piece == "#" => is_in_directive = true,
            Piece::Token if !is_in_directive => tokens.push(piece),
            Piece::Space if piece == "\n" => is_in_directive = false,
            _ => {}
        }
    }
    tokens
}

/// `text` with a space in place of each comment, as a compiler reads it.
pub(crate) fn without_comments(text: &str) -> String {
    pieces(text).map(|(kind, piece)| if kind == Piece::Comment { " " } else { piece }).collect()
}

pub(super) fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$' || !c.is_ascii() && !c.is_whitespace()
}

/// All of `text`, piece by piece. A comment or a literal that is never closed is still one piece.
fn pieces(mut text: &str) -> impl Iterator<Item = (Piece, &str)> {
    std::iter::from_fn(move || {
        let (kind, length) = first_piece(text)?;
        let piece;
        (piece, text) = text.split_at(length);
        Some((kind, piece))
    })
}

fn first_piece(text: &str) -> Option<(Piece, usize)> {
    let through = |from: usize, end: &str| {
        text[from..].find(end).map_or(text.len(), |at| from + at + end.len())
    };
    let first = text.chars().next()?;
    Some(match first {
        '/' if text.starts_with("/*") => (Piece::Comment, through(2, "*/")),
        '/' if text.starts_with("//") => (Piece::Comment, text.find('\n').unwrap_or(text.len())),
        '"' if text.starts_with("\"\"\"") => (Piece::Literal, through(3, "\"\"\"")),
        '`' => (Piece::Literal, through(1, "`")),
        '"' | '\'' => (Piece::Literal, literal_length(text, first)),
        _ if first.is_whitespace() => (Piece::Space, first.len_utf8()),
        _ => {
            // A number may have apostrophes between its digits.
            let belongs = |c| is_in_word(c) || c == '\'' && first.is_ascii_digit();
            let word = text.find(|c| !belongs(c)).unwrap_or(text.len());
            (Piece::Token, word.max(first.len_utf8()))
        }
    })
}

/// The length of the literal that `text` begins with. One that is never closed ends with its line.
pub(super) fn literal_length(text: &str, quote: char) -> usize {
    let mut chars = text.char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        if c == '\\' {
            chars.next();
        } else if c == quote {
            return at + 1;
        } else if c == '\n' {
            return at;
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_in_a_comment_a_literal_or_a_directive_is_a_token() {
        let text = "#define A \"/*\" b\nint /* c */ d$ = 1'000; // e \"\nf('\"', \"g\\\"\", \"\"\"h\n\"\"\")";
        assert_eq!(tokens(text), ["int", "d$", "=", "1'000", ";", "f", "(", ",", ",", ")"]);
    }

    #[test]
    fn a_comment_becomes_one_space() {
        assert_eq!(without_comments("a/* b\n*/c \"//\" // d\ne /* f"), "a c \"//\"  \ne  ");
    }
}
