//! What every part of the reader is given.

use super::metadata::Metadata;
use crate::package::place::Place;

/// The package and what `problem.yaml` says of it.
pub(super) struct Package<'a> {
    pub folder: &'a Place,
    pub name: &'a str,
    pub metadata: Metadata,
}
