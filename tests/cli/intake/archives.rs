//! Archives: their formats, the code pages of their names, and their bounds.

use super::{people, sent, zip};
use crate::support::Desk;

/// A zip of `NAME/sum.c` as an older archiver writes it: in its system's code page, unmarked.
fn legacy_zip(name: &[u8]) -> Vec<u8> {
    let stand_in = "Q".repeat(name.len());
    let mut bytes = zip(&[(&format!("{stand_in}/sum.c"), "")]);
    for at in 0..bytes.len() {
        if bytes[at..].starts_with(format!("{stand_in}/").as_bytes()) {
            bytes[at..at + name.len()].copy_from_slice(name);
        }
    }
    bytes
}

#[test]
fn the_code_page_of_a_zips_names_is_guessed_aloud_or_given() {
    use encoding_rs::{GBK, IBM866, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

    let desk = Desk::with_sum("");
    let pages = [
        (IBM866, "Иванова"),
        (WINDOWS_1251, "Иванова"),
        (GBK, "张三"),
        (SHIFT_JIS, "佐藤"),
        (WINDOWS_1252, "Müller"),
    ];
    let encoded = pages.map(|(page, name)| (page.encode(name).0.into_owned(), page.name(), name));
    for (bytes, page, name) in
        encoded.into_iter().chain([(b"M\x81ller".to_vec(), "CP437", "Müller")])
    {
        desk.write("in.zip", legacy_zip(&bytes));
        let ran = desk.gavel("contest in.zip --dry-run --json");
        ran.exits(0)
            .complains(&format!("were read as {page}; if they look wrong, give --encoding"));
        assert_eq!(people(&ran), [format!("{name} {name}")]);
    }
    desk.write("in.zip", legacy_zip(&encoding_rs::EUC_KR.encode("김민수").0));
    let ran = desk.gavel("contest in.zip --dry-run --json --encoding euc-kr");
    assert_eq!((people(&ran), &*ran.stderr), (vec!["김민수 김민수".to_owned()], ""));
}

#[test]
fn archives_in_archives_are_opened_to_a_depth_and_share_their_limit() {
    let desk = Desk::with_sum("");
    let wrapped =
        |times| (0..times).fold(zip(&[("sum.c", "")]), |inner, _| zip(&[("sum.zip", &inner)]));
    desk.write("in/ada.zip", wrapped(2)).write("in/bo.zip", wrapped(3));
    let large = " ".repeat(1 << 20);
    let part = zip(&[("a.c", &large), ("b.c", &large)]);
    let names: Vec<_> = (0..33).map(|number| format!("{number}.zip")).collect();
    let parts: Vec<_> = names.iter().map(|name| (&**name, &part[..])).collect();
    desk.write("in/cy.zip", zip(&parts));
    let ran = desk.gavel("contest in --dry-run --json");
    assert_eq!(sent(ran.exits(1)), ["ada sum sum.c"]);
    ran.complains("sum.zip: not graded: it lies in too many other archives");
    ran.complains("cy.zip: not graded: the archive or the files in it pass the limit of 64 MiB");
}

#[test]
fn a_member_of_a_zip_that_has_changed_is_refused() {
    let desk = Desk::with_sum("");
    let mut changed = zip(&[("sum.c", "int main() {}")]);
    // The checksum is 16 bytes into the member's entry in the table of contents.
    let entry = changed.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    changed[entry + 16] ^= 1;
    desk.write("in/ada.zip", changed).write("in/bo.zip", zip(&[("sum.c", "int main() {}")]));
    let ran = desk.gavel("contest in --dry-run --json");
    assert_eq!(sent(ran.exits(1).complains("its checksum is wrong")), ["bo sum sum.c"]);
}

#[cfg(feature = "archives")]
mod beyond_zip {
    use std::io::Write;

    use tar::EntryType;

    use super::*;

    fn tar_gz(files: &[(&str, EntryType, usize)]) -> Vec<u8> {
        let mut tar = tar::Builder::new(Vec::new());
        for &(name, kind, size) in files {
            let mut header = tar::Header::new_gnu();
            // The builder's own setter would refuse a name that leads out.
            header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
            header.set_entry_type(kind);
            header.set_size(size as u64);
            header.set_cksum();
            // A vast member is refused by its header alone.
            tar.append(&header, &*vec![0; size.min(512)]).unwrap();
        }
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(&tar.into_inner().unwrap()).unwrap();
        gzip.finish().unwrap()
    }

    #[test]
    fn a_tar_or_a_7z_is_read_as_a_zip_is() {
        let desk = Desk::with_sum("");
        // It holds `Zoë/sum.c`, which includes `Zoë/add.h`.
        let seven = include_bytes!("../../fixtures/zoe.7z");
        desk.write(
            "in/ada.tar.gz",
            tar_gz(&[("./", EntryType::Directory, 0), ("./sum.c", EntryType::Regular, 9)]),
        );
        desk.write("in/Zoë.7z", seven).write("all.7z", seven);
        desk.write("all.tgz", tar_gz(&[("bo/sum.c", EntryType::Regular, 9)]));
        let read = |inbox| sent(desk.gavel(&format!("contest {inbox} --dry-run --json")).exits(0));
        assert_eq!(read("in"), ["Zoë sum sum.c add.h", "ada sum sum.c"]);
        assert_eq!(read("all.7z"), ["Zoë sum sum.c add.h"]);
        assert_eq!(read("all.tgz"), ["bo sum sum.c"]);
    }

    #[test]
    fn a_tar_or_a_7z_that_is_torn_vast_or_leads_out_is_refused() {
        let desk = Desk::with_sum("");
        let whole = tar_gz(&[("sum.c", EntryType::Regular, 9)]);
        desk.write("in/ada.tgz", &whole).write("in/torn.tgz", &whole[..whole.len() - 6]);
        desk.write("in/cut.7z", &include_bytes!("../../fixtures/zoe.7z")[..60]);
        desk.write("in/vast.tgz", tar_gz(&[("data.bin", EntryType::Regular, 65 << 20)]));
        desk.write(
            "in/eve.tgz",
            tar_gz(&[("../a_sum.c", EntryType::Regular, 9), ("sum.c", EntryType::Symlink, 0)]),
        );
        let ran = desk.gavel("contest in --dry-run --json");
        assert_eq!(sent(ran.exits(1)), ["ada sum sum.c"]);
        for (file, reason) in [
            ("torn.tgz", "it cannot be read as a tar"),
            ("cut.7z", "it cannot be read as a 7z"),
            ("vast.tgz", "the archive or the files in it pass the limit of 64 MiB"),
            ("eve.tgz/../a_sum.c", "it leads out of the folder"),
            ("eve.tgz/sum.c", "it is a link"),
        ] {
            ran.complains(&format!("{file}: not graded: {reason}"));
        }
    }
}
