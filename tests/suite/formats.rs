//! Files as people have them, which load as they are or with a repair.

use std::io::Write;

use rhodb::{Format, Input, WriteOptions};
use serde_json::json;

use crate::harness::{EX, Site, assert_has, run};

const NT: &str = "<https://example.org/a> <https://example.org/p> <https://example.org/b> .\n\
                  <https://example.org/a> <https://example.org/q> \"café\"@fr .\n";
const TURTLE: &str = "@prefix : <https://example.org/> .\n:a :p :b ;\n  :q \"café\"@fr .\n";
pub const XML: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
    <rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\" xmlns=\"https://example.org/\">\n\
    <rdf:Description rdf:about=\"https://example.org/a\">\n<p rdf:resource=\"https://example.org/b\"/>\n\
    <q xml:lang=\"fr\">café</q>\n</rdf:Description>\n</rdf:RDF>\n";
const JSON_LD: &str = r#"{"@id": "ex:a", "ex:p": {"@id": "ex:b"}, "ex:q": {"@value": "café", "@language": "fr"},
    "unmapped": "ignored", "@context": {"ex": "https://example.org/"}}"#;
const EXPECTED: [&str; 2] = ["<a> <p> <b>", "<a> <q> \"café\"@fr"];

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn bzip2(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, *content).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn loaded(name: &str, content: impl AsRef<[u8]>, options: &WriteOptions) -> Site {
    let site = Site::new();
    site.db.load([site.file(name, content)], options).unwrap_or_else(|error| panic!("{error}"));
    site
}

#[test]
fn every_spelling_of_one_graph_gives_the_same_statements() {
    let (first, second) = NT.split_at(NT.find('\n').unwrap() + 1);
    let marked = |text: &str| format!("\u{FEFF}{text}");
    let latin1: Vec<u8> = XML.replace("UTF-8", "ISO-8859-1").chars().map(|c| c as u8).collect();
    let entities = "<!DOCTYPE r [<!ENTITY e 'https://example.org/'> <!-- <!ENTITY e \"old:\"> -->]><rdf:RDF";
    let files: Vec<(&str, Vec<u8>)> = vec![
        ("a.nt", NT.into()),
        ("a.nq", NT.into()),
        ("a.ttl", TURTLE.into()),
        ("a.trig", TURTLE.replace(":a :p", "{ :a :p").replace("@fr .", "@fr }").into()),
        ("a.n3", TURTLE.into()),
        ("a.rdf", XML.into()),
        ("a.jsonld", JSON_LD.into()),
        ("no-extension", JSON_LD.into()),
        ("A.TTL.GZ", gzip(TURTLE)),
        ("turtle.owl", TURTLE.into()),
        ("turtle.nt", TURTLE.into()),
        ("xml.ttl", XML.into()),
        ("gzip.nt", gzip(NT)),
        ("plain.nt.gz", NT.into()),
        ("members.nt.gz", [gzip(first), gzip(second)].concat()),
        ("members.nt.bz2", [bzip2(first), bzip2(second)].concat()),
        ("a.nt.xz", liblzma::encode_all(NT.as_bytes(), 1).unwrap()),
        ("a.nt.zst", zstd::encode_all(NT.as_bytes(), 1).unwrap()),
        ("mark.ttl", marked(TURTLE).into()),
        ("mark.rdf.gz", gzip(marked(XML))),
        ("mark.jsonld", marked(JSON_LD).into()),
        ("little.ttl", utf16(&marked(TURTLE), u16::to_le_bytes)),
        ("big.rdf", utf16(&marked(&XML.replace("UTF-8", "UTF-16")), u16::to_be_bytes)),
        ("unmarked.nt", utf16(NT, u16::to_le_bytes)),
        ("latin.rdf", latin1),
        ("divided.rdf", XML.replace("café", "c<![CDATA[a]]><![CDATA[f]]><!-- no --><?pi?>é").into()),
        ("entities.rdf", XML.replace("https://example.org/b", "&e;b").replacen("<rdf:RDF", entities, 1).into()),
        ("crlf.nt", NT.replace('\n', "\r\n").into()),
        ("crlf.ttl", TURTLE.replace('\n', "\r\n").into()),
        ("cr.nt", NT.replace('\n', "\r").into()),
        (
            "loose.nt",
            format!("# note\n\n\t{}", NT.replace(" .\n", ". # note\n").replace('é', "\\u00E9").trim_end()).into(),
        ),
        (
            "a.tgz",
            gzip(tar(&[
                ("x/1.nt", marked(first).as_bytes()),
                ("x/._1.nt", b"\0\x05"),
                ("README", b"hi"),
                ("2.nt.gz", &gzip(second)),
            ])),
        ),
    ];
    for (name, content) in files {
        assert_eq!(loaded(name, content, &WriteOptions::new().strict(true)).statements(), EXPECTED, "{name}");
    }
}

