//! Finding one's way in `problem.xml`.

use roxmltree::Node;

use crate::base::error::{Error, Result};
use crate::package::common::place::Place;

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub node: Node<'a, 'a>,
    pub file: &'a Place,
}

impl<'a> Element<'a> {
    /// The elements at a path of tags, such as `tests/test`.
    pub(super) fn all(self, path: &str) -> Vec<Self> {
        path.split('/').fold(vec![self], |found, tag| {
            let children = found.iter().flat_map(|element| element.node.children());
            children
                .filter(|node| node.has_tag_name(tag))
                .map(|node| Self { node, ..self })
                .collect()
        })
    }

    pub(super) fn first(self, path: &str) -> Option<Self> {
        self.all(path).first().copied()
    }

    pub(super) fn require(self, path: &str) -> Result<Self> {
        self.first(path).ok_or_else(|| {
            let error = self.error(format!("<{}> has no <{path}>", self.node.tag_name().name()));
            error.remedy("download the package from Polygon again")
        })
    }

    /// Empty if it is absent.
    pub(super) fn attribute(self, name: &str) -> &'a str {
        self.node.attribute(name).unwrap_or_default().trim()
    }

    pub(super) fn text(self) -> &'a str {
        self.node.text().unwrap_or_default().trim()
    }

    /// The place at `path` in the package. Windows may have written the path.
    pub(super) fn place(self, path: &str) -> Place {
        self.file.parent().child(&path.replace('\\', "/"))
    }

    /// The place that its `path` names.
    pub(super) fn named_place(self) -> Place {
        self.place(self.attribute("path"))
    }

    /// The line of each of `elements`, which are in the file's order.
    pub(super) fn lines(elements: &[Self]) -> Vec<usize> {
        let mut lines = Vec::new();
        let mut line = 1;
        let mut position = 0;
        for Self { node, .. } in elements {
            let text = node.document().input_text().as_bytes();
            line += bytecount::count(&text[position..node.range().start], b'\n');
            position = node.range().start;
            lines.push(line);
        }
        lines
    }

    pub(super) fn error(self, cause: impl Into<String>) -> Error {
        self.file.error(cause).at_line(Self::lines(&[self])[0])
    }
}
