//! Pajek's networks: sections that start with a line such as `*Vertices 3` or `*Arcs`.

use std::io::Read;

use foldhash::HashMap;

use super::collector::{Collector, EDGE_TYPE, LABEL};
use super::lines::{self, first_lines, unescape};
use super::table::Attributes;
use crate::base::error::Result;
use crate::base::text::excerpt;

/// Orange starts its comments with `#`.
const COMMENTS: [char; 2] = ['%', '#'];
const SHAPES: [&str; 9] = ["ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"];
/// The parameters that say how to draw a vertex or a line.
const DRAWING: &str = "s_size x_fact y_fact phi r q ic bc bw lc la lr lphi fos font w c p s a ap lp h1 h2 a1 a2 k1 k2";

/// The sections of a project that are no network.
const ASIDES: [&str; 5] = ["*partition", "*vector", "*permutation", "*cluster", "*hierarchy"];

pub fn is_start(head: &str) -> bool {
    let title = |line: &str| line.split_whitespace().next().unwrap_or_default().to_lowercase();
    let opens = |title: String| ["*network", "*vertices"].iter().chain(&ASIDES).any(|&known| known == title);
    first_lines(head, &COMMENTS).next().map(title).is_some_and(opens)
        && first_lines(head, &COMMENTS).any(|line| title(line) == "*vertices")
}

/// Where a text in quotes ends, given what follows its first quote. NetworkX leaves the quotes in a label as they
/// are, so one that a word follows opens an inner pair.
fn closing_quote(text: &str) -> Option<usize> {
    let (mut quotes, mut is_inner) = (text.match_indices('"').map(|(at, _)| at).peekable(), false);
    while let Some(at) = quotes.next() {
        let ends_word = text[at + 1..].chars().next().is_none_or(char::is_whitespace);
        if quotes.peek().is_none() || ends_word && !is_inner {
            return Some(at);
        }
        is_inner = !is_inner && !ends_word;
    }
    None
}

/// The words of a line. One in quotes may have spaces, and so may a list of times in brackets.
fn words(mut line: &str) -> Result<Vec<String>, String> {
    let mut words = Vec::new();
    while !line.is_empty() {
        let end = if let Some(quoted) = line.strip_prefix('"') {
            let end = closing_quote(quoted).ok_or("this quote is never closed")?;
            words.push(unescape(&quoted[..end].replace("\\\"", "\"")));
            end + 2
        } else {
            let is_list = line.starts_with('[') && line[1..].trim_start().starts_with(|c: char| c.is_ascii_digit());
            let list = is_list.then(|| line.find(']')).flatten().map(|at| at + 1);
            let end = list.or_else(|| line.find(char::is_whitespace)).unwrap_or(line.len());
            words.push(line[..end].to_owned());
            end
        };
        line = line[end..].trim_start();
    }
    Ok(words)
}

/// Pajek writes the decimal mark of the computer that it runs on.
fn is_number(word: &str) -> bool {
    word.replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// The names and values that end a line, and its list of times without the brackets. A last word that has no value
/// after it is itself the value of `lone`.
fn parameters<'w>(words: &'w [String], lone: &str) -> (Attributes, Option<&'w str>) {
    let (mut attributes, mut times, mut words) = (Attributes::new(), None, words.iter());
    while let Some(name) = words.next() {
        if let Some(list) = name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            times = Some(list);
        } else if !SHAPES.contains(&name.as_str()) {
            match (name.as_str(), words.next()) {
                (_, None) => attributes.push((lone.to_owned(), name.clone())),
                ("l", Some(label)) => attributes.push((LABEL.to_owned(), label.clone())),
                _ if DRAWING.split(' ').any(|known| known == name) => {}
                (_, Some(value)) => attributes.push((name.clone(), value.clone())),
            }
        }
    }
    (attributes, times)
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Vertices,
    Pairs,
    Lists,
    /// With how many of its cells have been read.
    Matrix(u64),
    /// The title, or a part of a project that is no network.
    Other,
}

