//! Rules and entries: default inheritance, traces and the automatic features.

use super::check::{Built, Checker};
use super::syntax::{At, Daughter, Node};
use super::types::Type;
use crate::fs::{self, Fs, Symbol, Value};
use crate::grammar::{Finishing, Rule};
use crate::limits::deeper;
use crate::notation::loader::CYCLE;
use crate::source::Diagnostic;

/// A trace is a category of its own, with this after its name, which only an empty rule builds.
const TRACE: &str = "*";

impl Checker<'_, '_> {
    fn extract(&mut self, at: At, roots: &[Value]) -> Option<Fs> {
        let fs = self.workspace.extract(roots).ok().map(|fs| fs.to_fs());
        fs.or_else(|| self.fail(at, Diagnostic::warning(format!("this is unsatisfiable: {CYCLE}"))))
    }

    /// A category that stands alone, whose concatenations can be worked out now.
    fn finished(&mut self, at: At, category: Value) -> Option<Fs> {
        let jobs = self.workspace.term(Symbol::JOBS, &self.jobs);
        if !self.workspace.work_out(jobs) {
            return self.fail(at, Diagnostic::warning("this is unsatisfiable: a concatenation clashes with its value"));
        }
        self.extract(at, &[category])
    }

    pub fn lone(&mut self, node: &Node) -> Option<Fs> {
        let built = self.node(node, "")?;
        self.finished(node.name, built.value)
    }

    /// The automatic features that the entry leaves open get `word`. Without one they get a
    /// placeholder, so that words can share the structure.
    pub fn entry(&mut self, body: &Node, word: Option<&str>) -> Option<Fs> {
        let built = self.node(body, "")?;
        let spelling = match word {
            Some(word) => self.string(word),
            None => self.workspace.term(Symbol::STRING, &[Value::atom(Symbol::SPELLING)]),
        };
        let is_computed = |checker: &Self, value: Value| {
            let mut results = checker.jobs.iter().filter_map(|&job| checker.workspace.node(job).children().next());
            results.any(|result| checker.workspace.resolve(result) == checker.workspace.resolve(value))
        };
        for feature in [self.declarations.phon, self.declarations.head_lex].into_iter().flatten() {
            let value = self.feature_value(built.value, feature);
            if matches!(self.workspace.node(value), fs::Node::Variable) && !is_computed(self, value) {
                self.unify(body.name, value, spelling)?;
            }
        }
        self.finished(body.name, built.value)
    }

    /// The rule, and then an empty rule for each of its traces.
    pub fn rule(&mut self, whole: At, mother: &Node, daughters: &[Daughter]) -> Option<Vec<Rule>> {
        let head = self.head(mother, daughters);
        let built_mother = self.node(mother, "");
        let built: Vec<_> = daughters
            .iter()
            .map(|daughter| self.node(&daughter.node, if daughter.is_trace { TRACE } else { "" }))
            .collect();
        let (head, built_mother, built) = (head?, built_mother?, built.into_iter().collect::<Option<Vec<Built>>>()?);
        let pair = [&built_mother, &built[head]];
        self.inherit(daughters[head].node.name, pair, pair.map(|node| (node.value, node.kind)), &[])?;

        let mut roots: Vec<Value> = [&built_mother].into_iter().chain(&built).map(|node| node.value).collect();
        if let Some(phon) = self.declarations.phon {
            let job: Vec<Value> = roots.iter().map(|&root| self.feature_value(root, phon)).collect();
            self.jobs.push(self.workspace.term(Symbol::SPACE, &job));
        }
        if !self.jobs.is_empty() {
            roots.push(self.workspace.term(Symbol::JOBS, &self.jobs));
        }
        let mut structures = vec![(self.extract(mother.name, &roots)?, daughters.len())];
        for (daughter, built) in daughters.iter().zip(&built).filter(|(daughter, _)| daughter.is_trace) {
            let (at, silence) = (daughter.node.name, self.string(""));
            let trace = self.general(at, built.kind, TRACE)?;
            self.declarations
                .phon
                .into_iter()
                .try_for_each(|phon| self.unify(at, self.feature_value(trace, phon), silence))?;
            structures.push((self.extract(at, &[trace])?, 0));
        }
        let span = whole.span(self.file);
        let mut rules: Vec<Rule> = structures.into_iter().map(|(fs, arity)| Rule::new(fs, arity, span)).collect();
        if !self.jobs.is_empty() {
            rules[0].finishing = Some(Finishing::Compute);
        }
        Some(rules)
    }

    fn head(&mut self, mother: &Node, daughters: &[Daughter]) -> Option<usize> {
        let mut marks = daughters.iter().enumerate().filter_map(|(index, daughter)| Some((index, daughter.head_mark?)));
        match (marks.next(), marks.next()) {
            _ if daughters.iter().all(|daughter| daughter.is_trace) => {
                self.fail(mother.name, Diagnostic::error("a rule needs a daughter that is not a trace"))
            }
            (Some((head, _)), None) => Some(head),
            (_, Some((_, second))) => self.fail(second, Diagnostic::error("this rule has a head already")),
            (None, _) => self.fail(
                mother.name,
                Diagnostic::error("this rule has no head")
                    .help("put a backquote before one daughter: `VP {}".to_owned()),
            ),
        }
    }

    /// Mother and head share each feature that they have with the same type, unless both define it.
    /// A structured feature counts as its parts.
    fn inherit(&mut self, at: At, pair: [&Built; 2], nodes: [(Value, Type); 2], above: &[Symbol]) -> Option<()> {
        let [own, others] = nodes.map(|(_, kind)| self.declarations.features_of(kind));
        for &(feature, kind) in own.iter().filter(|feature| others.contains(feature)) {
            let (path, values) =
                ([above, &[feature]].concat(), nodes.map(|(node, _)| self.feature_value(node, feature)));
            let touches = |node: &&Built| {
                node.defined.iter().any(|defined| defined.starts_with(&path) || path.starts_with(defined))
            };
            if above.is_empty() && self.declarations.phon == Some(feature) {
                continue;
            } else if pair.iter().all(touches) {
                deeper(|| self.inherit(at, pair, values.map(|value| (value, kind)), &path))?;
            } else {
                self.unify(at, values[0], values[1])?;
            }
        }
        Some(())
    }
}
