//! What a `.cdf` file says of the tasks, under the names that its JSON form has.

use serde::Deserialize;

#[derive(Deserialize)]
pub(super) struct Contest {
    pub tasks: Vec<TaskEntry>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct TaskEntry {
    pub problem_title: String,
    pub source_file_name: String,
    pub input_file_name: String,
    pub output_file_name: String,
    pub standard_input_check: bool,
    pub standard_output_check: bool,
    pub task_type: u32,
    pub comparison_mode: u32,
    pub diff_arguments: String,
    pub real_precision: u32,
    pub special_judge: String,
    pub interactor: String,
    pub interactor_name: String,
    pub grader: String,
    pub source_files_name: Vec<String>,
    pub grader_files_path: Vec<String>,
    pub grader_files_name: Vec<String>,
    pub answer_file_extension: String,
    pub test_cases: Vec<TestCase>,
}

/// A subtask.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct TestCase {
    pub full_score: u32,
    /// Milliseconds.
    pub time_limit: u32,
    /// MiB.
    pub memory_limit: u32,
    pub input_files: Vec<String>,
    pub output_files: Vec<String>,
}
