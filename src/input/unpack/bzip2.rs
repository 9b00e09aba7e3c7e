//! Undoes bzip2 on several threads, since one is slower than all the rest of a load.
//!
//! A member is a header, some blocks, and a trailer. The blocks do not depend on each other, but nothing says how long
//! they are, and they start at any bit. Each starts with a *marker* of 48 bits, though, and so does the trailer:
//!
//! ```text
//! BZh9 │ BLOCK checksum data… │ BLOCK checksum data… │ END checksum padding │ BZh9 │ BLOCK …
//! ```
//!
//! So the reader looks ahead for markers, and *guesses* that what lies between two of them is a block. It wraps that
//! as a member of its own, which a thread gives to the ordinary decoder. The same bits can also turn up within a block. The
//! guess then fails its checksum, and the reader tries the later markers as the block's end. It moves on only over what has
//! been verified, so a wrong guess costs time and never a byte.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read, Write};
use std::ops::Range;
use std::thread::JoinHandle;

use bzip2::bufread::BzDecoder;

use crate::base::threads::{self, Worker};
use crate::input::text::encoding::Stream;

const BLOCK: u64 = 0x3141_5926_5359;
const END: u64 = 0x1772_4538_5090;
const MARKER_BITS: u64 = 48;
const CHECKSUM_BITS: u64 = 32;

/// No block takes more than this in the file: it has up to 900,000 symbols of up to 20 bits.
const MAX_BLOCK_BITS: u64 = 20 << 20;
/// The symbol table of a block has room for five markers. Elsewhere there is one by chance in 17 terabytes.
const MAX_FALSE_MARKERS: usize = 16;
/// Long runs of one byte can make a block unpack to 46 MB. Such a block is never held whole.
const MAX_GUESSED_BYTES: u64 = 3 << 20;
/// What a guess takes at most, with the decoder's tables.
const GUESS_MEMORY: usize = 8 << 20;
const READ_BYTES: u64 = 64 << 10;

/// A part of the packed stream. Positions count bits from the start of the stream.
struct Window<'a> {
    /// `None` once it has ended or failed.
    source: Option<Stream<'a>>,
    /// A failure to read is kept until all that came before it has been used.
    failure: Option<io::Error>,
    bytes: Vec<u8>,
    start: u64,
}

