//! Notes that help the sender of a submission which fails to compile or crashes.

#[derive(Clone, Debug, Default)]
pub(crate) struct Advice {
    /// What its language says when a header or a module is not found, as a regular expression.
    pub missing_file: String,
    /// It was run as Python 3, as every `.py` submission is unless its sender says otherwise.
    pub looks_like_python2: bool,
}

impl Advice {
    /// `message`, with the way to mend the failure where one is known.
    pub(crate) fn added_to(&self, mut message: String) -> String {
        let sign = regex_lite::Regex::new(&self.missing_file);
        if !self.missing_file.is_empty() && sign.is_ok_and(|sign| sign.is_match(&message)) {
            message += "\nnote: a submission is built without the files beside it; \
                        --include DIR gives it headers or modules";
        }
        if self.looks_like_python2 {
            message += "\nnote: it looks like Python 2, and was taken as Python 3; \
                        name the file .py2, or give its language as python2";
        }
        message
    }
}
