//! Python's typed keywords: a `TypedDict` for each operation and for each kind of write.

use std::any::TypeId;

use clap::{Arg, ArgAction, Args, Command};

use crate::cli::args::writing::{Creating, Parsing, Working};
use crate::query::fields::{FIELDS, Field, Kind};
use crate::{Op, TableOptions};

const HEADER: &str = r#""""The keywords of each method. Generated from the options' definitions by `src/cli/generated`; do not edit."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Literal, TypedDict

from ._names import Column, Name, Names
from ._times import Period
"#;

/// A keyword, with its type and its help.
type Keyword = (String, String, String);

fn of_field(field: &Field, op: Op) -> Keyword {
    let choice = format!("Literal{:?}", field.choices);
    let python = match field.kind {
        Kind::Switch => "bool",
        Kind::Whole => "int",
        Kind::Number => "float",
        Kind::Text if field.name == "lang" => "str",
        Kind::Text if field.name == "during" => "Period",
        Kind::Text if field.name == "max_gap" => "str | timedelta",
        Kind::Text if field.choices.is_empty() => "Name",
        Kind::Text => &choice,
        Kind::Texts if field.choices.is_empty() => "Names",
        Kind::Texts => &format!("{choice} | Iterable[{choice}]"),
        Kind::Weights => "Mapping[str, float]",
        Kind::Objects => "Iterable[Mapping[str, str]]",
    };
    let underscore = if field.name == "class" { "_" } else { "" };
    (format!("{}{underscore}", field.name), python.into(), field.help_for(op).replace('"', "'"))
}

fn of_option(option: &Arg) -> Keyword {
    let value_name = option.get_value_names().map_or("", |names| names[0].as_str());
    let one = match value_name {
        _ if option.get_value_parser().type_id() == TypeId::of::<usize>() => "int",
        "COLUMN" | "SHEET" => "Column",
        _ => "str",
    };
    let python = match option.get_action() {
        ArgAction::SetTrue => "bool".into(),
        ArgAction::Append if value_name == "URL=FILE" => "Mapping[str, str | os.PathLike[str]]".into(),
        ArgAction::Append => format!("{one} | Iterable[{one}]"),
        _ => one.into(),
    };
    (option.get_id().to_string(), python, format!("{}.", option.get_help().unwrap()))
}

fn options<T: Args>() -> Vec<Keyword> {
    T::augment_args(Command::new("group")).get_arguments().map(of_option).collect()
}

fn class(name: &str, base: &str, keywords: &[Keyword]) -> String {
    let line = |(name, python, help): &Keyword| format!("    {name}: {python}\n    \"\"\"{help}\"\"\"\n");
    format!("\n\nclass {name}({base}, total=False):\n{}", keywords.iter().map(line).collect::<String>())
}

pub fn keywords() -> String {
    let mut text = HEADER.to_owned();
    for &op in Op::ALL {
        let named: Vec<Keyword> =
            Field::of(op).filter(|field| !field.usage.is_positional).map(|field| of_field(field, op)).collect();
        text += &class(&format!("{op:?}"), "TypedDict", &named);
    }
    let reading = [options::<Parsing>(), options::<TableOptions>()].concat();
    text += &class("Working", "TypedDict", &options::<Working>());
    text += &class("Reading", "Working", &reading);
    text += &class("Loading", "Reading", &options::<Creating>());

    // These tell `to_json` which values to turn into a text, and which into a list of texts.
    let all =
        [FIELDS.iter().map(|field| of_field(field, Op::Relate)).collect(), reading, options::<Creating>()].concat();
    let is_one = |python: &str| ["Name", "Column"].contains(&python);
    let is_many = |python: &str| python == "Names" || python.contains("| Iterable[");
    for (set, is_member) in [("ONE_NAME", &is_one as &dyn Fn(&str) -> bool), ("MANY_NAMES", &is_many)] {
        let members = all.iter().filter(|(_, python, _)| is_member(python));
        let lines: String = members.map(|(name, ..)| format!("    \"{}\",\n", name.trim_end_matches('_'))).collect();
        text += &format!("\n\n{set} = {{\n{lines}}}\n");
    }
    text
}
