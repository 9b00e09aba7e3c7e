//! Makes a test of the library or of the command line a few lines long.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rhodb::{Answer, Database, Input, Query, Report, WriteOptions};
use serde_json::Value;
use tempfile::TempDir;

pub const EX: &str = "https://example.org/";
pub const BINARY: &str = env!("CARGO_BIN_EXE_rhodb");
pub const TOWN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/town.ttl");
pub const PREFIXES: &str = "@prefix : <https://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    @prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n";

/// TriG with the usual prefixes.
pub fn trig(text: &str) -> Input {
    Input::reader("test.trig", Cursor::new(format!("{PREFIXES}{text}")))
}

pub fn local(iri: &str) -> &str {
    iri.strip_prefix(EX).unwrap_or(iri)
}

pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-7 * expected.abs().max(1e-3), "found {found}, expected {expected}");
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "expected {part:?} in:\n{text}");
    }
}

/// A folder in which the database is `db`.
pub struct Site {
    folder: TempDir,
    pub db: Database,
}

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn fails(self, status: i32, parts: &[&str]) {
        assert_eq!(self.status, Some(status), "{self:?}");
        assert_has(&self.err, parts);
    }
}

pub fn run(mut command: Command, stdin: &[u8]) -> Ran {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut pipe, stdin) = (child.stdin.take().unwrap(), stdin.to_vec());
    let feeder = std::thread::spawn(move || pipe.write_all(&stdin));
    let output = child.wait_with_output().unwrap();
    let _ = feeder.join();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

impl Site {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        Self { db: Database::open_or_create(folder.path().join("db")).unwrap(), folder }
    }

    pub fn with(text: &str) -> Self {
        let site = Self::new();
        site.load(text);
        site
    }

    pub fn town() -> Self {
        let site = Self::new();
        site.db.load([TOWN], &WriteOptions::new()).unwrap();
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub fn load(&self, text: &str) -> Report {
        self.db.load([trig(text)], &WriteOptions::new()).unwrap()
    }

    pub fn remove(&self, text: &str) -> Report {
        self.db.remove([trig(text)], &WriteOptions::new()).unwrap()
    }

    pub fn try_ask(&self, query: Value) -> rhodb::Result<Answer> {
        self.db.snapshot()?.query(&Query::from_json(&query.to_string())?)
    }

    #[track_caller]
    pub fn ask(&self, query: Value) -> Answer {
        self.try_ask(query.clone()).unwrap_or_else(|error| panic!("{query}: {error}"))
    }

    /// Every statement as a line of N-Quads, sorted.
    pub fn statements(&self) -> Vec<String> {
        statements(&self.db)
    }

    #[track_caller]
    pub fn assert_sound(&self) {
        assert_eq!(self.db.snapshot().unwrap().check(&WriteOptions::new()).unwrap(), Vec::<String>::new());
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.folder.path()).args(args);
        command
    }

    pub fn cli(&self, args: &[&str]) -> Ran {
        run(self.command(args), b"")
    }

    /// Runs a shell script in the folder, with the binary on the path.
    pub fn shell(&self, script: &str) -> Ran {
        let mut command = Command::new("bash");
        let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        command.current_dir(self.folder.path()).env("PATH", path).args(["-o", "pipefail", "-ec", script]);
        run(command, b"")
    }
}

pub fn statements(db: &Database) -> Vec<String> {
    let mut lines = Vec::new();
    db.snapshot().unwrap().for_each_statement(|quad| lines.push(quad.to_string().replace(EX, ""))).unwrap();
    lines.sort();
    lines
}

/// The files below a folder, with their contents.
pub fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries =
        walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap).filter(|entry| entry.file_type().is_file());
    entries
        .map(|entry| (entry.path().strip_prefix(folder).unwrap().to_owned(), fs::read(entry.path()).unwrap()))
        .collect()
}

pub fn copy_folder(from: &Path, to: &Path) {
    for (name, content) in files(from) {
        fs::create_dir_all(to.join(&name).parent().unwrap()).unwrap();
        fs::write(to.join(name), content).unwrap();
    }
}

/// N-Triples of a ring of `entities` with chords, labels and types, numbered from `first`.
pub fn ring(first: usize, entities: usize) -> String {
    let entity = |n: usize| {
        let (own, next, far) = (first + n, first + (n + 1) % entities, first + n * 7 % entities);
        format!(
            "<{EX}n{own}> <{EX}next> <{EX}n{next}> .\n<{EX}n{own}> <{EX}far> <{EX}n{far}> .\n\
             <{EX}n{own}> <http://www.w3.org/2000/01/rdf-schema#label> \"node {own}\" .\n\
             <{EX}n{own}> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <{EX}C{}> .\n",
            n % 5
        )
    };
    (0..entities).map(entity).collect()
}
