//! Unpacking one deflated member of a zip.
//!
//! The zip crate makes an inflater for each member. Between the small files that are kept, the
//! allocator cannot use its 47 KB again, so 40,000 files would take 1.8 GiB. Here they share one.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use flate2::{Crc, Decompress, FlushDecompress, Status};

thread_local! {
    static SPARE: Cell<Option<Decompress>> = const { Cell::new(None) };
}

pub(crate) struct Inflating<R> {
    packed: BufReader<R>,
    declared_checksum: u32,
    checksum: Crc,
    has_begun: bool,
    has_ended: bool,
}

impl<R: Read> Inflating<R> {
    pub(crate) fn new(packed: R, declared_checksum: u32) -> Self {
        let packed = BufReader::new(packed);
        Self { packed, declared_checksum, checksum: Crc::new(), has_begun: false, has_ended: false }
    }

    fn inflate(&mut self, inflater: &mut Decompress, to: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended {
            let read_before = inflater.total_in();
            let written_before = inflater.total_out();
            let status = inflater.decompress(self.packed.fill_buf()?, to, FlushDecompress::None)?;
            let read = (inflater.total_in() - read_before) as usize;
            let written = (inflater.total_out() - written_before) as usize;
            self.packed.consume(read);
            self.checksum.update(&to[..written]);
            self.has_ended = status == Status::StreamEnd;
            if written > 0 {
                return Ok(written);
            } else if read == 0 && !self.has_ended {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
        if self.checksum.sum() != self.declared_checksum {
            return Err(io::Error::new(ErrorKind::InvalidData, "its checksum is wrong"));
        }
        Ok(0)
    }
}

/// A member is read to its end, or given up, before the next is begun.
impl<R: Read> Read for Inflating<R> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        if to.is_empty() {
            return Ok(0);
        }
        let mut inflater = SPARE.take().unwrap_or_else(|| Decompress::new(false));
        if !std::mem::replace(&mut self.has_begun, true) {
            inflater.reset(false);
        }
        let written = self.inflate(&mut inflater, to);
        SPARE.set(Some(inflater));
        written
    }
}
