//! The list of a task's tests and subtasks: `gen/cases.gen`, or the older `gen/GEN`.

use std::collections::{BTreeSet, HashMap};

use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::units::parse_points;

use crate::problem::INPUT_ARGUMENT;

pub(super) struct Listing {
    pub file: Place,
    pub tests: Vec<TestLine>,
    /// Empty if the file names none.
    pub sections: Vec<Section>,
}

/// The line that makes a test.
pub(super) struct TestLine {
    pub line: usize,
    pub input: Input,
}

pub(super) enum Input {
    Copy(Place),
    /// Without a program, it is `gen/generator.*` that runs.
    Run {
        program: Option<Place>,
        args: Vec<String>,
    },
}

/// A subtask.
pub(super) struct Section {
    line: usize,
    pub points: f64,
    pub name: Option<String>,
    /// Indices into [`Listing::tests`], with those of the subtasks that it depends on.
    pub tests: Vec<usize>,
    dependencies: Vec<String>,
    /// `cases.gen` chooses one for each subtask.
    pub validator: Option<Program>,
}

/// A generator or validator that `cases.gen` declares.
#[derive(Clone)]
pub(super) struct Program {
    pub place: Place,
    pub args: Vec<String>,
}

/// The generators or the validators of `cases.gen`.
#[derive(Default)]
struct Programs {
    by_name: HashMap<String, Program>,
    /// The one named `default`, or else the first.
    default: Option<Program>,
}

/// The state of reading `cases.gen`.
#[derive(Default)]
struct Declared {
    generators: Programs,
    validators: Programs,
    current_generator: Option<Program>,
}

impl Listing {
    pub(super) fn read(folder: &Place) -> Result<Option<Self>> {
        let cases = folder.join("gen/cases.gen");
        let is_cases = cases.exists();
        let file = if is_cases { cases } else { folder.join("gen/GEN") };
        if !file.exists() {
            return Ok(None);
        }
        let mut listing = Self { file: file.clone(), tests: Vec::new(), sections: Vec::new() };
        let mut declared = Declared::default();
        for (number, line) in (1..).zip(file.text()?.lines()) {
            let read = match is_cases {
                true => listing.read_cases_line(folder, number, line, &mut declared),
                false => listing.read_gen_line(folder, number, line),
            };
            read.map_err(|cause| file.error(cause).at_line(number).remedy("correct the line"))?;
        }
        listing.include_dependencies()?;
        Ok(Some(listing))
    }

    pub(super) fn is_cases_gen(&self) -> bool {
        self.file.name() == "cases.gen"
    }

    fn read_gen_line(&mut self, folder: &Place, number: usize, line: &str) -> Result<(), String> {
        let mut parts = line.split('#').map(str::trim);
        let args = parts.next().unwrap_or_default();
        if !args.is_empty() {
            let args = args.split_whitespace().map(String::from).collect();
            self.add_test(number, Input::Run { program: None, args });
            return Ok(());
        }
        let (command, rest) =
            parts.next().and_then(|text| text.split_once(':')).unwrap_or_default();
        match command {
            "COPY" => self.add_test(number, Input::Copy(folder.join(rest.trim()))),
            "ST" => self.add_section(number, rest)?,
            "STNAME" => self.section()?.name = Some(rest.trim().to_owned()),
            "STDEP" => {
                self.section()?.dependencies.extend(rest.split_whitespace().map(String::from))
            }
            _ => {}
        }
        Ok(())
    }

    fn read_cases_line(
        &mut self,
        folder: &Place,
        number: usize,
        line: &str,
        declared: &mut Declared,
    ) -> Result<(), String> {
        let line = line.split('#').next().unwrap_or_default().trim();
        let Some(command) = line.strip_prefix(':') else {
            if !line.is_empty() {
                let generator = declared.current_generator.as_ref();
                let generator = generator.ok_or("no subtask with a generator is open here")?;
                self.add_run(number, generator, line)?;
            }
            return Ok(());
        };
        let (command, rest) = first_word(command);
        let (name, after_name) = first_word(rest);
        match command {
            "GEN" if after_name.is_empty() => {
                declared.current_generator = Some(declared.generators.named(name)?.clone());
            }
            "VAL" if after_name.is_empty() => {
                self.choose_validator(declared.validators.named(name)?)?
            }
            "GEN" => declared.generators.declare(folder, name, after_name)?,
            "VAL" => declared.validators.declare(folder, name, after_name)?,
            "SUBTASK" => {
                self.add_section(number, name)?;
                let name: String = after_name.split_whitespace().collect();
                self.section()?.name = Some(name).filter(|name| !name.is_empty());
                declared.current_generator = declared.generators.default.clone();
                if let Some(validator) = &declared.validators.default {
                    self.choose_validator(validator)?;
                }
            }
            "STDEP" => {
                self.section()?.dependencies.extend(rest.split_whitespace().map(String::from))
            }
            "COPY" => self.add_test(number, Input::Copy(folder.join(rest))),
            "RUN" => self.add_run(number, declared.generators.named(name)?, after_name)?,
            // It only guards the generators' arguments against slips.
            "CONSTRAINT" => {}
            _ => return Err(format!("there is no command `{command}`")),
        }
        Ok(())
    }

