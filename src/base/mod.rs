//! What every other module may use: errors, text, files and values that threads share.

pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod paths;
pub(crate) mod shapes;
pub(crate) mod sync;
pub(crate) mod text;
pub(crate) mod watch;
