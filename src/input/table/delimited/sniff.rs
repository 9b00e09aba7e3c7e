//! Finds the delimiter of a text, and splits its first rows.

use memchr::{memchr, memchr2};

use super::charset::Charset;
use super::split::{Dialect, Stop};
use crate::input::limits::SAMPLE_ROWS;
use crate::input::table::layout::columns::Row;
use crate::input::table::layout::conventions::KGTK;
use crate::input::table::recognise::{Sample, find_header, usual_width};
use crate::input::table_options::TableOptions;
use crate::input::text::line_count::count_lines;

/// Of two that fit equally well, the earlier wins. Commas are the most likely to be part of a cell.
const DELIMITERS: [u8; 4] = *b"\t;|,";
/// How many rows each delimiter is tried on.
const TRIAL_ROWS: usize = 200;

/// The start of a text.
pub struct Head<'a> {
    pub text: &'a [u8],
    /// Whether it is the whole text.
    pub is_all: bool,
    pub charset: Charset,
}

pub struct Sniffed {
    pub dialect: Dialect,
    pub sample: Sample,
    /// Where each row of the sample ends in the text.
    pub ends: Vec<usize>,
    /// Where the first row may start, which is after any `sep=` line.
    pub start: usize,
    /// The fault at which the sample ends, and its line.
    pub fault: Option<(u64, Stop)>,
}

/// Excel's first line that names the delimiter, and where the next starts.
fn declared(text: &[u8]) -> Option<(u8, usize)> {
    let end = memchr2(b'\n', b'\r', text)?;
    let line = &text[..end];
    let line = line.strip_prefix(b"\"").and_then(|line| line.strip_suffix(b"\"")).unwrap_or(line);
    let (word, &[delimiter, ref padding @ ..]) = line.split_at_checked(4)? else { return None };
    let is_declared = word.eq_ignore_ascii_case(b"sep=") && padding.iter().all(|&byte| byte == delimiter);
    let next = end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 };
    (is_declared && delimiter.is_ascii() && delimiter != b'"').then_some((delimiter, next))
}

impl Head<'_> {
    fn split(&self, dialect: Dialect, start: usize, most: usize) -> Sniffed {
        let mut sniffed = Sniffed { dialect, sample: Sample::default(), ends: Vec::new(), start, fault: None };
        let (text, sample, mut spans) = (self.text, &mut sniffed.sample, Vec::new());
        let (mut at, mut line) = (start, 1 + u64::from(start > 0));
        while at < text.len() && sample.rows.len() - sample.comments < most {
            let is_comment = sample.comments == sample.rows.len() && matches!(text[at], b'#' | b'%');
            // A quote in a comment must not reach into the rows below it.
            let line_end = memchr2(b'\n', b'\r', &text[at..]).map_or(text.len(), |length| at + length);
            let has_quotes =
                dialect.has_quotes && !(is_comment && dialect.row(&text[..line_end], at, true, &mut spans).is_err());
            let next = match (Dialect { has_quotes, ..dialect }).row(text, at, self.is_all, &mut spans) {
                Ok(next) => next,
                Err(Stop::Incomplete) => break,
                Err(stop) => {
                    sniffed.fault = Some((line, stop));
                    break;
                }
            };
            let cell = |span: &super::split::Span| {
                let bytes = &text[span.range.clone()];
                let decoded = self.charset.decode(bytes).unwrap_or_else(|| String::from_utf8_lossy(bytes));
                span.unquote(&decoded).trim_start_matches('\u{FEFF}').trim().to_owned()
            };
            let mut row = Row { line, cells: spans.iter().map(cell).collect() };
            if row.extent() > 0 {
                // Enough stays to show that a delimiter was there, but no padding of thousands of empty columns.
                row.cells.truncate(row.extent() + 64);
                sample.comments += usize::from(is_comment);
                sample.rows.push(row);
                sniffed.ends.push(next);
            }
            line += count_lines(&text[at..next]);
            at = next;
        }
        sample.is_whole = self.is_all && at == text.len();
        sniffed
    }

    /// The delimiter that gives a known header, or else the most even rows. Spaces are the last resort, since they
    /// are in the cells of most other tables.
    fn delimiter(&self, options: &TableOptions) -> u8 {
        let trial = |delimiter| {
            let sample = self.split(Dialect { delimiter, has_quotes: true }, 0, TRIAL_ROWS).sample;
            let plan = if options.no_header { None } else { find_header(&sample, options) };
            let has_header = plan.is_some_and(|plan| plan.layout.columns.0.len() > 1);
            let (width, share) = usual_width(sample.rows[sample.comments..].iter().map(|row| row.cells.len()));
            (has_header, if width > 1 { share } else { 0.0 })
        };
        let mut best = (b',', (false, 0.0));
        for delimiter in DELIMITERS.into_iter().filter(|&delimiter| memchr(delimiter, self.text).is_some()) {
            let fit = trial(delimiter);
            if fit > best.1 {
                best = (delimiter, fit);
            }
        }
        if best.1 >= (false, 0.5) {
            return best.0;
        }
        // A list of names under a header of one word has spaces too.
        let lines = self.split(Dialect { delimiter: b',', has_quotes: true }, 0, TRIAL_ROWS).sample;
        let is_list = !options.no_header && find_header(&lines, options).is_some();
        let spaced = trial(b' ');
        if spaced > best.1 && (spaced.0 || !is_list) { b' ' } else { best.0 }
    }

    pub fn sniff(&self, is_sif: bool, options: &TableOptions) -> Sniffed {
        let declared = declared(self.text);
        let stated = options.delimiter.map(|delimiter| delimiter as u8).or(declared.map(|(delimiter, _)| delimiter));
        let delimiter = match stated {
            Some(stated) => stated,
            // One tab anywhere makes the spaces of SIF part of its names.
            None if is_sif => memchr(b'\t', self.text).map_or(b' ', |_| b'\t'),
            None => self.delimiter(options),
        };
        let start = declared.map_or(0, |(_, next)| next);
        let bare = self.split(Dialect { delimiter, has_quotes: false }, start, 1).sample;
        let names_kgtk = |row: &Row| KGTK.iter().all(|name| row.filled().any(|cell| cell.eq_ignore_ascii_case(name)));
        let is_kgtk = delimiter == b'\t' && bare.rows.last().is_some_and(names_kgtk);
        self.split(Dialect { delimiter, has_quotes: !is_kgtk }, start, SAMPLE_ROWS)
    }
}
