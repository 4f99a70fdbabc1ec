//! Checkers, interactors, graders and generators.

use serde_json::{Map, Value};

use super::package::Package;
use super::python;
use super::schema::{Checker, Node, Program, SignatureGrader};
use crate::base::error::Result;
use crate::base::shapes::{Either, OneOrMany};
use crate::package::common::reading::{Loader, lacks};
use crate::package::common::sources;
use crate::problem::{
    Checking, CompareMode, Comparison, Generator, Problem, Protocol, Source, SourceFile, Task,
    Tolerance, Tool,
};

/// Makes a program in C or C++ print at once, as `unbuffered` does.
const UNBUFFERED: &str = "#include <stdio.h>\n\
    __attribute__((constructor)) static void gavel_unbuffer(void) { setvbuf(stdout, 0, _IONBF, 0); }\n";

const UNBUFFERED_PYTHON: &str = "import sys; sys.stdout.reconfigure(line_buffering=True)\n";

/// Reads what holds for every case: the grader or the interactor.
pub(super) fn read_task(
    package: &Package,
    root: &Node,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    if let Some(name) = &root.custom_judge {
        problem.task = Task::Interactive(python::interactor(&package.file(name))?);
    } else if let Some(grader) = &root.signature_grader {
        read_grader(package, grader, problem)?;
    } else if let Some(interactor) = &root.interactive {
        let must_flush = interactor.unbuffered != Some(false);
        problem.task = Task::Interactive(tool(package, interactor, must_flush)?);
    }
    if root.unbuffered {
        problem.grader.prelude += UNBUFFERED;
        loader.note(format!(
            "{}: `unbuffered` holds for C and C++; other languages must flush their output",
            problem.name
        ));
    }
    Ok(())
}

fn read_grader(package: &Package, grader: &SignatureGrader, problem: &mut Problem) -> Result<()> {
    const DEFINE: &str = "#define SIGNATURE_GRADER 1\n";
    let entry = package.file(&grader.entry);
    let header = package.file(&grader.header);
    let text = format!("{DEFINE}#line 1\n{}", entry.text()?);
    // DMOJ compiles the entry in the submission's language, whatever its extension.
    for extension in ["c", "cpp"] {
        let name = format!("{}.{extension}", entry.stem());
        problem.grader.files.push(SourceFile::of_text(name, text.clone()));
    }
    problem.grader.files.extend(sources::files(&header)?);
    problem.grader.prelude = format!("{DEFINE}#include \"{}\"\n", header.name());
    if !grader.allow_main {
        problem.grader.prelude += "#define main submitted_main\n";
    }
    Ok(())
}

/// Gives each test the way to judge that its case names.
pub(super) fn read_checking(
    package: &Package,
    cases: &[&Node],
    problem: &mut Problem,
) -> Result<()> {
    let checker_of = |case: &&Node| match case.checker.clone() {
        Some(Either::Table(checker)) => checker,
        Some(Either::Plain(name)) => Checker { name, args: None },
        None => Checker { name: "standard".into(), args: None },
    };
    let checkers: Vec<_> = cases.iter().map(checker_of).collect();
    let is_program = |checker: &&Checker| checker.name == "bridged" || checker.name.contains('.');
    let Some(program) = checkers.iter().find(is_program) else {
        for (position, checker) in checkers.iter().enumerate() {
            let comparison = comparison(package, checker)?;
            if position == 0 {
                problem.checking = Checking::Compare(comparison);
            } else if problem.checking.comparison() != Some(comparison) {
                problem.tests[position].comparison = Some(comparison);
            }
        }
        return Ok(());
    };
    if checkers.iter().any(|checker| checker != program) {
        return Err(lacks(&package.init, "a checker program for only some of the cases"));
    }
    let args = Value::Object(program.args.clone().unwrap_or_default());
    if program.name == "bridged" {
        let program = serde_json::from_value(args).map_err(|error| {
            package.init.error(format!("the bridged checker's `args` are wrong: {error}"))
        })?;
        problem.checking = Checking::by_checker(tool(package, &program, false)?);
        return Ok(());
    }
    problem.checking = Checking::by_checker(python::checker(&package.file(&program.name), &args)?);
    Ok(())
}

