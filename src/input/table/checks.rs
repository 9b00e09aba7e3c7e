//! Looks at the keys that the tables of one write give, for signs that one entity has become two, or two one.
//!
//! It sees only the sample of each table, and remembers keys only as long as it has room. So it may miss a fault, but
//! what it tells is so.

use foldhash::{HashMap, HashSet};

use super::layout::columns::Row;
use super::layout::{EntityColumns, Form, Layout};
use crate::base::text::{clip, fold_name};

/// What remembering a key takes, besides its texts.
const ENTRY_BYTES: usize = 200;
/// No more of a text is compared or shown.
const MAX_TEXT_BYTES: usize = 80;

/// What the first column to mention a key said of it.
struct Mention {
    /// The key as it was spelled.
    key: String,
    /// The column, as a position in [`Checks::places`].
    place: usize,
    label: String,
    class: String,
}

impl Mention {
    fn is_described(&self) -> bool {
        !self.label.is_empty() || !self.class.is_empty()
    }

    /// Labels decide where both have one, since an entity may have several types.
    fn clash<'a>(&'a self, other: &'a Self) -> Option<[&'a str; 2]> {
        let both = [[&self.label, &other.label], [&self.class, &other.class]].map(|pair| pair.map(String::as_str));
        both.into_iter().find(|pair| !pair.contains(&"")).filter(|[a, b]| fold_name(a) != fold_name(b))
    }
}

/// How the descriptions from two columns compare.
#[derive(Default)]
struct Comparison {
    keys: usize,
    clashes: usize,
    has_numbers: bool,
    example: String,
}

pub struct Checks {
    /// By ID space and likely meaning, so that `2.0` meets `2`.
    mentions: HashMap<(Option<String>, String), Mention>,
    /// Each column of keys so far, with its table, as a message names it.
    places: Vec<String>,
    /// How many more bytes may be remembered.
    room: usize,
}

/// What a key was probably meant to be: a whole number without `.0`, or a text with plain spaces.
fn meaning(key: &str) -> String {
    match key.split_once('.') {
        Some((whole, "0" | "00")) if !whole.is_empty() && whole.bytes().all(|byte| byte.is_ascii_digit()) => {
            whole.into()
        }
        _ => key.replace(|c: char| c.is_whitespace() && !c.is_control(), " ").replace(['\u{200B}', '\u{FEFF}'], ""),
    }
}

impl Checks {
    pub fn new(room: usize) -> Self {
        Self { mentions: HashMap::default(), places: Vec::new(), room }
    }

    /// Takes in the sample of a table, and returns the warnings that it gives rise to.
    pub fn add(&mut self, name: &str, layout: &Layout, rows: &[Row]) -> Vec<String> {
        let edges = layout.edges.iter().filter(|edges| matches!(edges.form, Form::Plain | Form::Sif));
        let ends = edges.flat_map(|edges| [&edges.from, &edges.to]);
        // Labels in a language of their own are meant to differ.
        let nodes = layout.nodes.iter().filter(|nodes| nodes.language.is_none()).map(|nodes| &nodes.entity);
        let mut twins = [None, None];
        let mut warnings: Vec<String> =
            ends.chain(nodes).filter_map(|entity| self.add_column(name, layout, entity, rows, &mut twins)).collect();
        warnings.extend(twins.into_iter().flatten());
        warnings
    }

    /// Returns the warning about clashing descriptions. `twins` gets the first about numbers, and about spaces.
    fn add_column(
        &mut self,
        name: &str,
        layout: &Layout,
        entity: &EntityColumns,
        rows: &[Row],
        twins: &mut [Option<String>; 2],
    ) -> Option<String> {
        let (place, column) = (self.places.len(), layout.columns.shown(entity.key));
        self.places.push(format!("{column} of {name}"));
        // Later tables keep some room.
        let (floor, mut seen) = (self.room - self.room / 4, HashSet::default());
        let mut comparisons = std::collections::BTreeMap::<usize, Comparison>::new();
        for row in rows {
            let key = row.cell(entity.key);
            if key.is_empty() || key.len() > MAX_TEXT_BYTES || !seen.insert(key) {
                continue;
            }
            let text = |at: Option<&usize>| clip(at.map_or("", |&at| row.cell(at)), MAX_TEXT_BYTES).to_owned();
            let own = Mention {
                key: key.into(),
                place,
                label: text(entity.label.as_ref()),
                class: text(entity.types.first()),
            };
            let meant = (layout.columns.0[entity.key].space.clone(), meaning(key));
            let bytes = ENTRY_BYTES + 2 * key.len() + own.label.len() + own.class.len();
            match self.mentions.get_mut(&meant) {
                Some(earlier) if earlier.key != key => {
                    let is_number = !meant.1.contains(|c: char| !c.is_ascii_digit());
                    let (first, other) = (&earlier.key, &self.places[earlier.place]);
                    twins[usize::from(is_number)].get_or_insert_with(|| {
                        let cause = match is_number {
                            true => "if the ids went through floating point, save them as whole numbers or as text",
                            false => "they differ only in the kind of space, such as a no-break space",
                        };
                        format!("{key:?} on line {} and {first:?} in {other} are two entities; {cause}", row.line)
                    });
                }
                Some(earlier) if earlier.is_described() && own.is_described() => {
                    let comparison = comparisons.entry(earlier.place).or_default();
                    comparison.keys += 1;
                    if let Some([there, here]) = earlier.clash(&own) {
                        if comparison.clashes == 0 {
                            comparison.example = format!("{key:?} is {here:?} here and {there:?} there");
                        }
                        comparison.clashes += 1;
                        comparison.has_numbers |= key.bytes().all(|byte| byte.is_ascii_digit());
                    }
                }
                _ if self.room < floor + bytes => {}
                Some(earlier) if earlier.is_described() || !own.is_described() => {}
                _ => {
                    self.room -= bytes;
                    self.mentions.insert(meant, own);
                }
            }
        }
        let is_telling =
            |found: &Comparison| 2 * found.clashes > found.keys && (found.clashes > 1 || found.has_numbers);
        let (other, found) = comparisons.into_iter().find(|(_, found)| is_telling(found))?;
        Some(format!(
            "keys in {column} get other labels or types than in {}, and each such pair became one entity: {}; if each \
             numbers its own, keep them apart by --id-space for a node table, and --from-space and --to-space for links",
            self.places[other], found.example
        ))
    }
}
