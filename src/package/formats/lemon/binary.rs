//! The older form of a `.cdf` file: a Qt data stream, compressed.

use super::schema::{Contest, TaskEntry, TestCase};
use crate::base::error::Result;
use crate::package::common::description;
use crate::package::common::place::Place;

pub(super) const MAGIC: [u8; 4] = [0x20, 0x11, 0x11, 0x27];

/// The magic, a checksum, and the lengths with and without compression.
const HEADER: usize = 14;

pub(super) fn read(file: &Place) -> Result<Contest> {
    let packed = file.bytes()?;
    let bytes = description::inflate(file, packed.get(HEADER..).unwrap_or_default())?;
    Stream(&bytes).contest().ok_or_else(|| {
        let error = file.error("this contest is damaged, or of a version that gavel does not know");
        error.remedy("open and save it in LemonLime")
    })
}

struct Stream<'a>(&'a [u8]);

impl Stream<'_> {
    fn contest(&mut self) -> Option<Contest> {
        let _title = self.text()?;
        Some(Contest { tasks: self.list(Self::task)? })
    }

    fn task(&mut self) -> Option<TaskEntry> {
        let mut task = TaskEntry {
            problem_title: self.text()?,
            source_file_name: self.text()?,
            input_file_name: self.text()?,
            output_file_name: self.text()?,
            standard_input_check: self.flag()?,
            standard_output_check: self.flag()?,
            // The byte above says whether contestants have a folder for each task.
            task_type: self.number()? & 0xff,
            comparison_mode: self.number()?,
            diff_arguments: self.text()?,
            real_precision: self.number()?,
            special_judge: self.text()?,
            ..TaskEntry::default()
        };
        if task.task_type == 2 {
            task.interactor = self.text()?;
            task.grader = self.text()?;
            task.interactor_name = self.text()?;
        } else if task.task_type > 2 {
            (_, task.source_files_name) = self.pairs()?;
            (task.grader_files_path, task.grader_files_name) = self.pairs()?;
        }
        let _compilers = self.pairs()?;
        task.answer_file_extension = self.text()?;
        task.test_cases = self.list(Self::test_case)?;
        Some(task)
    }

    fn test_case(&mut self) -> Option<TestCase> {
        Some(TestCase {
            full_score: self.number()?,
            time_limit: self.number()?,
            memory_limit: self.number()?,
            input_files: self.list(Self::text)?,
            output_files: self.list(Self::text)?,
        })
    }

    fn pairs(&mut self) -> Option<(Vec<String>, Vec<String>)> {
        Some(self.list(|stream| Some((stream.text()?, stream.text()?)))?.into_iter().unzip())
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    /// UTF-16, after its length in bytes. The greatest length stands for no string at all.
    fn text(&mut self) -> Option<String> {
        let length = self.number()?;
        let bytes = self.0.split_off(..if length == u32::MAX { 0 } else { length as usize })?;
        Some(encoding_rs::UTF_16BE.decode_without_bom_handling(bytes).0.into_owned())
    }

    fn number(&mut self) -> Option<u32> {
        Some(u32::from_be_bytes(self.0.split_off(..4)?.try_into().ok()?))
    }

    fn flag(&mut self) -> Option<bool> {
        Some(*self.0.split_off_first()? != 0)
    }
}
