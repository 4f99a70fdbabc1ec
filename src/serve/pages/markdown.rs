//! A statement in Markdown. A package may be a stranger's, so its HTML is shown as text.

use pulldown_cmark::{CowStr, Event, Options, Parser, Tag};

/// `files` is the address of the folder with its pictures, up to the last slash.
pub(super) fn to_html(markdown: &str, files: &str) -> String {
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_MATH;
    let mut is_in_comment = false;
    let events = Parser::new_ext(markdown, options).map(|event| match event {
        // A setter's notes to themselves are not for contestants.
        Event::Html(html) | Event::InlineHtml(html) => {
            Event::Text(without_comments(&html, &mut is_in_comment).into())
        }
        Event::InlineMath(tex) | Event::DisplayMath(tex) => Event::Code(tex),
        Event::Start(mut tag) => {
            match &mut tag {
                Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. } => {
                    *dest_url = address(dest_url, files);
                }
                // They would become style attributes, which the pages forbid.
                Tag::Table(alignments) => alignments.fill(pulldown_cmark::Alignment::None),
                _ => {}
            }
            Event::Start(tag)
        }
        other => other,
    });
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}

fn address(written: &str, files: &str) -> CowStr<'static> {
    match ["https://", "http://", "#"].iter().any(|start| written.starts_with(start)) {
        true => written.to_owned().into(),
        false => format!("{files}{}", written.trim_start_matches("./")).into(),
    }
}

/// A block of HTML comes line by line, so a comment may have begun earlier.
fn without_comments(mut html: &str, is_in_comment: &mut bool) -> String {
    let mut text = String::new();
    while let Some((before, after)) = html.split_once(if *is_in_comment { "-->" } else { "<!--" }) {
        text += if *is_in_comment { "" } else { before };
        *is_in_comment = !*is_in_comment;
        html = after;
    }
    text + if *is_in_comment { "" } else { html }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statement_can_run_nothing_and_shows_no_comment() {
        let markdown = "<!-- use a\nsegment tree -->\n\nA <script>x</script> [b](javascript:x) \
                        ![c](./c.png) $a_1 < b_1$";
        assert_eq!(
            to_html(markdown, "/p/").trim(),
            "<p>A &lt;script&gt;x&lt;/script&gt; <a href=\"/p/javascript:x\">b</a> \
             <img src=\"/p/c.png\" alt=\"c\" /> <code>a_1 &lt; b_1</code></p>"
        );
    }
}
