//! A corpus run as the JUnit XML that CI servers read: one suite, and a test case for each line.

use std::collections::BTreeMap;

use super::markup::xml;
use super::{changes, verdict};
use crate::corpus::{Change, Verdict};
use crate::source::Diagnostic;

#[derive(Default)]
struct TestCase {
    name: String,
    failures: Vec<String>,
    error: Option<String>,
}

/// By line.
#[derive(Default)]
pub(crate) struct Suite(BTreeMap<usize, TestCase>);

impl Suite {
    pub fn add(&mut self, line: usize, result: &Verdict) {
        let limit = result.parses.as_ref().err();
        self.add_case(
            line,
            &result.words,
            (limit.is_none() && !result.is_ok()).then(|| verdict::summary(result)),
            limit,
        );
    }

    pub fn add_case(&mut self, line: usize, words: &[String], failure: Option<String>, limit: Option<&Diagnostic>) {
        let error = limit.map(|limit| limit.message.clone());
        self.0.insert(line, TestCase { name: words.join(" "), failures: Vec::from_iter(failure), error });
    }

    /// A problem that has no line of its own, such as a failure to read, is at line 0.
    pub fn add_malformed(&mut self, problem: &Diagnostic) {
        let case =
            TestCase { name: "(unreadable)".to_owned(), error: Some(problem.message.clone()), ..TestCase::default() };
        self.0.insert(problem.location.as_ref().map_or(0, |location| location.line), case);
    }

    pub fn add_change(&mut self, change: &Change) {
        if let Some(case) = change.line.and_then(|line| self.0.get_mut(&line)).filter(|_| change.is_failure()) {
            case.failures.push(format!(
                "against the baseline, {}: {}",
                changes::name(change.kind),
                changes::detail(change)
            ));
        }
    }

    pub fn to_xml(&self, corpus: &str) -> String {
        let count = |has: fn(&TestCase) -> bool| self.0.values().filter(|case| has(case)).count();
        let (failures, errors) = (count(|case| !case.failures.is_empty()), count(|case| case.error.is_some()));
        let (corpus, totals) =
            (xml(corpus), format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, self.0.len()));
        let mut text = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite name=\"{corpus}\" {totals}>\n"
        );
        for (line, case) in &self.0 {
            let name = xml(&case.name);
            text += &format!(r#"    <testcase classname="{corpus}" name="{name}" file="{corpus}" line="{line}""#);
            text += &match (&case.error, &case.failures[..]) {
                (Some(error), _) => format!("><error message=\"{}\"/></testcase>\n", xml(error)),
                (None, []) => "/>\n".to_owned(),
                (None, failures) => format!("><failure message=\"{}\"/></testcase>\n", xml(&failures.join("; "))),
            };
        }
        text + "  </testsuite>\n</testsuites>\n"
    }
}
