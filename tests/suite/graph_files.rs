//! The files of other graph tools, Neo4j's header files, and the formats that are refused by name.

use std::io::Cursor;

use rhodb::{Database, Error, Format, Input, WriteOptions};

use crate::containers::zip;
use crate::harness::{Site, assert_has};

/// The statements, without namespaces and with their spaces.
pub fn plain(site: &Site) -> String {
    let noise =
        ["urn:rhodb:id:", "http://www.w3.org/2000/01/rdf-schema#", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"];
    let strip = |line: &String| noise.iter().chain(&["<", ">"]).fold(line.clone(), |line, part| line.replace(part, ""));
    let decoded = |line: String| percent_encoding::percent_decode_str(&line).decode_utf8_lossy().into_owned();
    let mut lines: Vec<String> = site.statements().iter().map(strip).map(decoded).collect();
    lines.sort();
    lines.join("; ")
}

/// The statements of a file, and the warnings.
#[track_caller]
pub fn loaded(name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> (String, String) {
    let site = Site::new();
    site.file(name, content);
    let ran = site.cli(&[&["load", "db", name], flags].concat());
    let warnings = ran.err.clone();
    ran.ok();
    (plain(&site), warnings)
}

#[track_caller]
pub fn assert_refused(name: &str, content: impl AsRef<[u8]>, parts: &[&str]) {
    let site = Site::new();
    site.file(name, content);
    site.cli(&["load", "db", name, "--dry-run"]).fails(1, parts);
}

const GRAPHML: &str = r#"<?xml version="1.0"?><!-- <b>old</b> --><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="t" for="node" attr.name="type"/><key id="r" for="edge" attr.name="relation"><default>owns</default></key>
<key id="w" for="edge" attr.name="weight"/><key id="l" for="node" attr.name="label"/><graph edgedefault="undirected">
<edge source="Ada" target="Kiln"><data key="w">2.5</data></edge>
<node id="Ada"><data key="t">P</data><data key="l">Ada</data></node><node id="Kiln"><data key="l">Kiln</data></node>
</graph></graphml>"#;
const GEXF: &str = r#"<gexf><graph><attributes class="node"><attribute id="0" title="type"/></attributes><nodes>
<node id="Ada" label="Ada"><attvalues><attvalue for="0" value="P"/></attvalues></node><node id="Kiln" label="Kiln"/>
</nodes><edges><edge id="9" source="Ada" target="Kiln" type="undirected" kind="owns" weight="2.5"/></edges></graph></gexf>"#;
const GML: &str = "Creator \"x\"\ngraph\n[ # two nodes\n edge [ source 1 target 0 label \"owns\" weight 2.5 ]
node [ id 1 label \"&#65;da\" type \"P\" graphics [ x 1 type \"oval\" ] ] node [ id 0 label \"Kiln\" ] ]";
const PAJEK: &str =
    "% two\r\n*Vertices 2\r\n1 \"Ada\" 0.1 0.2 box ic Red type P\r\n2 Kiln\r\n*Arcs :1 \"owns\"\r\n1 2 2.5 c Blue\r\n";
const NETWORKX: &str = r#"{"multigraph": true, "graph": {}, "nodes": [{"id": "Ada", "label": "Ada", "type": "P", "x": NaN},
{"id": "Kiln", "label": "Kiln"}], "edges": [{"source": "Ada", "target": "Kiln", "key": "owns", "weight": 2.5}]}"#;
const D3: &str = r#"{"links": [{"source": 1, "target": 0, "type": "owns", "weight": 2.5}],
"nodes": [{"name": "Kiln"}, {"name": "Ada", "type": "P"}]}"#;
const CYTOSCAPE: &str = r#"[{"data": {"id": "Ada", "name": "Ada", "type": "P"}, "position": {"x": 1}},
{"data": {"id": "Kiln", "name": "Kiln"}}, {"data": {"id": "e", "source": "Ada", "target": "Kiln", "interaction": "owns", "weight": 2.5}}]"#;
const MATRIX: &str = "%%MatrixMarket matrix coordinate real symmetric\n% none\n3 3 2\n2 1 0.5\n3 2 1e3\n";
const EDGE_LIST: &str = "# by hand\n#a (0, 1) {'relation': 'it\\'s, {so}', 'weight': np.float64(2.5)}\nb c {}\n";

#[test]
fn every_format_gives_the_same_graph_whatever_its_name() {
    for content in [GRAPHML, GEXF, GML, PAJEK, NETWORKX, D3, CYTOSCAPE] {
        let expected = r#"Ada label "Ada"; Ada owns Kiln; Ada type P; Kiln label "Kiln""#;
        assert_eq!(loaded("a.txt", content, &[]), (expected.to_owned(), String::new()), "{content}");
        assert_has(&loaded("a", content, &["--relation-column", "weight"]).0, &["Ada 2.5 Kiln"]);
    }
}

