//! Where a problem's files lie.

use crate::package::common::place::Place;

pub(super) struct Package {
    pub init: Place,
    pub archive: Option<Place>,
}

impl Package {
    /// A file in the problem's folder, or else in its archive.
    pub(super) fn file(&self, name: &str) -> Place {
        let own = self.init.parent().join(name);
        match &self.archive {
            Some(archive) if !own.exists() => archive.join(name),
            _ => own,
        }
    }
}
