//! One answer to each question: the same thing, put to every command that takes it.

mod releases;
mod sheets;
mod sources;
mod times;
mod verdicts;
