//! Fits names into boxes, and finds the label of each line a place where it covers no other.

use unicode_normalization::char::is_combining_mark;

use super::graph::Line;
use super::place::{Bend, Point};
use crate::cli::print::escape::terminal;

pub const LINE_HEIGHT: f64 = 14.0;
const NAME_WIDTH: f64 = 112.0;
/// A box grows up to this to keep a word whole.
const WORD_WIDTH: f64 = 150.0;
const BREAKS: [char; 5] = [' ', '-', '_', '.', '/'];
const NAME_LINES: usize = 3;
const LABEL_WIDTH: f64 = 170.0;

/// How wide a text is at 12 pixels. The reader's font is unknown, so this errs on the side of the widest common ones.
pub fn width(text: &str) -> f64 {
    let of = |c: char| match c {
        'i' | 'j' | 'l' | 'I' | 'J' | ' ' | '.' | ',' | ':' | ';' | '\'' => 3.9,
        'f' | 'r' | 't' | '-' | '(' | ')' | '/' => 4.9,
        'a'..='z' | '0'..='9' if c != 'm' && c != 'w' => 7.6,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '\u{1100}'.. => 12.2,
        _ if is_combining_mark(c) => 0.0,
        _ => 9.2,
    };
    text.chars().map(of).sum()
}

/// The longest start of a text that is no wider than `room`.
fn fitting(text: &str, room: f64) -> &str {
    let mut used = 0.0;
    let too_wide = text.char_indices().find(|&(at, c)| {
        used += width(&text[at..at + c.len_utf8()]);
        used > room
    });
    &text[..too_wide.map_or(text.len(), |(at, _)| at)]
}

fn shortened(text: &str, room: f64) -> String {
    if width(text) <= room { text.to_owned() } else { format!("{}…", fitting(text, room - width("…")).trim_end()) }
}

/// A name as the lines of its box.
pub fn wrap(name: &str) -> Vec<String> {
    let name = terminal(name);
    let (mut lines, mut rest) = (Vec::new(), name.trim());
    let room = rest.split(BREAKS).map(width).filter(|&word| word <= WORD_WIDTH).fold(NAME_WIDTH, f64::max);
    while lines.len() + 1 < NAME_LINES && width(rest) > room {
        let most = fitting(rest, room);
        let after_word = most.rfind(BREAKS).map(|at| at + 1).filter(|&at| at > 2);
        let (line, after) =
            rest.split_at(after_word.filter(|_| !rest[most.len()..].starts_with(' ')).unwrap_or(most.len()));
        lines.push(line.trim_end().to_owned());
        rest = after.trim_start();
    }
    lines.push(shortened(rest, room));
    lines
}

/// When a label can be shown without covering another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Room {
    Always,
    /// Only while the labels of other results are hidden, as they are on the page.
    InItsResult,
    Never,
}

pub struct Label {
    pub text: String,
    pub centre: Point,
    pub half_width: f64,
    pub room: Room,
}

impl Label {
    fn covers(&self, point: Point, half_width: f64, half_height: f64) -> bool {
        (self.centre.x - point.x).abs() < self.half_width + half_width
            && (self.centre.y - point.y).abs() < LINE_HEIGHT / 2.0 + half_height
    }
}

/// The label of each line. Labels lie in the gaps between rows, so none covers a box. Better results choose first.
pub fn place(lines: &[Line<'_>], bends: &[Vec<Bend>]) -> Vec<Label> {
    let mut placed = Vec::<Label>::new();
    // If all lines have the same label, the best result is enough to show it, and the others need only their weights.
    let is_uniform = lines.windows(2).all(|pair| pair[0].label == pair[1].label);
    for (at, line) in lines.iter().enumerate() {
        let is_repeat = is_uniform && line.results[0] > 0;
        // A weight is never cut short, since it would read as another number.
        let weight = line.caption().split_off(line.label.len());
        let text = match weight.trim_start() {
            alone if is_repeat && !alone.is_empty() => alone.to_owned(),
            _ => shortened(&terminal(&line.label), (LABEL_WIDTH - width(&weight)).max(40.0)) + &weight,
        };
        let half_width = width(&text) / 2.0 + 3.0;
        let candidate = |centre: Point| {
            let mut label = Label { text: text.clone(), centre, half_width, room: Room::Always };
            for (other, its_line) in placed.iter().zip(lines) {
                if other.room == Room::Never || !other.covers(centre, half_width, LINE_HEIGHT / 2.0) {
                    continue;
                }
                if its_line.results.iter().any(|result| line.results.contains(result)) {
                    label.room = Room::Never;
                } else if other.room == Room::Always && label.room == Room::Always {
                    label.room = Room::InItsResult;
                }
            }
            label
        };
        // A label that lies on several lines could be that of any.
        let lines_under = |label: &Label| {
            let others = bends.iter().enumerate().filter(|&(other, _)| other != at).flat_map(|(_, own)| own);
            let beside = others.filter(|bend| bend.top.y < label.centre.y && label.centre.y < bend.bottom.y);
            beside.filter(|bend| (1..16).any(|t| label.covers(bend.at(f64::from(t) / 16.0), 0.0, 0.0))).count()
        };
        let spots = [0.5, 0.77, 0.23].into_iter().flat_map(|t| bends[at].iter().take(8).map(move |bend| bend.at(t)));
        let best = spots.map(candidate).min_by_key(|label| (label.room as u8, lines_under(label)));
        let mut label = best.unwrap_or(Label { text, centre: Point { x: 0.0, y: 0.0 }, half_width, room: Room::Never });
        if is_repeat && weight.is_empty() && label.room == Room::Always {
            label.room = Room::InItsResult;
        }
        placed.push(label);
    }
    placed
}
