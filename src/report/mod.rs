//! Results as styled text for people and as JSON lines for programs.

pub(crate) mod annotation;
pub(crate) mod approx;
pub(crate) mod brackets;
pub(crate) mod category_graph;
mod category_json;
pub(crate) mod changes;
pub(crate) mod compare;
pub(crate) mod coverage;
mod diagnostic;
mod diagram;
mod drawing;
pub(crate) mod edges;
pub(crate) mod grammar;
mod json;
pub(crate) mod junit;
mod markup;
pub(crate) mod matrix;
pub(crate) mod meaning;
mod outline;
pub(crate) mod pictures;
pub(crate) mod probability;
pub(crate) mod ranking;
pub(crate) mod realisation;
pub(crate) mod shown;
pub(crate) mod stats;
mod table;
pub(crate) mod text;
pub(crate) mod tree;
pub(crate) mod types;
pub(crate) mod verdict;
pub(crate) mod why;

pub(crate) use crate::source::counted;
pub(crate) use diagnostic::{diagnostic_json, diagnostic_text};
pub(crate) use json::Record;
pub(crate) use table::{Column, Table};
pub use text::{Style, Text};
