//! Go's standard library, compiled once. From 1.20 on, Go comes without a compiled one.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::compiler::{Compiler, Step};
use super::layout::{self, File, OUTPUT};
use crate::base::error::{Context, Result};
use crate::cache::Digest;
use crate::toolchain::{Failure, Worker};

/// What contestants import. A build compiles any other package for itself.
#[rustfmt::skip]
const PACKAGES: &[&str] = &[
    "bufio", "bytes", "cmp", "container/heap", "container/list", "container/ring", "encoding/binary",
    "errors", "fmt", "index/suffixarray", "io", "io/ioutil", "iter", "log", "maps", "math",
    "math/big", "math/bits", "math/cmplx", "math/rand", "math/rand/v2", "os", "reflect", "regexp",
    "runtime/debug", "slices", "sort", "strconv", "strings", "sync", "time", "unicode",
];

/// Go's build cache, from `HOME`, which is the folder above the one that a compiler runs in.
const BUILD_CACHE: &str = ".cache/go-build";

impl Compiler<'_> {
    /// Fills the build cache of a compile in `folder` with links to the compiled library, and says
    /// where that lies. The compiler may read it but not write it, so no build can change another.
    pub(crate) fn link_go_library(
        &self,
        worker: &mut Worker,
        folder: &Path,
    ) -> Result<Option<PathBuf>> {
        let key = Digest::of_value(&(PACKAGES, self.identity()));
        let library = self.toolbox.precompiled.entry(key);
        let Some(library) = library.get_or_init(|| self.go_library(worker, key)) else {
            return Ok(None);
        };
        link_files(library, &folder.with_file_name(BUILD_CACHE)).cannot_on("write", folder)?;
        Ok(Some(library.clone()))
    }

    /// None if this Go brings its own, or if it fails: the submission's build then says why.
    fn go_library(&self, worker: &mut Worker, key: Digest) -> Option<PathBuf> {
        let root = &self.tools.main()?.home;
        let mut platforms = fs::read_dir(root.join("pkg")).ok()?.flatten();
        if platforms.any(|platform| platform.path().join("fmt.a").exists()) {
            return None;
        }
        let mut text = "package main\n".to_owned();
        for package in PACKAGES.iter().filter(|package| root.join("src").join(package).is_dir()) {
            text += &format!("import _ \"{package}\"\n");
        }
        text += "func main() {}\n";
        let source = File { name: "all.go".into(), bytes: text.into(), is_source: true };
        let compile = |folder: &Path| -> Result<(), Failure> {
            layout::write([&source], folder)?;
            let step = Step {
                sources: layout::sources([&source]),
                main: &source.name,
                output: OUTPUT,
                is_long: true,
                ..Step::default()
            };
            self.run(worker, folder, step)?;
            let replaced = fs::remove_dir_all(folder)
                .and_then(|()| fs::rename(folder.with_file_name(BUILD_CACHE), folder));
            Ok(replaced.cannot_on("write", folder)?)
        };
        self.toolbox.cached(key, compile).ok()
    }
}

/// Links the entries of the build cache `from`, which lie one folder down, into `to`. The files at
/// its top are left out, since Go writes to them.
fn link_files(from: &Path, to: &Path) -> io::Result<()> {
    for entry in walkdir::WalkDir::new(from).min_depth(2).max_depth(2) {
        let entry = entry?;
        let link = to.join(entry.path().strip_prefix(from).map_err(io::Error::other)?);
        fs::create_dir_all(link.parent().unwrap_or(to))?;
        std::os::unix::fs::symlink(entry.path(), link)?;
    }
    Ok(())
}
