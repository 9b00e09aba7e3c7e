//! Archives and compression as tools really write them.

use std::io::{Cursor, Write};

use rhodb::WriteOptions;

use crate::formats::{bzip2, gzip, tar};
use crate::harness::{EX, Site, assert_has, run};

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn line(subject: &str) -> Vec<u8> {
    format!("<{EX}{subject}> <{EX}p> <{EX}o> .\n").into()
}

fn long_zstd(content: &[u8]) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(31).unwrap();
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

fn added(name: &str, content: &[u8]) -> Result<u64, String> {
    let site = Site::new();
    let report = site.db.load([site.file(name, content)], &WriteOptions::new().skip_invalid(true));
    report.map(|report| report.added).map_err(|error| error.to_string())
}

#[test]
fn joined_and_padded_files_load_whole_and_other_trailing_data_is_refused() {
    let (a, b) = (tar(&[("a.nt", &line("a"))]), tar(&[("b.nt", &line("b"))]));
    type Packer = fn(&[u8]) -> Vec<u8>;
    let packers: [Packer; 5] =
        [<[u8]>::to_vec, |x| gzip(x), |x| bzip2(x), |x| liblzma::encode_all(x, 1).unwrap(), long_zstd];
    for pack in packers {
        let joined = [pack(&a), vec![0; 1024], pack(&b), vec![0; 10_240]].concat();
        assert_eq!(added("joined.tar", &joined), Ok(2));
        assert!(added("more.tar", &[joined, line("c")].concat()).is_err());
        assert_has(&added("inner.tar", &pack(&[a.clone(), line("c")].concat())).unwrap_err(), &["end marker"]);
    }
}

#[test]
fn contiguous_sparse_and_unknown_members_are_read() {
    let mut archive = tar::Builder::new(Vec::new());
    let append = |archive: &mut tar::Builder<_>, kind: u8, name: &str, content: &[u8]| {
        let mut header = tar::Header::new_gnu();
        header.set_entry_type(tar::EntryType::new(kind));
        header.set_size(content.len() as u64);
        if kind == b'S' {
            let gnu = header.as_gnu_mut().unwrap();
            gnu.set_real_size(content.len() as u64 + 1024);
            gnu.sparse[0].set_offset(0);
            gnu.sparse[0].set_length(content.len() as u64);
            gnu.sparse[1].set_offset(content.len() as u64 + 1024);
            gnu.sparse[1].set_length(0);
        }
        archive.append_data(&mut header, name, content).unwrap();
    };
    append(&mut archive, b'7', "a.nt", &line("a"));
    append(&mut archive, b'Q', "b.nt", &line("b"));
    // The hole of each sparse member is the end marker of an archive inside.
    append(&mut archive, b'S', "c.tar", &tar(&[("c.nt", &line("c"))])[..1024]);
    let notes = [("GNU.sparse.major", "1"), ("GNU.sparse.name", "d.tar"), ("GNU.sparse.realsize", "2048")];
    archive.append_pax_extensions(notes.map(|(key, value)| (key, value.as_bytes()))).unwrap();
    let stored = [format!("{:\0<512}", "1\n0\n1024\n").as_bytes(), &tar(&[("d.nt", &line("d"))])[..1024]].concat();
    append(&mut archive, b'0', "GNUSparseFile.0/d", &stored);
    assert_eq!(added("all.tar", &archive.into_inner().unwrap()), Ok(4));
}

#[test]
fn a_zstd_window_beyond_the_memory_is_refused_as_that() {
    let site = Site::new();
    site.file("long.tar.zst", long_zstd(&tar(&[("a.nt", &line("a")), ("zeros.bin", &vec![0; 130 << 20])])));
    site.cli(&["load", "db", "long.tar.zst", "--memory", "64M"]).fails(1, &["zstd window", "--memory"]);
    assert_has(&site.cli(&["load", "db", "long.tar.zst"]).ok(), &["Added 1 statement"]);
}

#[test]
fn a_zip_loads_as_a_tar_would() {
    let members: [(&str, &[u8]); 4] =
        [("d/a.nt", &line("a")), ("b.nt.gz", &gzip(line("b"))), ("README", b"x"), ("__MACOSX/._a.nt", b"x")];
    let (site, archive) = (Site::new(), zip(&members));
    assert_eq!(added("a.zip", &archive), Ok(2));
    assert_eq!(added("a.tgz", &gzip(tar(&[("inner.zip", &archive)]))), Ok(2));
    assert_has(&run(site.command(&["load", "db", "-"]), &archive).ok(), &["Added 2 statements from 2 files"]);
    assert_has(&added("cut.zip", &archive[..archive.len() - 30]).unwrap_err(), &["truncated"]);
    assert_has(&added("joined.zip", &[zip(&[("c.nt", &line("c"))]), archive].concat()).unwrap_err(), &["joined"]);
}

#[test]
fn a_pointer_to_a_file_is_refused_even_when_skipping() {
    let pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n";
    for name in ["a.nt", "a.csv", "a.ttl.gz"] {
        assert_has(&added(name, pointer).unwrap_err(), &["Git LFS pointer"]);
    }
}
