//! The little that gavel reads from a class file. Chapter 4 of the Java Virtual Machine
//! Specification gives the format.

const PUBLIC: u16 = 0x1;
const PRIVATE: u16 = 0x2;
const STATIC: u16 = 0x8;

/// The major version of Java 25, whose `main` need not be public or static, or take arguments.
const JAVA_25: u16 = 69;
/// The minor version of a class that uses preview features. Such a `main` was one from Java 21 on.
const PREVIEW: u16 = 0xffff;

pub(crate) struct Class {
    /// The superclass is written as in `java/lang/Object`.
    pub parent: String,
    /// It declares a method that `java` can start.
    pub has_main: bool,
}

#[derive(Clone, Copy)]
enum Constant<'a> {
    Text(&'a [u8]),
    /// A class has the index of its name.
    Class(u16),
    Other,
}

struct Member {
    flags: u16,
    name: u16,
    descriptor: u16,
}

impl Class {
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let mut reader = Reader(bytes.strip_prefix(b"\xca\xfe\xba\xbe")?);
        let minor = reader.number()?;
        let major = reader.number()?;
        let constants = reader.constants()?;
        let constant = |index: u16| constants.get(usize::from(index)).copied();
        let text = |index| match constant(index) {
            Some(Constant::Text(text)) => text,
            _ => b"",
        };
        let _flags_and_name = reader.take(4)?;
        let Constant::Class(parent) = constant(reader.number()?)? else { return None };
        let interfaces = reader.number()?;
        reader.take(2 * usize::from(interfaces))?;
        let _fields = reader.members()?;

        let is_modern = major >= JAVA_25 || minor == PREVIEW;
        let can_start = |method: &Member| {
            let takes_arguments = text(method.descriptor) == b"([Ljava/lang/String;)V";
            if is_modern {
                method.flags & PRIVATE == 0
                    && (takes_arguments || text(method.descriptor) == b"()V")
            } else {
                method.flags & (PUBLIC | STATIC) == PUBLIC | STATIC && takes_arguments
            }
        };
        let methods = reader.members()?;
        Some(Self {
            parent: String::from_utf8_lossy(text(parent)).into_owned(),
            has_main: methods
                .iter()
                .any(|method| text(method.name) == b"main" && can_start(method)),
        })
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn number(&mut self) -> Option<u16> {
        Some(u16::from_be_bytes(self.take(2)?.try_into().ok()?))
    }

    /// The constant pool, which counts from 1.
    fn constants(&mut self) -> Option<Vec<Constant<'a>>> {
        let count = usize::from(self.number()?);
        let mut constants = vec![Constant::Other];
        while constants.len() < count {
            let constant = match self.take(1)?[0] {
                1 => {
                    let length = self.number()?;
                    Constant::Text(self.take(length.into())?)
                }
                7 => Constant::Class(self.number()?),
                tag => {
                    let length = match tag {
                        8 | 16 | 19 | 20 => 2,
                        15 => 3,
                        3 | 4 | 9..=12 | 17 | 18 => 4,
                        5 | 6 => 8,
                        _ => return None,
                    };
                    self.take(length)?;
                    // A long or a double takes two places.
                    if length == 8 {
                        constants.push(Constant::Other);
                    }
                    Constant::Other
                }
            };
            constants.push(constant);
        }
        Some(constants)
    }

    /// A table of fields, or of methods.
    fn members(&mut self) -> Option<Vec<Member>> {
        let mut members = Vec::new();
        for _ in 0..self.number()? {
            members.push(Member {
                flags: self.number()?,
                name: self.number()?,
                descriptor: self.number()?,
            });
            for _attribute in 0..self.number()? {
                let _name = self.number()?;
                let length = u32::from_be_bytes(self.take(4)?.try_into().ok()?);
                self.take(length.try_into().ok()?)?;
            }
        }
        Some(members)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A class of Java version `major` with one method, `main`.
    fn class(major: u8, flags: u16, descriptor: &str) -> Vec<u8> {
        let mut bytes = vec![0xca, 0xfe, 0xba, 0xbe, 0, 0, 0, major, 0, 7];
        bytes.extend([5, 0, 0, 0, 0, 0, 0, 0, 0]);
        for text in ["main", descriptor, "Base"] {
            bytes.extend([1, 0, text.len() as u8]);
            bytes.extend(text.bytes());
        }
        bytes.extend([7, 0, 5]);
        bytes.extend([0, 6, 6, 0, 0, 1, flags, 3, 4, 0].into_iter().flat_map(u16::to_be_bytes));
        bytes
    }

    #[test]
    fn from_java_25_on_a_bare_main_starts_a_program() {
        let has_main = |major, flags, descriptor| {
            Class::parse(&class(major, flags, descriptor)).unwrap().has_main
        };
        assert!(has_main(61, PUBLIC | STATIC, "([Ljava/lang/String;)V"));
        assert!(!has_main(61, PUBLIC, "([Ljava/lang/String;)V"));
        assert!(!has_main(61, PUBLIC | STATIC, "()V"));
        assert!(has_main(69, 0, "()V"));
        assert!(!has_main(69, PRIVATE, "()V"));
        assert!(!has_main(69, 0, "(I)V"));
    }

    #[test]
    fn a_file_that_is_cut_short_is_no_class() {
        let whole = class(61, 0, "()V");
        assert_eq!(Class::parse(&whole).unwrap().parent, "Base");
        assert!((0..whole.len()).all(|length| Class::parse(&whole[..length]).is_none()));
    }
}
