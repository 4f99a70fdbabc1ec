//! A Kattis custom grader: it reads a line of verdict and score for each member of a group, and
//! prints one for the whole.

use std::ffi::OsString;

use super::jury::{CHECKING_TIME, JuryProgram};
use crate::base::error::{Context, Result};
use crate::base::text::{escape, shorten};
use crate::problem::{GraderCall, Mark, Problem, Source, Verdict};
use crate::sandbox::Excerpt;
use crate::toolchain::{Toolbox, Worker};

pub(super) struct GroupGrader(pub JuryProgram);

impl GroupGrader {
    pub(super) fn build(
        toolbox: &Toolbox,
        worker: &mut Worker,
        problem: &Problem,
        source: &Source,
    ) -> Result<Self> {
        JuryProgram::build(toolbox, worker, problem, source, "grader", CHECKING_TIME).map(Self)
    }

    pub(super) fn rule(
        &self,
        worker: &mut Worker,
        call: &GraderCall,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Mark> {
        let Self(program) = self;
        let lines: String = call.members.iter().map(line).collect();
        let stdin =
            worker.input.fill(|to| to.write_all(lines.as_bytes()).cannot("call a grader"))?;
        let process =
            program.process(call.args.iter().map(OsString::from), &worker.folder("jury")?);
        let mut stdout = Excerpt::default();
        let finished = program.run(worker, &process, stdin, &mut stdout, wanted)?;
        let mark = match program.exit_code(&finished)? {
            0 => parse(stdout.head()),
            code => Err(format!("exited with code {code}, and must exit with 0")),
        };
        mark.map_err(|how| program.broke(&how, &finished))
    }
}

/// The format has four verdicts, and counts the other limits among them.
fn line(mark: &Mark) -> String {
    let verdict = match mark.verdict {
        Verdict::Accepted => "AC",
        Verdict::TimeLimit => "TLE",
        Verdict::RuntimeError | Verdict::MemoryLimit => "RTE",
        _ => "WA",
    };
    // A score has been through a fraction, and a grader may compare it with a whole number.
    let score: f64 = format!("{:.14e}", mark.score).parse().unwrap_or(mark.score);
    format!("{verdict} {score}\n")
}

fn parse(output: &[u8]) -> Result<Mark, String> {
    let malformed = || {
        let output = shorten(&escape(output.trim_ascii()), 60);
        format!("printed \"{output}\", not a verdict and a score such as \"AC 10\"")
    };
    let text = String::from_utf8_lossy(output);
    let [verdict, score] = text.split_whitespace().collect::<Vec<_>>()[..] else {
        return Err(malformed());
    };
    let verdict = match verdict {
        "AC" => Verdict::Accepted,
        "WA" => Verdict::WrongAnswer,
        "RTE" => Verdict::RuntimeError,
        "TLE" => Verdict::TimeLimit,
        "MLE" => Verdict::MemoryLimit,
        "OLE" => Verdict::OutputLimit,
        "JE" => return Err("reports a judge error".into()),
        _ => return Err(malformed()),
    };
    let score = score.parse().ok().filter(|score: &f64| score.is_finite()).ok_or_else(malformed)?;
    Ok(Mark { verdict, score })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ruling_is_one_verdict_and_one_number() {
        assert_eq!(parse(b"RTE 2.5\n"), Ok(Mark { verdict: Verdict::RuntimeError, score: 2.5 }));
        for wrong in ["", "AC", "10 AC", "OK 1", "AC nan", "AC inf", "AC 1\nAC 2", "JE 0"] {
            assert!(parse(wrong.as_bytes()).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_score_is_passed_on_as_the_validator_wrote_it() {
        for queries in 0..=2000 {
            let mark =
                Mark { verdict: Verdict::Accepted, score: f64::from(queries) / 1999.0 * 1999.0 };
            assert_eq!(line(&mark), format!("AC {queries}\n"));
        }
    }
}