#[test]
fn matrices_and_lists_give_a_link_for_each_entry() {
    for (name, content, expected) in [
        ("a", MATRIX, "2 r 1; 3 r 2"),
        ("a.mtx", "% no banner\n3 3 1\n1 3\n", "1 r 3"),
        ("a", "%%MatrixMarket matrix array real general\n2 2\n0\n0\n7\n0\n", "1 r 2"),
        ("a", "%%MatrixMarket matrix array real skew-symmetric\n3 3\n0\n1\n1\n", "3 r 1; 3 r 2"),
        ("a", "# made\n*Network n\"\n*Date 1\n*Vertices 3\n*Edgeslist\n1 2 -3\n", "1 r 2; 1 r 3"),
        ("a", "*Partition p\n*Vertices 1\n4\n*Network\n*Vertices 3 1\n*Matrix\n0\n5\n", "1 r 3"),
        ("a", r#"{"edges": [{"source": [0, 1], "target": ["a"]}]}"#, "(0, 1) r ('a',)"),
        ("a", EDGE_LIST, "#a r (0, 1); b r c"),
        ("a", "Ada Voss\tBo Lund\t{}\n", "Ada Voss r Bo Lund"),
    ] {
        assert_eq!(loaded(name, content, &["--relation", "r"]).0, expected, "{content}");
    }
    assert_has(&loaded("a", EDGE_LIST, &[]).0, &["#a it's, {so} (0, 1)"]);
    let oblong = "%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 2\n";
    assert_has(&loaded("a", oblong, &[]).1, &["1 rows and 2 columns", "--from-space"]);
}

#[test]
fn numbered_nodes_go_by_their_labels_only_if_those_tell_them_apart() {
    let links = |content: &str| loaded("a", content, &["--relation", "r", "--skip-property", "rdfs:label"]).0;
    assert_eq!(links("*Vertices 2\n1 2\n2 \"Bo \"B\" Lund\"\n*Arcs\n1 2\n"), "2 r Bo \"B\" Lund");
    assert_eq!(links("*Vertices 2\n1 Ada\n2 Ada\n*Arcs\n1 2\n"), "1 r 2");
    assert_eq!(links("*Vertices 2\n1 2\n*Arcs\n1 2\n"), "1 r 2");
    let json = |ids: [u8; 2], ends: [u8; 2]| {
        let ([a, b], [source, target]) = (ids, ends);
        links(&format!(
            r#"{{"nodes": [{{"id": {a}}}, {{"id": {b}}}], "links": [{{"source": {source}, "target": {target}}}]}}"#
        ))
    };
    assert_eq!([json([1, 0], [0, 1]), json([1, 2], [0, 1]), json([1, 2], [2, 1])], ["0 r 1", "1 r 2", "2 r 1"]);
}

#[test]
fn the_habits_of_each_tool_are_understood() {
    let yed = r#"<graphml xmlns:y="y"><key id="g" for="node"/><graph><node id="a"><data key="g"><y:ShapeNode><y:NodeLabel>
        Ada<y:LabelModel/></y:NodeLabel></y:ShapeNode></data><graph><node id="b" labels=":P:Q"/></graph></node><node id="c"/>
        <hyperedge/><edge source="a" target="b"><data key="labelE">r</data><data key="source">census</data></edge></graph></graphml>"#;
    let (statements, warnings) = loaded("a", yed, &[]);
    assert_eq!(statements, r#"a label "Ada"; a r b; b parent "a"; b type P; b type Q"#);
    assert_has(&warnings, &["hyperedge", "nothing but a key", "line 2"]);

    let named = b"graph [ node [ id 0 label \"7\" name \"J\xF6rg &amp; S&ouml;n\" place [ town \"Ask\" ] ] ]";
    assert_eq!(loaded("a", named, &[]).0, "7 label \"Jörg & Sön\"; 7 place.town \"Ask\"");

    let keyed = r#"{"multigraph": true, "nodes": [], "links": [{"source": "a", "target": "b", "key": "r"},
        {"source": "a", "target": "b", "key": 1, "type": "s"}, {"source": "a", "target": "b", "key": 2}]}"#;
    assert_eq!(loaded("a", keyed, &[]).0, "a linked to b; a r b; a s b");
}

