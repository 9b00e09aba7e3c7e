//! Recognises and undoes compression.
//!
//! A file may be several members joined end to end, and zeros may follow any of them, since tape and pipe writers pad
//! their last block. Anything else after a member is an error.

use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use flate2::bufread::GzDecoder;

use super::bzip2::Bzip2;
use crate::input::document::Refusal;
use crate::input::jobs::Reading;
use crate::input::text::encoding::Stream;

/// The window that zstd allows by default. It is granted whatever the write's memory is.
const USUAL_WINDOW_BYTES: u64 = 1 << 27;

type Source<'a> = BufReader<Stream<'a>>;

#[derive(Clone, Copy)]
pub enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => Some(Self::Bzip2),
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub fn undo<'a>(self, stream: Stream<'a>, reading: &Reading<'_>) -> io::Result<Stream<'a>> {
        let source = BufReader::with_capacity(64 << 10, stream);
        let first = match self {
            Self::Gzip => Member::Gzip(Box::new(GzDecoder::new(source))),
            Self::Zstd => Member::Zstd(Frame::new(source, (reading.window_memory as u64).max(USUAL_WINDOW_BYTES))?),
            Self::Bzip2 => return Ok(Box::new(Bzip2::new(source.into_inner(), reading.threads, reading.memory))),
            // Joining and padding are part of this format, so its own decoder knows them.
            Self::Xz => return Ok(Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(source))),
        };
        Ok(Box::new(Members(Some(first))))
    }
}

/// Moves past any zeros, and returns whether something follows them.
pub fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = source.fill_buf()?;
        let (zeros, length) = (buffer.iter().take_while(|&&byte| byte == 0).count(), buffer.len());
        source.consume(zeros);
        if zeros < length || length == 0 {
            return Ok(length > 0);
        }
    }
}

/// One frame of zstd.
///
/// A frame that was written to a pipe declares its whole window, however little it holds. The decoder touches only as
/// much of the window as it has produced, so that is what counts against the memory.
struct Frame<'a> {
    decoder: zstd::Decoder<'static, Chain<Cursor<[u8; 6]>, Source<'a>>>,
    window: u64,
    produced: u64,
    memory: u64,
}

impl<'a> Frame<'a> {
    fn new(mut source: Source<'a>, memory: u64) -> io::Result<Self> {
        // No frame is shorter than this, so the decoder always takes all of it back.
        let mut head = [0; 6];
        source.read_exact(&mut head)?;
        let is_one_segment = head[4] & 0x20 != 0;
        let declared = (1 << (7 + (head[5] >> 3))) * u64::from(8 + (head[5] & 7));
        let mut decoder = zstd::Decoder::with_buffer(Cursor::new(head).chain(source))?.single_frame();
        decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
        Ok(Self { decoder, window: if is_one_segment { u64::MAX } else { declared }, produced: 0, memory })
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer)?;
        self.produced += read as u64;
        if self.produced.min(self.window) > self.memory {
            return Err(Refusal::because(format!(
                "its zstd window needs more than the {} MiB of memory that are allowed; \
                 raise --memory, or unpack it first with zstd -d --long=31",
                self.memory.div_ceil(1 << 20)
            )));
        }
        Ok(read)
    }
}

enum Member<'a> {
    Gzip(Box<GzDecoder<Source<'a>>>),
    Zstd(Frame<'a>),
}

impl<'a> Member<'a> {
    /// The member after this one, which has ended.
    fn next(self) -> io::Result<Option<Self>> {
        let rest = |mut source: Source<'a>| skip_zeros(&mut source).map(|more| more.then_some(source));
        Ok(match self {
            Self::Gzip(ended) => rest(ended.into_inner())?.map(|source| Self::Gzip(Box::new(GzDecoder::new(source)))),
            Self::Zstd(Frame { decoder, memory, .. }) => match rest(decoder.finish().into_inner().1)? {
                Some(source) => Some(Self::Zstd(Frame::new(source, memory)?)),
                None => None,
            },
        })
    }
}

struct Members<'a>(Option<Member<'a>>);

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty() {
            let read = match &mut self.0 {
                None => break,
                Some(Member::Gzip(member)) => member.read(buffer)?,
                Some(Member::Zstd(member)) => member.read(buffer)?,
            };
            if read > 0 {
                return Ok(read);
            }
            self.0 = self.0.take().map_or(Ok(None), Member::next)?;
        }
        Ok(0)
    }
}
