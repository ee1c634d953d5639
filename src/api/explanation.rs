//! What `why` has found, read off the record that the shell prints.

use std::fmt;

use serde_json::Value as Json;

use super::Count;
use crate::explain;
use crate::grammar::Grammar;
use crate::report::why;

const FINDINGS_PRINTED: usize = 3;
const COLUMNS: usize = 100;

/// Why a sentence has no parse, or has one that it should not. It prints as the command `why` does.
#[derive(Clone, Debug)]
pub struct Explanation {
    count: Count,
    findings: Vec<Finding>,
    text: String,
}

impl Explanation {
    pub(super) fn new(grammar: &Grammar, explanation: &explain::Explanation) -> Self {
        Explanation {
            count: Count(explanation.parses.clone()),
            findings: why::findings(grammar, explanation).into_iter().map(Finding).collect(),
            text: why::text(grammar, explanation, FINDINGS_PRINTED, COLUMNS).to_string(),
        }
    }

    /// The number of parses that the sentence has.
    pub fn count(&self) -> Count {
        self.count.clone()
    }

    /// The likeliest first.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.text.trim_end())
    }
}

/// A line of a grammar, and the text to put in its place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// As errors name it.
    pub file: String,
    /// From 1, before any of the edits is made.
    pub line: usize,
    /// It may be several lines, or empty.
    pub after: String,
}

/// One possible cause. Its fields are those of a finding in the JSON of `why`.
#[derive(Clone, Debug)]
pub struct Finding(pub(super) Json);

impl Finding {
    /// Such as `clash`, `unknown-word` or `gap`.
    pub fn kind(&self) -> &str {
        self.0["kind"].as_str().unwrap_or_default()
    }

    /// The file and the line, from 1, of the clause that it blames.
    pub fn place(&self) -> Option<(&str, usize)> {
        Some((self.0["file"].as_str()?, self.0["line"].as_u64()? as usize))
    }

    /// For a clash, the features that lead to it.
    pub fn path(&self) -> Vec<&str> {
        self.strings("path")
    }

    /// For a clash, the two values.
    pub fn values(&self) -> Vec<&str> {
        self.strings("values")
    }

    /// A repair that has been tried, or nothing.
    pub fn edits(&self) -> Vec<Edit> {
        let edit = |edit: &Json| {
            let [file, after] = ["file", "after"].map(|field| edit[field].as_str().map(str::to_owned));
            Some(Edit { file: file?, line: edit["line"].as_u64()? as usize, after: after? })
        };
        self.0["edits"].as_array().into_iter().flatten().filter_map(edit).collect()
    }

    /// All its fields, as a JSON object.
    pub fn to_json(&self) -> String {
        self.0.to_string()
    }

    fn strings(&self, field: &str) -> Vec<&str> {
        self.0[field].as_array().into_iter().flatten().filter_map(Json::as_str).collect()
    }
}
