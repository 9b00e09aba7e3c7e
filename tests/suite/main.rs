//! Tests of the public API and of the real binary, on real databases. They share one binary, which links once.

mod associations;
mod changes;
mod commands;
mod containers;
mod durability;
mod fixture;
mod formats;
mod harness;
mod hubs;
mod likeness;
mod misreads;
mod model;
mod names;
mod output;
mod papers;
mod readme;
mod refusals;
mod search;
mod server;
mod simplify;
mod stopping;
mod syntax;
mod tables;
mod ties;
mod typed;