    fn add_test(&mut self, line: usize, input: Input) {
        if let Some(section) = self.sections.last_mut() {
            section.tests.push(self.tests.len());
        }
        self.tests.push(TestLine { line, input });
    }

    fn add_run(&mut self, line: usize, generator: &Program, args: &str) -> Result<(), String> {
        self.add_test(
            line,
            Input::Run { program: Some(generator.place.clone()), args: words(args)? },
        );
        Ok(())
    }

    fn add_section(&mut self, line: usize, points: &str) -> Result<(), String> {
        if self.sections.is_empty() && !self.tests.is_empty() {
            return Err(
                "there are tests before the first subtask; give them one of 0 points".into()
            );
        }
        self.sections.push(Section {
            line,
            points: parse_points(points)?,
            name: None,
            tests: Vec::new(),
            dependencies: Vec::new(),
            validator: None,
        });
        Ok(())
    }

    fn section(&mut self) -> Result<&mut Section, String> {
        self.sections.last_mut().ok_or_else(|| "this line belongs in a subtask".into())
    }

    /// Gives the open subtask `validator`, with the variables in its arguments filled in.
    fn choose_validator(&mut self, validator: &Program) -> Result<(), String> {
        let index = self.sections.len().saturating_sub(1);
        let section = self.section()?;
        let usual = ["INPUT", "ST_NUM"].map(String::from);
        let mut args = Vec::new();
        for variable in if validator.args.is_empty() { &usual[..] } else { &validator.args } {
            args.push(match (variable.trim_start_matches('$'), &section.name) {
                ("INPUT", _) => INPUT_ARGUMENT.to_owned(),
                ("ST_NUM", _) => index.to_string(),
                ("ST_NAME", Some(name)) => name.clone(),
                _ => return Err(format!("the validator's `{variable}` has no value here")),
            });
        }
        section.validator = Some(Program { place: validator.place.clone(), args });
        Ok(())
    }

    /// A subtask has the tests of all that it depends on, directly or not. `*` is every subtask.
    fn include_dependencies(&mut self) -> Result<()> {
        let mut by_name = HashMap::<&str, Vec<usize>>::new();
        for (index, section) in self.sections.iter().enumerate() {
            for name in section.name.as_deref().into_iter().chain(["*"]) {
                by_name.entry(name).or_default().push(index);
            }
        }
        let mut direct = Vec::new();
        for section in &self.sections {
            let mut indices = Vec::new();
            for name in &section.dependencies {
                let Some(meant) = by_name.get(name.as_str()) else {
                    let error = self
                        .file
                        .error(format!("this subtask depends on `{name}`, but none has that name"));
                    return Err(error.at_line(section.line).remedy("correct the name"));
                };
                indices.extend_from_slice(meant);
            }
            direct.push(indices);
        }
        let own: Vec<_> = self.sections.iter().map(|section| section.tests.clone()).collect();
        for (index, section) in self.sections.iter_mut().enumerate() {
            let mut reached = BTreeSet::from([index]);
            let mut waiting = vec![index];
            while let Some(next) = waiting.pop() {
                waiting.extend(direct[next].iter().filter(|&&other| reached.insert(other)));
            }
            section.tests = reached.iter().flat_map(|&other| &own[other]).copied().collect();
            if section.tests.is_empty() && section.points > 0.0 {
                let error = self.file.error(format!("subtask {} has no tests", index + 1));
                return Err(error.at_line(section.line).remedy("add some, or remove it"));
            }
        }
        Ok(())
    }
}

impl Programs {
    fn declare(&mut self, folder: &Place, name: &str, path_and_args: &str) -> Result<(), String> {
        let (path, args) = first_word(path_and_args);
        let program = Program { place: folder.join(path), args: words(args)? };
        if self.default.is_none() || name == "default" {
            self.default = Some(program.clone());
        }
        match self.by_name.insert(name.to_owned(), program) {
            Some(_) => Err(format!("`{name}` is declared a second time")),
            None => Ok(()),
        }
    }

    fn named(&self, name: &str) -> Result<&Program, String> {
        self.by_name.get(name).ok_or_else(|| format!("`{name}` is not declared above"))
    }
}

/// The first word of `text`, and the rest.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once([' ', '\t']).unwrap_or((text.trim(), ""));
    (word, rest.trim())
}

fn words(text: &str) -> Result<Vec<String>, String> {
    shlex::split(text).ok_or_else(|| "a quote is not closed".into())
}