impl Window<'_> {
    fn end(&self) -> u64 {
        self.start + 8 * self.bytes.len() as u64
    }

    /// Reads on up to `end`. Returns whether the stream is that long.
    fn reaches(&mut self, end: u64) -> bool {
        while self.end() < end
            && let Some(source) = &mut self.source
        {
            match source.take(READ_BYTES).read_to_end(&mut self.bytes) {
                Ok(1..) => {}
                outcome => (self.source, self.failure) = (None, outcome.err()),
            }
        }
        self.end() >= end
    }

    fn forget_before(&mut self, position: u64) {
        let passed = (position - self.start) / 8;
        if passed >= READ_BYTES {
            self.bytes.drain(..passed as usize);
            self.start += 8 * passed;
        }
    }

    /// From 1 to 56 bits as a number. Those that have not been read are 0.
    #[inline]
    fn bits(&self, position: u64, count: u64) -> u64 {
        let rest = &self.bytes[((position - self.start) / 8) as usize..];
        let word = rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|at| *rest.get(at).unwrap_or(&0)));
        u64::from_be_bytes(word) << (position % 8) >> (64 - count)
    }

    /// Reads some bits that must be there, and moves `position` past them.
    fn take(&mut self, position: &mut u64, count: u64) -> io::Result<u64> {
        if !self.reaches(*position + count) {
            return Err(self.ended_early());
        }
        *position += count;
        Ok(self.bits(*position - count, count))
    }

    fn ended_early(&mut self) -> io::Error {
        let truncated = || io::Error::new(io::ErrorKind::UnexpectedEof, "it ends within a member of bzip2");
        self.failure.take().unwrap_or_else(truncated)
    }

    /// The first marker that starts within `range`.
    fn find_marker(&mut self, range: Range<u64>) -> Option<u64> {
        let is_marker = |bits: u64| bits == BLOCK || bits == END;
        for byte in (range.start / 8..range.end.div_ceil(8)).map(|byte| 8 * byte) {
            if !self.reaches(byte + 56) && self.end() < byte + MARKER_BITS {
                break;
            }
            // These hold the markers that may start at each bit of the byte.
            let word = self.bits(byte, 56) << 8;
            for position in (0..8).filter(|shift| is_marker(word << shift >> 16)).map(|shift| byte + shift) {
                if range.contains(&position) && position + MARKER_BITS <= self.end() {
                    return Some(position);
                }
            }
        }
        None
    }

    /// A member whose only block is `range`. The checksum of such a member is that of its block.
    fn wrap(&self, range: Range<u64>) -> Vec<u8> {
        let (whole_bytes, odd_bits) = ((range.end - range.start) / 8, (range.end - range.start) % 8);
        let mut member = b"BZh9".to_vec();
        member.extend((0..whole_bytes).map(|byte| self.bits(range.start + 8 * byte, 8) as u8));
        let odd = self.bits(range.start + 8 * whole_bytes, 8) >> (8 - odd_bits);
        let checksum = self.bits(range.start + MARKER_BITS, CHECKSUM_BITS);
        let tail = (u128::from(odd) << MARKER_BITS | u128::from(END)) << CHECKSUM_BITS | u128::from(checksum);
        let tail_bits = odd_bits + MARKER_BITS + CHECKSUM_BITS;
        member.extend(&(tail << (128 - tail_bits)).to_be_bytes()[..tail_bits.div_ceil(8) as usize]);
        member
    }
}

/// Unpacks a member into `content`. Returns whether it is sound and has fewer than `limit` bytes.
fn unpack(member: &[u8], limit: u64, content: &mut impl Write) -> bool {
    let mut decoder = BzDecoder::new(member);
    let is_sound = io::copy(&mut decoder.by_ref().take(limit), content).is_ok_and(|length| length < limit);
    // If the decoder has stopped at a trailer within the range, the range was more than one block.
    is_sound && decoder.into_inner().is_empty()
}

fn damaged(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("bzip2: {cause}"))
}

/// What may be a block, and the thread that finds out.
struct Guess {
    range: Range<u64>,
    content: JoinHandle<Option<Vec<u8>>>,
}

pub struct Bzip2<'a> {
    window: Window<'a>,
    /// All before this has been verified.
    position: u64,
    /// Of the blocks so far. It is `None` between members.
    checksum: Option<u32>,
    /// In order of position.
    guesses: VecDeque<Guess>,
    most_guesses: usize,
    /// What is left of the latest block.
    content: Stream<'static>,
}

impl<'a> Bzip2<'a> {
    /// Unpacks as many blocks at once as `threads` and `memory` allow.
    pub fn new(source: Stream<'a>, threads: usize, memory: usize) -> Self {
        Self {
            window: Window { source: Some(source), failure: None, bytes: Vec::new(), start: 0 },
            position: 0,
            checksum: None,
            guesses: VecDeque::new(),
            most_guesses: threads.min(memory / GUESS_MEMORY).max(1),
            content: Box::new(io::empty()),
        }
    }

    /// Moves past the next header, block or trailer. Returns whether there was one.
    fn advance(&mut self) -> io::Result<bool> {
        self.window.forget_before(self.position);
        let Some(so_far) = self.checksum else { return self.start_member() };
        let start = self.position;
        let marker = self.window.take(&mut self.position, MARKER_BITS)?;
        let checksum = self.window.take(&mut self.position, CHECKSUM_BITS)? as u32;
        match marker {
            BLOCK => {
                (self.position, self.content) = self.block_at(start)?;
                self.checksum = Some(so_far.rotate_left(1) ^ checksum);
            }
            END if checksum == so_far => (self.position, self.checksum) = (self.position.next_multiple_of(8), None),
            END => return Err(damaged("the blocks of a member do not match its checksum")),
            _ => return Err(damaged("a block has no marker")),
        }
        Ok(true)
    }