#[test]
fn xml_line_ends_are_line_feeds() {
    let site =
        loaded("a.rdf", XML.replace("café", "two\nlines<![CDATA[ <&>]]>").replace('\n', "\r\n"), &WriteOptions::new());
    assert_eq!(site.statements()[1], "<a> <q> \"two\\nlines <&>\"@fr");
}

#[test]
fn a_long_chain_of_json_ld_terms_does_not_overflow_the_stack() {
    let terms: String = (0..12_000).map(|n| format!(r#""t{n:05}": "t{:05}:", "#, n + 1)).collect();
    let text = format!(r#"{{"@context": {{{terms} "t12000": "{EX}"}}, "@id": "{EX}a", "t00000:p": "x"}}"#);
    assert_eq!(loaded("a.jsonld", text, &WriteOptions::new()).statements().len(), 1);
}

#[test]
fn folders_standard_input_and_empty_files() {
    let site = Site::new();
    for (name, content) in [
        ("in/a.ttl", TURTLE),
        ("in/deep/empty.rdf", ""),
        ("in/empty.jsonld", ""),
        ("in/pom.xml", "<project/>"),
        ("in/notes.txt", "x"),
        ("in/.git/x.nt", "x"),
    ] {
        site.file(name, content);
    }
    let ran = site.cli(&["load", "db", "in"]);
    assert_has(&ran.err, &["ignored 2 files"]);
    assert_has(&ran.ok(), &["Added 2 statements from 3 files"]);
    let piped =
        run(site.command(&["load", "db", "-", "--input-format", "nt", "--source", "https://example.org/g"]), &gzip(NT));
    assert_has(&piped.ok(), &["4 statements, 1 link and 2 entities"]);
}

#[test]
fn relative_iris_resolve_against_the_base_or_the_file() {
    for name in ["my file.ttl", "my file.nt"] {
        let text = "<a> <#p> <../b> .\n";
        let based = loaded(name, text, &WriteOptions::new().base(format!("{EX}x/doc")));
        assert_eq!(based.statements(), ["<x/a> <x/doc#p> <b>"]);
        assert_has(
            &loaded(name, text, &WriteOptions::new()).statements()[0],
            &["<file:///", "/a> ", &format!("/{}#p>", name.replace(' ', "%20"))],
        );
    }
    let error = Site::new()
        .db
        .load([Input::reader("pipe", &b"<a> <b> <c> ."[..]).format(Format::Turtle)], &WriteOptions::new());
    assert_has(&error.unwrap_err().to_string(), &["pipe, line 1", "relative"]);
}

#[test]
fn a_literal_of_20_megabytes_comes_back_whole() {
    let long = "0123456789 \\\" . # ".repeat(1_200_000);
    let xml = XML.replace("café", &long);
    for (name, content) in
        [("a.nt", NT.replace("café", &long)), ("a.ttl", TURTLE.replace("café", &long)), ("a.rdf", xml)]
    {
        let mut longest = 0;
        let measure = |quad: rhodb::oxrdf::QuadRef<'_>| {
            if let rhodb::oxrdf::TermRef::Literal(literal) = quad.object {
                longest = literal.value().len();
            }
        };
        loaded(name, content, &WriteOptions::new()).db.snapshot().unwrap().for_each_statement(measure).unwrap();
        assert_eq!(longest, if name == "a.rdf" { long.len() } else { long.len() - 1_200_000 });
    }
}

/// The document spans several pieces, and is full of what only looks like the end of a sentence or a directive.
#[test]
fn turtle_means_the_same_in_pieces_as_in_one() {
    let sentences = |half: &str| {
        let sentence = |n: usize| {
            format!(
                "x:s{n} x:p _:shared , [ x:q 1.5 ] , x:dotted.name\\. , <rel{n}> ; # @prefix x: <no:> .\n  \
                 x:text \"\"\"{half} .\n@prefix x: <no:> .\n\"quoted\" }} \"\"\" , 'it\\'s . <' .\n"
            )
        };
        (0..5000).map(sentence).collect::<String>()
    };
    let text = format!(
        "@base <{EX}> . @prefix x: <one/> .\n{}PREFIX x: <two/>\nBASE <sub/>\nx:g {{ {} }} [] {{ {} }}",
        sentences("first"),
        sentences("second"),
        sentences("third")
    );
    let unlabelled = |quad: String| {
        quad.split(' ').map(|term| if term.starts_with("_:") { "_" } else { term }).collect::<Vec<_>>().join(" ")
    };
    let mut expected: Vec<_> = oxttl::TriGParser::new()
        .for_slice(&text)
        .map(|quad| unlabelled(quad.unwrap().to_string().replace(EX, "")))
        .collect();
    expected.sort();
    let [one, many] = [1, 5].map(|threads| loaded("a.trig", &text, &WriteOptions::new().threads(threads)));
    assert_eq!(one.statements(), many.statements());
    let mut found: Vec<_> = many.statements().into_iter().map(unlabelled).collect();
    found.sort();
    assert!(found == expected);
    let stats = many.db.snapshot().unwrap().stats().unwrap();
    assert_eq!((stats.sources, stats.hubs[0].count), (3, 10_000));
    assert!(stats.hubs[0].id.starts_with("_:"));
}

#[test]
fn blemishes_are_repaired_with_one_warning_unless_strict() {
    let site = Site::new();
    let odd = ["a b", "list[1]", "x#y#z", "100%"];
    let lines: String = odd.iter().map(|name| format!("<{EX}{name}> <{EX}p> <{EX}hub> .\n")).collect();
    for name in ["odd.nt", "odd.ttl"] {
        site.file(name, format!("<{EX}hub> <{EX}q> \"道\"@zh-classical .\n{lines}"));
        site.cli(&["load", "db", name, "--strict"]).fails(1, &[&format!("{name}, line 1")]);
        let ran = site.cli(&["load", "db", name]);
        assert_eq!(ran.err.lines().count(), 1);
        assert_has(
            &ran.err,
            &["4 invalid IRIs", &format!("<{EX}a b> in {name}"), "1 ill-formed language tag", "@zh-classical"],
        );
    }
    let repaired = [
        "<100%25> <p> <hub>",
        "<a%20b> <p> <hub>",
        "<hub> <q> \"道\"@zh-classical",
        "<list%5B1%5D> <p> <hub>",
        "<x#y%23z> <p> <hub>",
    ];
    assert_eq!(site.statements(), repaired);
    for (from, to) in [("a b", "list%5B1%5D"), ("a%20b", "x#y#z")] {
        assert_eq!(
            site.ask(json!({"op": "count", "from": format!("{EX}{from}"), "to": format!("<{EX}{to}>")})).count,
            Some(1)
        );
    }
    site.file("odd.rdf", XML.replace("org/b", "org/b c"));
    site.cli(&["load", "db", "odd.rdf", "--strict"]).fails(1, &["odd.rdf, line 4"]);
    assert_has(&site.cli(&["load", "db", "odd.rdf"]).err, &["1 invalid IRI"]);
}

#[test]
fn an_export_gives_every_statement_back() {
    let site = Site::with(
        r#":a :p "01"^^<http://www.w3.org/2001/XMLSchema#integer> , "tab\t\"quote\"\n\u0000" , "" , "x y"@en-gb , "x y" , :b .
           :g { :a :p :b , "v"^^:unit ; a owl:Thing } _:g { :a rdfs:subClassOf [] }"#,
    );
    let unlabelled = |site: &Site| {
        site.statements().into_iter().map(|line| line.split("_:").next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_has(&site.statements().concat(), &["\"01\"^^<http", "\"x y\"@en-gb", "\"v\"^^<unit> <g>", "#Thing> <g>"]);
    for format in ["nquads", "trig"] {
        let copy =
            loaded("export", site.cli(&["export", "db", "--format", format]).ok(), &WriteOptions::new().strict(true));
        assert_eq!((unlabelled(&copy), copy.statements().len()), (unlabelled(&site), 10));
    }
    assert_has(&site.cli(&["export", "db", "--format", "turtle"]).err, &["leaves out the sources"]);
}
