//! Finding the tools of a language.
//!
//! A manifest may be a stranger's. So whatever it has a tool say is asked in the sandbox, and the
//! paths that it names must hold nothing of the user's.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::locate::{self, Installed, SYSTEM};
use super::tools::{OWN_TOOL, Tools};
use crate::base::error::{Context, Error, Result};
use crate::cache::Digest;
use crate::problem::Family;
use crate::toolchain::build::confined::Command;
use crate::toolchain::languages::{self, Language};
use crate::toolchain::{Failure, Toolbox};

/// Where installed software keeps its data. Like the system's folders, they hold nothing of a user's.
const DATA_FOLDERS: [&str; 2] = ["/usr/share", "/usr/local/share"];

impl Toolbox {
    pub(crate) fn tools(&self, language: &Language) -> Result<Arc<Tools>> {
        let tools = self.tools.entry(Digest::of_value(language));
        tools.get_or_init(|| self.find_tools(language).map(Arc::new)).clone()
    }

    /// Fails if `language` cannot be used on this machine.
    pub(crate) fn require(&self, language: &Language) -> Result<()> {
        self.tools(language).map(drop)
    }

    /// What the compiler or interpreter says its version is, or else where it lies.
    pub(crate) fn version(&self, language: &Language) -> Option<String> {
        let tools = self.tools(language).ok()?;
        let tool = tools.main()?;
        let usual = ["--version".to_owned()];
        let args = if language.version.is_empty() { &usual } else { &*language.version };
        Some(self.ask(&tools, tool, args).unwrap_or_else(|_| tool.path.display().to_string()))
    }

    fn find_tools(&self, language: &Language) -> Result<Tools> {
        let mut tools = Tools::default();
        let own_tool = |word: &String| word.contains(OWN_TOOL) || word.contains("{home}");
        let has_own_tool = language.command_lines().flatten().any(own_tool);
        if has_own_tool {
            tools.add(OWN_TOOL, self.own_tool(language)?);
        }
        for name in language.command_lines().filter_map(|words| words.first()) {
            if !name.contains('{') {
                tools.add(name, self.command_named(name)?);
            }
        }
        // Its compiler may be a script that starts `java`.
        if language.family == Family::Jvm
            && let Some(java) = self.find("java")?
        {
            tools.add("java", java);
        }
        self.follow_manifest(language, tools)
    }

    fn own_tool(&self, language: &Language) -> Result<Installed> {
        for name in &language.commands {
            if let Some(tool) = self.find(name)? {
                return Ok(tool);
            }
        }
        let Some(name) = language.commands.first() else {
            return Err(Error::new(format!("the language `{}` has no {{tool}}", language.name))
                .remedy("give it `commands`, or name the command itself"));
        };
        let error = Error::new(format!("{} needs `{name}`, which is not on PATH", language.title));
        Err(error.remedy(match &*language.install {
            "" => "install it".to_owned(),
            packages => format!("install it; on Debian and Ubuntu, `apt install {packages}`"),
        }))
    }

    /// Applies the `read`, `locate` and `version` that differ from gavel's own table.
    fn follow_manifest(&self, language: &Language, mut tools: Tools) -> Result<Tools> {
        let known = languages::known().iter().find(|known| known.name == language.name);
        let known = known.filter(|known| known.commands == language.commands);
        let is_new = |key: fn(&Language) -> &Vec<String>| {
            !key(language).is_empty() && known.is_none_or(|known| key(known) != key(language))
        };
        if is_new(|language| &language.read) {
            let home = tools.main().map_or(Path::new("{home}"), |tool| &tool.home).to_owned();
            let paths = language.read.iter().flat_map(|pattern| locate::matching(pattern, &home));
            for path in paths.filter(|path| path.exists()) {
                self.require_shared(language, &path, &tools)?;
                tools.read.push(path);
            }
        }
        let Some(mut tool) = tools.named(OWN_TOOL).cloned() else { return Ok(tools) };
        if is_new(|language| &language.locate) {
            let place = self.ask(&tools, &tool, &language.locate)?;
            let path = locate::tool_at(&place, language);
            self.require_shared(language, &path, &tools)?;
            tool = self.command_named(&path.to_string_lossy())?;
            tools.read.extend_from_slice(&tool.read);
        }
        if is_new(|language| &language.version) {
            let version = self.ask(&tools, &tool, &language.version)?;
            tool.identity = Digest::of_value(&(tool.identity, version));
        }
        tools.replace_main(tool);
        Ok(tools)
    }

    /// Fails unless `path`, which a manifest names, is open to programs anyway or the user allowed it.
    fn require_shared(&self, language: &Language, path: &Path, tools: &Tools) -> Result<()> {
        let real = path.canonicalize().cannot_on("find", path)?;
        let patterns = languages::known().iter().flat_map(|known| &known.read);
        let mut shared: Vec<_> = patterns
            .filter(|pattern| pattern.starts_with('/'))
            .flat_map(|pattern| locate::matching(pattern, Path::new("")))
            .collect();
        shared.extend(SYSTEM.iter().chain(&DATA_FOLDERS).map(PathBuf::from));
        shared.extend_from_slice(&tools.read);
        let holds_it =
            |folder: &PathBuf| folder.canonicalize().is_ok_and(|it| real.starts_with(it));
        // A link from anywhere else would make the folders around the link readable.
        let lies_in = |folder: &PathBuf| path.starts_with(folder);
        let is_plain = path.components().all(|part| part != Component::ParentDir);
        if is_plain && shared.iter().any(holds_it) && shared.iter().any(lies_in)
            || self.allows(&real)
        {
            return Ok(());
        }
        let cause = format!("the language `{}` asks to read `{}`", language.name, path.display());
        Err(Error::new(cause).remedy("if its programs may, pass --allow-read for it"))
    }

    /// The first line that `tool` prints.
    fn ask(&self, tools: &Tools, tool: &Installed, args: &[String]) -> Result<String> {
        let said = self.in_draft(|folder| {
            let command = Command {
                title: "it",
                args: [tool.path.clone().into()]
                    .into_iter()
                    .chain(args.iter().map(Into::into))
                    .collect(),
                env: vec![tools.path_variable()],
                folder,
                read: self.readable(&tools.read),
                budget: self.compile_budget.clone(),
            };
            self.run(&mut self.worker()?, command)
        });
        match said {
            Ok(said) => Ok(said.lines().next().unwrap_or_default().trim().to_owned()),
            Err(Failure::Source(said)) => {
                Err(Error::new(format!("it does not work: {said}")).in_file(&tool.path))
            }
            Err(Failure::Judge(error)) => Err(error),
        }
    }

    pub(crate) fn command_named(&self, name: &str) -> Result<Installed> {
        self.find(name)?.ok_or_else(|| {
            Error::new(format!("there is no executable `{name}`"))
                .remedy("install it, or give the path of a file that may be executed")
        })
    }

    pub(crate) fn find(&self, name: &str) -> Result<Option<Installed>> {
        self.commands.entry(name.to_owned()).get_or_init(|| Installed::find(name)).clone()
    }
}