    /// Moves past any zeros, and past the header if something follows them.
    fn start_member(&mut self) -> io::Result<bool> {
        while self.window.reaches(self.position + 8) {
            if self.window.bits(self.position, 8) != 0 {
                let header = self.window.take(&mut self.position, 32)? as u32;
                let [b'B', b'Z', b'h', b'1'..=b'9'] = header.to_be_bytes() else {
                    return Err(damaged("something else follows the end of a member"));
                };
                self.checksum = Some(0);
                return Ok(true);
            }
            self.position += 8;
            self.window.forget_before(self.position);
        }
        self.window.failure.take().map_or(Ok(false), Err)
    }

    /// The end and the content of the block that starts at `start`.
    fn block_at(&mut self, start: u64) -> io::Result<(u64, Stream<'static>)> {
        while let Some(passed) = self.guesses.pop_front_if(|guess| guess.range.start < start) {
            passed.content.finish();
        }
        self.guess_ahead(start)?;
        if let Some(Guess { range, content }) = self.guesses.pop_front_if(|guess| guess.range.start == start)
            && let Some(content) = content.finish()
        {
            self.guess_ahead(range.end)?;
            return Ok((range.end, Box::new(Cursor::new(content))));
        }
        let (mut end, limit) = (start, start + MAX_BLOCK_BITS);
        for tried in 0..=MAX_FALSE_MARKERS {
            match self.window.find_marker(end + 1..limit) {
                Some(marker) => end = marker,
                None if !self.window.reaches(limit) && (tried == 0 || self.window.failure.is_some()) => {
                    return Err(self.window.ended_early());
                }
                None => break,
            }
            let member = self.window.wrap(start..end);
            if unpack(&member, u64::MAX, &mut io::sink()) {
                return Ok((end, Box::new(BzDecoder::new(Cursor::new(member)))));
            }
        }
        Err(damaged("a block does not match its checksum"))
    }

    /// Starts threads for the blocks after those that have one, or else from the marker at `first` on.
    fn guess_ahead(&mut self, first: u64) -> io::Result<()> {
        let mut start = self.guesses.back().map_or(first, |guess| guess.range.end);
        // It looks past a few trailers, since a parallel packer makes a member of each block.
        for _ in 0..2 * self.most_guesses {
            if self.guesses.len() == self.most_guesses {
                break;
            }
            let Some(end) = self.window.find_marker(start + 1..start + MAX_BLOCK_BITS) else { break };
            if self.window.bits(start, MARKER_BITS) == BLOCK {
                let member = self.window.wrap(start..end);
                let mut content = Vec::with_capacity(1 << 20);
                let verify = move || unpack(&member, MAX_GUESSED_BYTES, &mut content).then_some(content);
                let content = threads::spawn(verify).map_err(io::Error::other)?;
                self.guesses.push_back(Guess { range: start..end, content });
            }
            start = end;
        }
        Ok(())
    }
}

