//! What `realise`, `paraphrase` and `translate` have found.

use serde_json::Value as Json;

use super::{Finding, Problem};
use crate::realise;
use crate::report::{Record, realisation};

/// The sentences of a meaning, or the reasons why it has none.
#[derive(Clone, Debug)]
pub struct Realisation {
    sentences: Vec<String>,
    limit: Option<Problem>,
    findings: Vec<Finding>,
}

impl Realisation {
    pub(super) fn new(result: realise::Realisation) -> Self {
        let record = realisation::with_findings(Record::object(), &result.findings).into_text().to_string();
        let record: Json = serde_json::from_str(&record).expect("a record is JSON");
        let findings = record["findings"].as_array().into_iter().flatten().cloned().map(Finding).collect();
        Realisation { sentences: result.sentences, limit: result.limit.map(Problem::new), findings }
    }

    /// Sorted, each with its words joined by spaces.
    pub fn sentences(&self) -> &[String] {
        &self.sentences
    }

    /// The limit or the interruption that ended the search, if one did. There may then be more sentences.
    pub fn limit(&self) -> Option<&Problem> {
        self.limit.as_ref()
    }

    /// Where there is no sentence, the causes.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }
}
