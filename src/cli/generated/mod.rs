//! Tests that keep the generated files in step with the definitions of the options and the answers.
//!
//! `RHODB_REGENERATE=1 tools/cargo test --lib generated` writes them anew.

mod openapi;
mod page;
mod python;

use std::fs;
use std::path::Path;

fn assert_current(file: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
    let is_current = fs::read_to_string(&path).is_ok_and(|found| found == expected);
    if !is_current {
        assert!(std::env::var_os("RHODB_REGENERATE").is_some(), "{file} is stale; test again with RHODB_REGENERATE=1");
        fs::write(path, expected).unwrap();
    }
}

#[test]
fn the_openapi_description_is_current() {
    assert_current("src/cli/serve/openapi.json", &openapi::description());
}

#[test]
fn the_python_keywords_are_current() {
    assert_current("python/rhodb/_fields.py", &python::keywords());
}

#[test]
fn the_controls_of_the_page_are_current() {
    assert_current("src/cli/serve/page/fields.js", &page::fields());
}