struct Parser<'p, 'g> {
    graph: &'p mut Collector<'g>,
    section: Section,
    /// Whether the section is part of a partition, a vector or the like, which have a line `*Vertices` too.
    is_aside: bool,
    /// The number of vertices, and how many of them are of the first of two kinds.
    vertices: Option<(u64, u64)>,
    /// The names of the relations, by their numbers.
    relations: HashMap<String, String>,
    /// The relation of the section.
    relation: Option<String>,
}

pub fn read(text: &mut dyn Read, graph: &mut Collector<'_>) -> Result<()> {
    let (document, relations) = (graph.document, HashMap::default());
    let mut parser =
        Parser { graph, section: Section::Other, is_aside: false, vertices: None, relations, relation: None };
    let mut last = 1;
    lines::for_each(document, text, &mut |number, line| {
        last = number;
        if line.starts_with(COMMENTS) {
            return Ok(());
        }
        // A title is free text, whose quotes need not pair up.
        let first = line.split_whitespace().next().unwrap_or_default();
        let is_title =
            ["*network", "*description"].iter().chain(&ASIDES).any(|title| title.eq_ignore_ascii_case(first));
        match words(if is_title { first } else { line }) {
            Ok(words) if line.starts_with('*') => parser.start_section(number, &words),
            _ if parser.is_aside => Ok(()),
            Ok(words) => parser.line(number, &words),
            Err(cause) => Err(parser.graph.fault(number, cause)),
        }
    })?;
    parser.end_section(last)
}

impl Parser<'_, '_> {
    /// The rows and the columns of a matrix, and the number before that of its first column's vertex.
    fn matrix(&self) -> (u64, u64, u64) {
        match self.vertices.unwrap_or_default() {
            (all, 0) => (all, all, 0),
            (all, first) => (first, all.saturating_sub(first), first),
        }
    }

    fn end_section(&self, line: u64) -> Result<()> {
        let (rows, columns, _) = self.matrix();
        match self.section {
            Section::Matrix(read) if read != rows.saturating_mul(columns) => {
                Err(self.graph.fault(line, format!("the matrix has {read} numbers, and not {rows} rows of {columns}")))
            }
            _ => Ok(()),
        }
    }

    fn start_section(&mut self, line: u64, words: &[String]) -> Result<()> {
        self.end_section(line)?;
        let number = |at: usize| words.get(at).and_then(|word| word.parse::<u64>().ok());
        let title = words[0].to_lowercase();
        self.section = match title.as_str() {
            "*vertices" if self.is_aside => Section::Other,
            "*vertices" if self.vertices.is_some() => {
                return Err(self.graph.fault(line, "a second network starts here; give each a file of its own"));
            }
            "*vertices" => {
                self.vertices = Some((number(1).unwrap_or(0), number(2).unwrap_or(0)));
                Section::Vertices
            }
            // Infomap calls them links.
            "*arcs" | "*edges" | "*links" => Section::Pairs,
            "*arcslist" | "*edgeslist" => Section::Lists,
            "*matrix" => Section::Matrix(0),
            "*network" | "*description" => Section::Other,
            aside if ASIDES.contains(&aside) => {
                self.graph.warn(&format!("a section {title} was left out"));
                self.is_aside = true;
                Section::Other
            }
            // Such as `*Date`.
            _ if self.vertices.is_none() => Section::Other,
            _ => return Err(self.graph.fault(line, format!("the section {} is not known", excerpt(&words[0], 60)))),
        };
        self.is_aside &= self.section == Section::Other && title != "*network";
        // As in `*Arcs :2 "owns"`.
        self.relation = words.get(1).and_then(|word| word.strip_prefix(':')).map(str::to_owned);
        if let (Some(relation), Some(name)) = (&self.relation, words.get(2)) {
            self.graph.hold(relation.len() + name.len() + 2 * size_of::<String>())?;
            self.relations.insert(relation.clone(), name.clone());
        }
        Ok(())
    }

