//! The names that tools give to columns. Everything that recognition knows of them is here.
//!
//! Names are in the form of [`super::columns::Column::is`]: in lower case, and without spaces, `_` and `-`, except that
//! a leading `:`, `~` or `_` is a tool's mark. In each list, an earlier name wins over a later one.

/// The columns of one family of tools.
pub struct Convention {
    /// What a report calls it, unless it is the plain one.
    pub name: Option<&'static str>,
    /// The columns for the two ends of a link.
    pub ends: &'static [(&'static str, &'static str)],
    pub relations: &'static [&'static str],
    pub keys: &'static [&'static str],
    pub labels: &'static [&'static str],
    pub types: &'static [&'static str],
    /// What stands between several types in one cell.
    pub type_separator: Option<char>,
    /// Whether one table has rows of both kinds.
    pub is_mixed: bool,
}

/// Plain tables, and those of Kumu, NodeXL, Gephi, ICIJ and KGTK.
pub const PLAIN: Convention = Convention {
    name: None,
    ends: &[
        ("nodeidstart", "nodeidend"),
        ("source", "target"),
        ("from", "to"),
        ("src", "dst"),
        ("subject", "object"),
        ("head", "tail"),
        ("node1", "node2"),
        ("vertex1", "vertex2"),
        ("entity1", "entity2"),
        ("start", "end"),
    ],
    relations: &[
        "relation",
        "relationship",
        "predicate",
        "reltype",
        "edgetype",
        "metaedge",
        "interaction",
        "link",
        "type",
        "label",
    ],
    keys: &["vertex", "id", "nodeid", "key"],
    labels: &["label", "name", "title"],
    types: &["type", "kind", "class", "category"],
    type_separator: None,
    is_mixed: false,
};

/// The conventions whose marks leave no doubt come first.
pub const CONVENTIONS: [&Convention; 4] = [
    &Convention {
        name: Some("Neo4j"),
        ends: &[(":startid", ":endid")],
        relations: &[":type"],
        keys: &[":id"],
        labels: &["name", "title"],
        types: &[":label"],
        type_separator: Some(';'),
        is_mixed: false,
    },
    &Convention {
        name: Some("Gremlin"),
        ends: &[("~from", "~to")],
        relations: &["~label"],
        keys: &["~id"],
        labels: &["name", "title", "code"],
        types: &["~label"],
        type_separator: Some(';'),
        is_mixed: false,
    },
    &Convention {
        name: Some("Neo4j APOC"),
        ends: &[("_start", "_end")],
        relations: &["_type"],
        keys: &["_id"],
        labels: &["name", "title"],
        types: &["_labels"],
        type_separator: Some(':'),
        is_mixed: true,
    },
    &PLAIN,
];

/// Words for the ends that node tables have too. They count only where the values agree.
pub const LOOSE_ENDS: [(&str, &str); 15] = [
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "destination"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "recipient"),
    ("sender", "receiver"),
    ("from", "recipient"),
    ("payer", "payee"),
    ("caller", "callee"),
    ("parent", "child"),
    ("originator", "beneficiary"),
    ("citing", "cited"),
];
/// The ends that may as well be the bounds of a range of numbers.
pub const RANGE: (&str, &str) = ("start", "end");
/// The starts that may as well be those of a period.
pub const SPAN_STARTS: [&str; 2] = ["from", "start"];

/// All pairs of plain words for the ends.
pub fn end_pairs() -> impl Iterator<Item = (&'static str, &'static str)> {
    PLAIN.ends.iter().copied().chain(LOOSE_ENDS)
}

/// A row may describe its ends in columns such as `source_id` and `source_name`. These follow the name of an end to
/// give its key; the plain labels and types follow it likewise.
pub const END_KEYS: [&str; 5] = ["index", "id", "key", "", "name"];
/// Ends that count only with something after them, as in PrimeKG's `x_index`. Alone they are coordinates.
pub const BOUND_ENDS: (&str, &str) = ("x", "y");

/// The name of a relation's column that may as well have web addresses.
pub const PAGE: &str = "link";

/// Gephi's column for the direction of a link, and its values.
pub const DIRECTION: (&str, [&str; 2]) = ("type", ["directed", "undirected"]);

pub fn is_direction(cell: &str) -> bool {
    DIRECTION.1.iter().any(|direction| cell.eq_ignore_ascii_case(direction))
}

/// Cytoscape's columns for both ends of a link, for its relation, and for its own bookkeeping.
pub const CYTOSCAPE_NAMES: [&str; 2] = ["name", "sharedname"];
pub const CYTOSCAPE_RELATIONS: [&str; 2] = ["interaction", "sharedinteraction"];
pub const CYTOSCAPE_OWN: [&str; 6] = ["suid", "selected", "name", "sharedname", "interaction", "sharedinteraction"];
/// The columns in which tools number their links.
pub const GREMLIN_EDGE_ID: &str = "~id";
pub const KGTK_EDGE_ID: &str = "id";
/// The name of the value that a cell of a matrix gives.
pub const WEIGHT: &str = "weight";
/// KGTK's start, relation and end, and what follows each in the column for its label.
pub const KGTK: [&str; 3] = ["node1", "label", "node2"];
pub const KGTK_LABEL: &str = ";label";
/// The column in which an export has the language of each label.
pub const LABEL_LANGUAGE: &str = "labellanguage";
/// The relation of a link that names none.
pub const DEFAULT_RELATION: &str = "linked to";

/// What Neo4j puts after a colon to give a column its role.
pub const ROLE_SUFFIXES: [&str; 6] = ["id", "startid", "endid", "type", "label", "ignore"];
/// What Neo4j and Neptune put after a colon to give a column its datatype.
pub const DATATYPE_SUFFIXES: [&str; 18] = [
    "string",
    "char",
    "int",
    "integer",
    "long",
    "short",
    "byte",
    "float",
    "double",
    "bool",
    "boolean",
    "date",
    "time",
    "datetime",
    "localtime",
    "localdatetime",
    "duration",
    "point",
];
/// How pandas starts the name of a column that has none, and of its index.
pub const UNNAMED: [&str; 2] = ["Unnamed: ", "__index_level_"];
