//! `problem.json`, of a package as TPS keeps it or as it exports it.

use serde::Deserialize;
use serde_json::Value;

use crate::base::error::Result;
use crate::package::common::description;
use crate::package::common::place::Place;
use crate::package::common::units::{Number, Scalar, Seconds, parse_size};
use crate::package::lacks;
use crate::problem::Limits;

#[derive(Deserialize)]
pub(super) struct Keys {
    /// Only exports have it.
    protocol_version: Option<Number>,
    pub code: Option<String>,
    pub name: Option<String>,
    pub title: Option<String>,
    /// TPS reads this one, and CMS the next. A package may have both.
    #[serde(rename = "type")]
    own_type: Option<String>,
    task_type: Option<String>,
    task_type_params: Option<Value>,
    time_limit: Option<Seconds>,
    memory_limit: Option<Scalar>,
    pub num_processes: Option<usize>,
    pub user_io: Option<String>,
    pub grader_name: Option<String>,
    pub has_grader: Option<bool>,
    pub has_manager: Option<bool>,
    pub has_checker: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TaskType {
    Batch,
    BatchAndOutput,
    Communication,
    OutputOnly,
    TwoSteps,
}

pub(super) struct Config {
    pub file: Place,
    pub keys: Keys,
    pub kind: TaskType,
    pub is_export: bool,
    parameters: Value,
}

impl Config {
    pub(super) fn read(folder: &Place) -> Result<Self> {
        let file = folder.child("problem.json");
        let keys: Keys = description::json(&file)?;
        let is_kept = keys.own_type.is_some() || folder.child("subtasks.json").exists();
        let is_export = keys.protocol_version.is_some()
            || folder.join("subtasks").is_folder()
            || keys.task_type.is_some() && !is_kept;
        let stated = match is_export {
            true => keys.task_type.as_ref().or(keys.own_type.as_ref()),
            false => keys.own_type.as_ref().or(keys.task_type.as_ref()),
        };
        let stated = stated.map_or("Batch", |stated| stated);
        let kind = match &*stated.to_ascii_lowercase().replace(['-', '_'], "") {
            "batch" => TaskType::Batch,
            "batchandoutput" => TaskType::BatchAndOutput,
            "communication" => TaskType::Communication,
            "outputonly" => TaskType::OutputOnly,
            "twosteps" => TaskType::TwoSteps,
            _ => return Err(lacks(&file, &format!("the task type {stated}"))),
        };
        let parameters = match keys.task_type_params.clone() {
            Some(Value::String(json)) if !json.is_empty() => serde_json::from_str(&json)
                .map_err(|error| file.error(format!("task_type_params is not JSON: {error}")))?,
            parameters => parameters.unwrap_or_default(),
        };
        Ok(Self { file, keys, kind, is_export, parameters })
    }

    pub(super) fn limits(&self) -> Result<Limits> {
        let (Some(time), Some(memory)) = (self.keys.time_limit, &self.keys.memory_limit) else {
            let error = self.file.error("the task has no time_limit or no memory_limit");
            let for_outputs =
                (self.kind == TaskType::OutputOnly).then_some(Limits::FOR_MAKING_OUTPUTS);
            return for_outputs.ok_or(error.remedy("add both"));
        };
        // Exports count bytes, and no task has a million mebibytes.
        let unit =
            if memory.0.parse::<f64>().is_ok_and(|bytes| bytes >= 1e6) { "bytes" } else { "" };
        let memory = parse_size(&format!("{}{unit}", memory.0));
        Ok(Limits::new(time.0, memory.map_err(|cause| self.file.error(cause))?))
    }

    /// The first version of the export names a parameter by a `key` after its task type. The second
    /// lists it, at `pointer`.
    pub(super) fn parameter(&self, key: &str, pointer: &str) -> Option<&Value> {
        let kind = match self.kind {
            TaskType::Batch => "Batch",
            TaskType::BatchAndOutput => "BatchAndOutput",
            TaskType::Communication => "Communication",
            TaskType::OutputOnly | TaskType::TwoSteps => return None,
        };
        let named = self.parameters.get(format!("task_type_parameters_{kind}_{key}"));
        named.or(self.parameters.pointer(pointer))
    }

    pub(super) fn text_parameter(&self, key: &str, pointer: &str) -> Option<&str> {
        self.parameter(key, pointer)?.as_str()
    }
}