#[test]
fn each_period_of_an_edge_is_a_row() {
    let gexf = r#"<gexf><graph><edges><edge source="a" target="b"><spells><spell start="2001" end="2002"/>
        <spell start="2005"/></spells><attvalues><attvalue for="n" value="9" start="2005"/></attvalues></edge>
        <edge source="b" target="c" intervals="&lt;[2007, 2008]; [2009, Infinity]>"/></edges></graph></gexf>"#;
    let by = |content, column| loaded("a", content, &["--relation-column", column]).0;
    assert_eq!(by(gexf, "start"), "a 2001 b; a 2005 b; b 2007 c; b 2009 c");
    assert_eq!(by(gexf, "end"), "a 2002 b; a linked to b; b 2008 c; b linked to c");
    assert_has(&by(gexf, "n"), &["a 9 b; a linked to b"]);
    assert_eq!(by("*Vertices 2\n*Arcs\n1 2 1 [2001-2003, 2007]\n", "end"), "1 2003 2; 1 2007 2");
}

#[test]
fn a_long_graph_keeps_an_attribute_that_comes_last() {
    let edges: String =
        (0..20_000).map(|n| format!("{{\"source\": \"n{n}\", \"target\": \"a rather long name\"}},\n")).collect();
    let json = format!(
        r#"{{"about": "{}", "edges": [{edges}{{"source": "y", "target": "z", "relation": "r"}}]}}"#,
        "x".repeat(9000)
    );
    let (statements, _) = loaded("a.json", json, &[]);
    assert!(statements.ends_with("; y r z") && statements.matches(';').count() == 20_000);
}

#[test]
fn faults_are_named_with_their_lines() {
    let deep = |open: &str| open.repeat(600);
    for (name, content, parts) in [
        ("a", &GRAPHML[..GRAPHML.len() - 12], &["line 6", "truncated"][..]),
        ("a", &GML[..GML.len() - 2], &["line 5", "truncated"]),
        ("a", &MATRIX[..MATRIX.len() - 8], &["announces 2 entries, and has 1"]),
        ("a", &MATRIX.replace("3 2 1e3", "4 2 1"), &["line 5", "a row up to 3"]),
        ("a", "graph [ node [ id 1 ]\nnode [ id 1 ] ]", &["line 2", "second node"]),
        ("a", "*Vertices 1\n*Vertices 1\n", &["line 2", "second network"]),
        ("a", "*Vertices 2\n*Matrix\n0 1 1\n", &["3 numbers"]),
        ("a", "a b {}\nAda Voss Bo {}\n", &["line 2", "delimiter"]),
        ("a", "{\"edges\": [{\"source\": 1, \"target\": 2},\n{\"source\": 1}]}", &["line 2", "\"target\""]),
        ("a", &format!("{{\"edges\": {}", deep("[")), &["512 levels"]),
        ("a.gml", "one two\nthree four\n", &["not GML"]),
        ("a", &format!("graph [ {}", deep("a [ ")), &["512 levels"]),
        ("a", &format!("<graphml>{}", deep("<graph><node>")), &["512 levels"]),
        ("a", &format!("<gexf>{}", deep("<nodes><node>")), &["512 levels"]),
        (
            "a",
            &format!("graph [ node [ id 1 {} ] ]", (0..17_000).map(|n| format!("a{n} 1 ")).collect::<String>()),
            &["16384"],
        ),
    ] {
        assert_refused(name, content, parts);
    }
    let nested =
        format!(r#"{{"edges": [{{"from": 1, "to": 2, "x": {}0{}}}]}}"#, "{\"x\":".repeat(500), "}".repeat(500));
    assert_eq!(loaded("a", nested, &[]).0, "1 linked to 2");
    let (statements, warnings) = loaded("a", "a b {}\nAda Voss Bo {}\n", &["--skip-invalid"]);
    assert_eq!(statements, "a linked to b");
    assert_has(&warnings, &["line 2"]);
}

#[test]
fn a_changed_file_is_read_or_refused() {
    let mut random = fastrand::Rng::with_seed(20);
    let texts = [GRAPHML, GEXF, GML, PAJEK, MATRIX, NETWORKX, EDGE_LIST];
    let formats = ["graphml", "gexf", "gml", "pajek", "mtx", "node-link", "edgelist"];
    for (text, format) in texts.into_iter().zip(formats).cycle().take(700) {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let (at, from) = (random.usize(..bytes.len()), random.usize(..text.len()));
            let new = if random.bool() { &text.as_bytes()[from..text.len().min(from + 4)] } else { "é".as_bytes() };
            bytes.splice(at..bytes.len().min(at + random.usize(..4)), new.iter().copied());
        }
        let input = Input::reader("a", Cursor::new(bytes)).format(format.parse::<Format>().unwrap());
        let outcome = Database::dry_run([input], &WriteOptions::new().threads(1));
        assert!(matches!(outcome, Ok(_) | Err(Error::Input(_))), "{outcome:?}");
    }
}

