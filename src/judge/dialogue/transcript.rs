//! The last lines of a dialogue.

use std::collections::VecDeque;

use crate::base::text::{escape, shorten};
use crate::problem::Speaker;

const LINES: usize = 40;
const LINE_BYTES: usize = 120;

#[derive(Default)]
pub(super) struct Transcript {
    lines: VecDeque<(Speaker, Vec<u8>)>,
}

impl Transcript {
    pub(super) fn record(&mut self, speaker: Speaker, bytes: &[u8]) {
        let recent = memchr::memrchr_iter(b'\n', bytes).nth(LINES).unwrap_or(0);
        for piece in bytes[recent..].split_inclusive(|&byte| byte == b'\n') {
            let is_in_mid_line = self
                .lines
                .back()
                .is_some_and(|(last, line)| *last == speaker && !line.ends_with(b"\n"));
            if !is_in_mid_line {
                self.lines.drain(..self.lines.len().saturating_sub(LINES - 1));
                self.lines.push_back((speaker, Vec::new()));
            }
            if let Some((_, line)) = self.lines.back_mut() {
                line.extend(piece.iter().take(LINE_BYTES.saturating_sub(line.len())));
                line.extend(piece.last().filter(|&&last| last == b'\n' && !line.ends_with(b"\n")));
            }
        }
    }

    pub(super) fn lines(self) -> Vec<(Speaker, String)> {
        let show = |line: Vec<u8>| shorten(&escape(line.trim_ascii_end()), LINE_BYTES - 20);
        self.lines.into_iter().map(|(speaker, line)| (speaker, show(line))).collect()
    }
}