impl Read for Bzip2<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.content.read(buffer)?;
            if read > 0 || buffer.is_empty() || !self.advance()? {
                return Ok(read);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pack(content: &[u8]) -> Vec<u8> {
        let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        encoder.write_all(content).unwrap();
        encoder.finish().unwrap()
    }

    fn undo(packed: &[u8], threads: usize) -> io::Result<Vec<u8>> {
        let mut content = Vec::new();
        Bzip2::new(Box::new(packed), threads, usize::MAX).read_to_end(&mut content).map(|_| content)
    }

    /// Bytes from `alphabet`, of which no two in a row are the same.
    fn text(alphabet: &[u8], length: usize) -> Vec<u8> {
        let (mut rng, mut at) = (fastrand::Rng::with_seed(1), 0);
        let mut next = || {
            at = (at + rng.usize(1..alphabet.len())) % alphabet.len();
            alphabet[at]
        };
        (0..length).map(|_| next()).collect()
    }

    /// A block lists the bytes that it uses as a bitmap, so this text puts `marker` into each of its blocks.
    fn with_false_markers(marker: u64, length: usize) -> Vec<u8> {
        text(&Vec::from_iter((0..48).filter(|byte| marker >> (47 - byte) & 1 == 1)), length)
    }

    fn markers(packed: &[u8]) -> Vec<u64> {
        let mut window = Window { source: Some(Box::new(packed)), failure: None, bytes: Vec::new(), start: 0 };
        std::iter::successors(Some(0), |last| window.find_marker(last + 1..8 * packed.len() as u64)).skip(1).collect()
    }

    #[test]
    fn blocks_members_and_padding_come_out_in_order() {
        // Several blocks, none, a block that is too large to guess, and a short one.
        let parts = [text(b"abcde \n", 450_000), Vec::new(), vec![7; 4 << 20], b"last".to_vec()];
        for (threads, padding) in [(1, 0), (3, 0), (4, 3 << 20)] {
            let (mut packed, paddings) = (Vec::new(), [padding, 0, padding.min(1), padding.min(9)]);
            parts.iter().zip(paddings).for_each(|(part, zeros)| packed.extend([pack(part), vec![0; zeros]].concat()));
            assert!(undo(&packed, threads).unwrap() == parts.concat(), "{threads} threads");
        }
    }

    #[test]
    fn a_marker_within_a_block_is_passed_over() {
        for marker in [BLOCK, END] {
            let content = with_false_markers(marker, 250_000);
            let packed = pack(&content);
            assert_eq!(markers(&packed).len(), 2 * 3 + 1, "each of three blocks has a false marker");
            assert!([1, 4].into_iter().all(|threads| undo(&packed, threads).unwrap() == content));
        }
    }

    #[test]
    fn damage_is_an_error_and_never_other_content() {
        let contents = [text(b"abc", 300), text(b"xyz", 200)];
        let (first, packed) = (pack(&contents[0]).len(), contents.each_ref().map(|content| pack(content)).concat());
        for length in (1..packed.len()).filter(|&length| length != first) {
            assert_eq!(undo(&packed[..length], 2).unwrap_err().kind(), io::ErrorKind::UnexpectedEof, "cut at {length}");
        }
        for at in 0..packed.len() {
            let mut flipped = packed.clone();
            flipped[at] ^= 1 << (at % 8);
            assert!(undo(&flipped, 2).ok().is_none_or(|content| content == contents.concat()), "byte {at}");
        }
        assert!(undo(&[&packed, &b"more"[..]].concat(), 2).is_err());
    }

    #[test]
    fn a_failure_to_read_is_passed_on_as_it_is() {
        struct Failing;
        impl Read for Failing {
            fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
                Err(io::ErrorKind::TimedOut.into())
            }
        }
        let packed = pack(&with_false_markers(BLOCK, 200));
        for length in 0..=packed.len() {
            let outcome = Bzip2::new(Box::new(packed[..length].chain(Failing)), 2, 0).read_to_end(&mut Vec::new());
            assert_eq!(outcome.unwrap_err().kind(), io::ErrorKind::TimedOut, "after {length} bytes");
        }
    }

    #[test]
    fn a_missing_block_is_an_error() {
        let [first, second] = [b"first", b"other"].map(|content| pack(content));
        // The empty member's trailer starts at a whole byte, and here gets the checksum of a block that is not there.
        let mut packed = pack(b"");
        packed.splice(10..14, first[10..14].iter().copied());
        let error = undo(&[packed, second].concat(), 2).unwrap_err();
        assert_eq!(error.to_string(), "bzip2: the blocks of a member do not match its checksum");
    }
}
