//! Trees, templates, the solver and the `.lfg` notation.

mod english;
mod grammars;
mod models;
mod probabilities;
mod published;
mod solver;
mod templates;
mod trees;

use serde_json::Value;

use crate::support::{Folder, Run};

/// Annotates `trees` by `templates`, or by the built-in ones if that is empty.
fn annotate(templates: &str, trees: &str) -> Run {
    let commands = if templates.is_empty() { "annotate t.mrg" } else { "templates t.tpl\nannotate t.mrg" };
    Folder::with(&[("t.tpl", templates), ("t.mrg", trees)]).pipe(&["--json"], commands)
}

#[track_caller]
fn annotation(templates: &str, tree: &str) -> Value {
    annotate(templates, tree).exits(0).records("annotation").remove(0)
}

fn strings(array: &Value) -> Vec<&str> {
    array.as_array().unwrap().iter().map(|item| item.as_str().unwrap()).collect()
}

/// The equations of each rule of this shape, daughter by daughter.
fn equations(annotation: &Value, rule: &str) -> Vec<String> {
    let rules = annotation["rules"].as_array().unwrap().iter().filter(|found| found["rule"] == rule);
    rules.map(|found| strings(&found["equations"]).join(" ; ")).collect()
}

fn positions(annotation: &Value) -> Vec<(usize, String, usize)> {
    serde_json::from_value(annotation["triples"].clone()).unwrap()
}

/// Each as `head FUNCTION dependent`.
fn triples(annotation: &Value) -> Vec<String> {
    let words = strings(&annotation["words"]);
    positions(annotation)
        .iter()
        .map(|(head, function, word)| format!("{} {function} {}", words[*head], words[*word]))
        .collect()
}
