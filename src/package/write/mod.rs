//! Writes gavel's own format: a first manifest for `gavel init`, and whole problems for `gavel export`.

mod draft;
mod export;
mod manifest;

pub(super) use draft::draft;
pub(crate) use export::export;