#[test]
fn in_a_folder_a_graph_is_a_table() {
    let site = Site::new();
    site.file("in/a.json", D3);
    site.file("in/b.xml", GEXF);
    site.file("in/c.net", "<circuit/>");
    site.file("in/d.json", r#"{"links": ["https://example.org/"]}"#);
    assert_has(&site.cli(&["load", "db", "in", "--dry-run"]).ok(), &["Read 8 statements", "from 2 files"]);
    site.file(
        "in/e.jsonld",
        r#"{"links": [{"source": "a", "target": "b"}], "@context": {"@vocab": "https://example.org/"}}"#,
    );
    assert_has(&site.cli(&["load", "db", "in", "--dry-run"]).ok(), &["Read 3 statements", "from 1 file"]);
}

#[test]
fn a_header_file_of_neo4j_applies_to_its_data() {
    let files: [(&str, &[u8]); 5] = [
        ("k-1.csv", b"1,2019,2\n"),
        ("k-2.csv", b"2,2020,1\n"),
        ("k_header.csv", b":START_ID,since,:END_ID"),
        ("p.csv", b"1,Ada\n"),
        ("p-header.csv", b":ID,name\n"),
    ];
    let expected = "1 label \"Ada\"; 1 linked to 2; 2 linked to 1";
    assert_eq!(loaded("a.zip", zip(&files), &[]).0, expected);
    for inputs in ["in", "in/*", "top.csv in/k-?.csv in/p*"] {
        let site = Site::new();
        files.iter().for_each(|(name, content)| drop(site.file(&format!("in/{name}"), content)));
        site.file("top.csv", files[2].1);
        site.shell(&format!("rhodb load db {inputs}")).ok();
        assert_eq!(plain(&site), expected, "{inputs}");
    }
}

#[test]
fn other_known_formats_are_refused_by_name() {
    for (name, content, parts) in [
        ("a.owl", r#"<Ontology xmlns="http://www.w3.org/2002/07/owl#"/>"#, ["OWL/XML", "robot convert"]),
        ("a.owl", "# made\nPrefix(:=<https://example.org/>)\nOntology()", ["functional", "robot convert"]),
        ("a.omn", "Prefix: : <https://example.org/>\nClass: A", ["Manchester", "robot convert"]),
        ("a.obo", "format-version: 1.2\n\n[Term]\nid: A:1\n", ["OBO", "robot convert"]),
        ("a.json", r#"{"id": "a", "schema": "Person", "properties": {"name": ["Ada"]}}"#, ["FollowTheMoney", "ftm"]),
        ("a.dot", "strict graph {\na -- b;\n}\n", ["DOT", "gv2gml"]),
    ] {
        assert_refused(name, content, &parts);
    }
    let trig = "graph <https://example.org/g> {\n<urn:a> <urn:p> <urn:b> }\n";
    assert_eq!(loaded("a.trig", trig, &[]).0, "urn:a urn:p urn:b g");

    let mut packed = zip(&[("a.csv", b"from,to\na,b\n")]);
    let directory = packed.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    (packed[8], packed[directory + 10]) = (14, 14);
    assert_refused("a.zip", packed, &["a.csv", "LZMA"]);
}

#[test]
fn nodes_and_ends_that_do_not_match_get_a_warning() {
    let named = |ends: &str| format!(r#"{{"nodes": [{{"name": "a"}}, {{"name": "b"}}], "links": [{{{ends}}}]}}"#);
    let (statements, warnings) = loaded("g.json", named(r#""source": "0", "target": "1""#), &[]);
    assert_eq!((statements.contains("a linked to b"), warnings.as_str()), (true, ""));
    assert_has(&loaded("g.json", named(r#""source": 1, "target": 2"#), &[]).1, &["none of its nodes", "\"1\""]);

    let graph = r#"<graph><node id="n0"/><edge source="n0" target="n0"/></graph>"#;
    assert_has(&loaded("g.graphml", format!("<graphml>{graph}{graph}</graphml>"), &[]).1, &["id of an earlier one"]);
}

#[test]
fn pajek_may_have_decimal_commas_and_a_section_of_links() {
    let site = Site::new();
    site.file("g.net", "*Vertices 2\n1 a 0,1 0,2\n2 b\n*Links\n1 2 0,125\n");
    assert_has(&site.cli(&["load", "db", "g.net"]).ok(), &["column weight: numbers", "is 0.125"]);
    assert_eq!(plain(&site), r#"a label "a"; a linked to b; b label "b""#);
}

#[test]
fn other_json_and_xml_are_no_failed_downloads() {
    assert_refused("a.json", r#"[{"origin": "a", "destination": "b"}]"#, &["not JSON-LD", "as CSV"]);
    assert_refused("a.xml", r#"<?xml version="1.0"?><trips><trip/></trips>"#, &["not RDF/XML, GraphML or GEXF"]);
}
