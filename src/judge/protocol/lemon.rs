//! Lemon's special judges, which write their score and their message to files.

use super::{
    ANSWER_FILE, INPUT_FILE, OUTPUT_FILE, Ruling, Scale, ToolOutput, WORTH, feedback_file,
    fraction, message,
};

pub(super) const ARGUMENTS: [&str; 6] =
    [INPUT_FILE, OUTPUT_FILE, ANSWER_FILE, WORTH, "{feedback}score", "{feedback}message"];

pub(super) fn read(output: &ToolOutput, worth: Scale) -> Result<Ruling, String> {
    if output.code != 0 {
        return Err(format!("exited with code {}, and Lemon's protocol needs 0", output.code));
    }
    let text = feedback_file(output, "score").ok_or("wrote no score")?;
    let text = String::from_utf8_lossy(&text);
    let score = text.split_whitespace().next().unwrap_or_default();
    // Lemon reads an integer, and stops at a decimal point.
    let outcome = fraction(score.split('.').next().unwrap_or(score), worth)?;
    Ok(Ruling::new(outcome, message(&feedback_file(output, "message").unwrap_or_default())))
}