fn comparison(package: &Package, checker: &Checker) -> Result<Comparison> {
    let no_args = Map::new();
    let args = checker.args.as_ref().unwrap_or(&no_args);
    let word = |key: &str| args.get(key).and_then(Value::as_str);
    let unknown = |what: String| Err(lacks(&package.init, &format!("DMOJ's checker {what}")));
    let mode = match (&*checker.name, word("split_on")) {
        ("standard" | "floats" | "floatsabs" | "floatsrel", _) => CompareMode::NonblankLines,
        ("identical", _) => CompareMode::Exact,
        ("rstripped", _) if args.get("filter_new_line") == Some(&Value::Bool(true)) => {
            return unknown("`rstripped` with `filter_new_line`".into());
        }
        ("rstripped", _) => CompareMode::TrimmedLines,
        ("sorted", None | Some("lines")) => CompareMode::SortedLines,
        ("sorted", Some("whitespace")) | ("unordered", _) => CompareMode::SortedTokens,
        ("easy", _) => CompareMode::Characters,
        ("linecount", _) => CompareMode::LineShare,
        (name, _) => return unknown(format!("`{name}`")),
    };
    let mut comparison = Comparison { mode, ..Comparison::default() };
    comparison.ignore_case = mode == CompareMode::Characters;
    if checker.name.starts_with("floats") {
        let precision =
            args.get("precision").map(|it| it.to_string().trim_matches('"').parse::<i16>());
        let Ok(precision @ -300..=300) = precision.unwrap_or(Ok(6)) else {
            return Err(package.init.error("the checker's `precision` is no number of digits"));
        };
        let bound = format!("1e{}", -precision).parse().unwrap_or(0.0);
        comparison.tolerance = Some(match (&*checker.name, word("error_mode")) {
            ("floatsabs", _) | (_, Some("absolute")) => {
                Tolerance { absolute: bound, relative: 0.0 }
            }
            ("floatsrel", _) | (_, Some("relative")) => {
                Tolerance { absolute: 0.0, relative: bound }
            }
            (_, None | Some("default")) => Tolerance { absolute: bound, relative: bound },
            (name, Some(other)) => {
                return unknown(format!("`{name}` with the error mode `{other}`"));
            }
        });
    }
    Ok(comparison)
}

fn tool(package: &Package, program: &Program, must_flush: bool) -> Result<Tool> {
    let protocol = match program.protocol.as_deref() {
        None | Some("default") => Protocol::Dmoj,
        Some("testlib") => Protocol::DmojTestlib,
        Some("coci") => Protocol::Coci,
        Some("peg") => Protocol::Peg,
        Some("cms") if !must_flush && program.args_format_string.is_none() => Protocol::Cms,
        Some(other) => {
            return Err(lacks(&package.init, &format!("programs of the type `{other}`")));
        }
    };
    let args = program.args_format_string.as_deref().map_or(Some(Vec::new()), shlex::split);
    let args = args.ok_or_else(|| package.init.error("`args_format_string` has an open quote"))?;
    Ok(Tool { args, ..Tool::new(source(package, program, must_flush)?, protocol) })
}

/// The macros that its flags define go before its source.
fn source(package: &Package, program: &Program, must_flush: bool) -> Result<Source> {
    let mut files: Vec<_> = program.files.0.iter().map(|name| package.file(name)).collect();
    files.sort_by_key(|file| !sources::is_code(file));
    let Some((main, others)) = files.split_first() else {
        return Err(package.init.error("a program's list of files is empty"));
    };
    let mut source = sources::tool(main)?;
    for other in others {
        source.files.retain(|file| file.name != other.name());
        source.files.extend(sources::files(other)?);
    }
    let is_c = crate::source::is_c_source(&main.name());
    match program.lang.as_deref() {
        Some("PY2" | "PYPY") => source.language = Some("python2".into()),
        Some("PY3" | "PYPY3") => source.language = None,
        Some(lang) if lang.starts_with("CPP") && is_c => source.language = Some("cpp".into()),
        _ => {}
    }
    let mut prelude = if must_flush { UNBUFFERED } else { "" }.to_owned();
    for flag in &program.flags {
        if let Some(definition) = flag.strip_prefix("-D").filter(|_| is_c) {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            prelude += &format!("#define {name} {value}\n");
        } else if !["-O", "-W", "-g", "-std=", "-lm"].iter().any(|start| flag.starts_with(start)) {
            return Err(lacks(&package.init, &format!("the compiler flag `{flag}`")));
        }
    }
    if is_c && !prelude.is_empty() {
        source.files[0] =
            SourceFile::of_text(main.name(), format!("{prelude}#line 1\n{}", main.text()?));
    } else if must_flush && main.extension() == "py" && source.language.is_none() {
        let text = main.text()?;
        // Such an import must come first.
        if !text.contains("from __future__") {
            source.files[0] =
                SourceFile::of_text(main.name(), format!("{UNBUFFERED_PYTHON}{text}"));
        }
    }
    Ok(source)
}

/// The generators that a problem has so far, in its order.
#[derive(Default)]
pub(super) struct Generators(Vec<Program>);

impl Generators {
    /// Gives `problem` this generator, unless it has it. Returns its name and its usual arguments.
    pub(super) fn add(
        &mut self,
        package: &Package,
        entry: &Either<OneOrMany<String>, Program>,
        problem: &mut Problem,
    ) -> Result<(String, Vec<String>)> {
        let program = match entry {
            Either::Table(program) => program.clone(),
            Either::Plain(files) => Program { files: files.clone(), ..Program::default() },
        };
        let known = self.0.iter().position(|known| *known == program);
        let name = format!("generator{}", known.unwrap_or(self.0.len()) + 1);
        let args = program.args.clone();
        if known.is_none() {
            let source = source(package, &program, false)?;
            problem.generators.push(Generator { name: name.clone(), source });
            self.0.push(program);
        }
        Ok((name, args))
    }
}
