//! The flags that stand for the fields of a query. They are made from the [table of fields](crate::query::fields).

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};
use serde_json::{Value, json};

use super::values::weighted;
use crate::base::text::name_of;
use crate::cli::print::text_of;
use crate::query::fields::{Field, Flag, Kind, MOST, OPTIONS};
use crate::{Op, Query};

fn flagged(op: Op) -> impl Iterator<Item = (&'static Field, &'static Flag)> {
    Field::of(op).filter_map(|field| Some((field, field.usage.flag.as_ref()?)))
}

/// Gives the command of an operation its flags.
pub fn add_flags(mut command: Command, op: Op) -> Command {
    for (field, flag) in flagged(op) {
        // A flag that can be repeated is in the singular, and the plural works too unless it means something else.
        let plural = field.name.replace('_', "-");
        let is_free = plural != flag.name && command.get_arguments().all(|other| other.get_long() != Some(&plural));
        command = command.arg(argument(field, flag, op).aliases(is_free.then_some(plural)));
    }
    command
}

fn argument(field: &'static Field, flag: &'static Flag, op: Op) -> Arg {
    let mut help = field.help_for(op).trim_end_matches('.').to_owned();
    if matches!(field.kind, Kind::Texts | Kind::Weights) {
        help += ". Repeatable";
    }
    if let (Some((least, most)), Kind::Whole) = (field.usage.range.filter(|&(_, most)| most < MOST), field.kind) {
        help += &format!(" [{least} to {most}]");
    }
    if let Some(default) = field.usage.defaults.get(&name_of(&op)) {
        help += &format!(" [default: {}]", text_of(default));
    }
    let named = Arg::new(field.name.as_str()).long(flag.name.as_str()).short(flag.name.parse::<char>().ok());
    let named = named.help(help).help_heading((flag.heading != OPTIONS).then_some(flag.heading.as_str()));
    let one = named.clone().value_name(flag.value_name.as_str());
    let several = one.clone().action(ArgAction::Append).value_delimiter((!field.choices.is_empty()).then_some(','));
    let choice = PossibleValuesParser::new(field.choices.iter().map(String::as_str)).map(Value::from);
    let text = |text: &str| Ok::<_, String>(Value::from(text));
    match field.kind {
        Kind::Switch => named.action(ArgAction::SetTrue),
        Kind::Whole => one.value_parser(|text: &str| text.parse::<u64>().map(Value::from)),
        Kind::Number => one.allow_negative_numbers(true).value_parser(number),
        // A period before the common era starts with a minus.
        Kind::Text if field.choices.is_empty() => {
            one.allow_hyphen_values(flag.value_name == "PERIOD").value_parser(text)
        }
        Kind::Text => one.value_parser(choice),
        Kind::Texts | Kind::Objects if field.choices.is_empty() => several.value_parser(text),
        Kind::Texts | Kind::Objects => several.value_parser(choice),
        Kind::Weights => several.value_parser(move |text: &str| weight(text, &field.choices)),
    }
}

fn number(text: &str) -> Result<Value, &'static str> {
    text.parse().ok().and_then(serde_json::Number::from_f64).map(Value::from).ok_or("expected a number")
}

/// A name and a number, as a list of the two.
fn weight(text: &str, choices: &[String]) -> Result<Value, String> {
    match weighted(text)? {
        (name, _) if !choices.is_empty() && !choices.contains(&name) => {
            Err(format!("unknown name `{name}`, expected one of {}", choices.join(", ")))
        }
        pair => Ok(json!(pair)),
    }
}

/// `query` with the fields whose flags were given.
pub fn with_flags(query: &Query, matches: &ArgMatches) -> crate::Result<Query> {
    let mut json = json!(query);
    for (field, _) in flagged(query.op) {
        let name = field.name.as_str();
        if field.kind == Kind::Switch {
            json[name] = matches.get_flag(name).into();
        } else if let Some(given) = matches.get_many::<Value>(name) {
            match field.kind {
                Kind::Texts => json[name] = given.cloned().collect(),
                Kind::Weights => given.for_each(|pair| json[name][text_of(&pair[0])] = pair[1].clone()),
                _ => given.for_each(|value| json[name] = value.clone()),
            }
        }
    }
    serde_json::from_value(json).map_err(|error| crate::Error::InvalidQuery(error.to_string()))
}
