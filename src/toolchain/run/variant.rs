//! One executable as several programs, told apart by its environment.

use super::program::variable;
use crate::cache::Digest;
use crate::toolchain::Program;

impl Program {
    /// This program, run with the environment variable `name` set to `value`.
    pub(crate) fn with_variable(&self, name: &str, value: &str) -> Self {
        let mut program = self.clone();
        program.env.insert(0, variable(name, value));
        program.identity = self.identity.map(|identity| Digest::of_value(&(identity, name, value)));
        program
    }
}
