//! Tests of the program as its users run it. They are one binary, so that it is linked once.

mod bad_input;
mod commands;
mod corpus;
mod examples;
mod nltk;
mod prop;
mod published;
mod sessions;
mod support;
#[cfg(unix)]
mod terminal;