    fn line(&mut self, line: u64, words: &[String]) -> Result<()> {
        // A line may name its own relation, as in `2: 1 3`.
        let own = words[0].strip_suffix(':').filter(|_| words.len() > 1);
        let relation = own.or(self.relation.as_deref());
        let relation = relation.map(|number| self.relations.get(number).map_or(number, String::as_str).to_owned());
        let attributes = Attributes::from_iter(relation.map(|name| (EDGE_TYPE.to_owned(), name)));
        let words = &words[usize::from(own.is_some())..];
        match self.section {
            Section::Vertices => self.vertex(line, words),
            Section::Pairs => self.pair(line, words, attributes),
            Section::Lists => words[1..].iter().try_for_each(|to| self.link(line, &words[0], to, attributes.clone())),
            Section::Matrix(read) => self.cells(line, read, words, &attributes),
            Section::Other => Err(self.graph.fault(line, "this is not Pajek's format: *Vertices must come first")),
        }
    }

    fn vertex(&mut self, line: u64, words: &[String]) -> Result<()> {
        let Ok(id) = words[0].parse::<u64>() else {
            return self.graph.reject(line, "a vertex must start with its number");
        };
        let (label, rest) = (words.get(1), words.get(2..).unwrap_or_default());
        let coordinates = rest.iter().take_while(|word| is_number(word)).count();
        let (mut attributes, times) = parameters(&rest[coordinates..], "note");
        attributes.extend(times.map(|times| ("time".to_owned(), times.to_owned())));
        // NetworkX has a node's key where the label belongs, and its label among the parameters.
        if attributes.iter().all(|(name, _)| name != LABEL) {
            attributes.extend(label.map(|label| (LABEL.to_owned(), label.clone())));
        }
        self.graph.numbered_node(line, &id.to_string(), label.cloned(), attributes)
    }

    fn link(&mut self, line: u64, from: &str, to: &str, attributes: Attributes) -> Result<()> {
        // In a list, a minus only says to draw the line dotted.
        let [from, to] = [from, to].map(|end| end.parse::<i64>().map(|number| number.unsigned_abs().to_string()));
        match (from, to) {
            (Ok(from), Ok(to)) => self.graph.edge(line, &from, &to, attributes),
            _ => self.graph.reject(line, "the ends of a line must be the numbers of vertices"),
        }
    }

    fn pair(&mut self, line: u64, words: &[String], mut attributes: Attributes) -> Result<()> {
        let [from, to, rest @ ..] = words else { return self.graph.reject(line, "this line has only one end") };
        let weight = rest.first().filter(|word| is_number(word));
        attributes.extend(weight.map(|weight| ("weight".to_owned(), weight.replace(',', "."))));
        let (named, times) = parameters(&rest[usize::from(weight.is_some())..], LABEL);
        attributes.extend(named);
        let Some(times) = times else { return self.link(line, from, to, attributes) };
        // As in `[1-5,7,9-*]`.
        for period in times.split(',') {
            let (start, end) = period.split_once('-').unwrap_or((period, period));
            let bounds = [("start", start), ("end", end)].map(|(name, time)| (name.to_owned(), time.replace('*', "")));
            self.link(line, from, to, attributes.iter().cloned().chain(bounds).collect())?;
        }
        Ok(())
    }

    /// Reads some cells of a matrix, of which `read` came before. A row may take several lines.
    fn cells(&mut self, line: u64, read: u64, words: &[String], attributes: &Attributes) -> Result<()> {
        let (_, columns, before) = self.matrix();
        self.section = Section::Matrix(read + words.len() as u64);
        for (word, at) in words.iter().zip(read..) {
            let weight = word.parse::<f64>().map_err(|_| self.graph.fault(line, "a matrix may have only numbers"))?;
            if weight != 0.0 && columns > 0 {
                let (from, to) = (at / columns + 1, before.saturating_add(at % columns + 1));
                let attributes = attributes.iter().cloned().chain([("weight".to_owned(), word.clone())]).collect();
                self.graph.edge(line, &from.to_string(), &to.to_string(), attributes)?;
            }
        }
        Ok(())
    }
}
