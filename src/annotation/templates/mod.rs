//! Files of annotation templates.

mod flat_reader;
mod lint;
mod pattern;
mod pattern_reader;
mod reader;
mod relations;
mod syntax;
mod test;

pub(super) use pattern::{Alignment, UNBOUND};
pub(super) use syntax::{Body, Condition, Fragment, Function, Link, MOTHER, Relation};
use syntax::{HeadRule, Template, WordRule};
use test::Vocabulary;
pub(super) use test::{Mark, NodeFacts};

use crate::limits::Limits;
use crate::source::{Diagnostic, Location, Source, Sources, Span};

const ENGLISH: (&str, &str) = ("english.tpl", include_str!("../../../grammars/lfg/english.tpl"));
const ENGLISH_WORDS: (&str, &str) = ("words.tpl", include_str!("../../../grammars/lfg/words.tpl"));

#[derive(Debug, Default)]
pub(crate) struct Templates {
    /// The file that was asked for, and then the built-in lexical rules.
    pub sources: Sources,
    /// In file order, which breaks ties.
    pub(super) templates: Vec<Template>,
    pub(super) heads: Vec<HeadRule>,
    pub(super) words: Vec<WordRule>,
    pub(super) vocabulary: Vocabulary,
    /// `option traces.`: empty elements are daughters. Otherwise they are removed first.
    pub sees_traces: bool,
    /// `option explicit-sets.`: the only member of a set is printed as a member.
    pub(super) has_explicit_sets: bool,
    /// What was wrong with the file, in its order.
    pub problems: Vec<Diagnostic>,
}

impl Templates {
    pub fn english() -> Templates {
        Templates::read(Source::new(ENGLISH.0, ENGLISH.1.to_owned()), Limits::default())
    }

    /// The templates are of no use if one of their `problems` is an error.
    pub fn read(source: Source, limits: Limits) -> Templates {
        let mut templates = Templates::default();
        let file = templates.sources.add(source);
        let mut problems = reader::read(&mut templates, file, limits);
        problems.sort_by_key(|&(span, _)| span);
        templates.problems = problems.into_iter().map(|(span, problem)| problem.at(templates.locate(span))).collect();
        let words = templates.sources.add(Source::new(ENGLISH_WORDS.0, ENGLISH_WORDS.1.to_owned()));
        reader::read(&mut templates, words, Limits::default());
        templates
    }

    pub fn locate(&self, span: Span) -> Location {
        self.sources.locate(span)
    }

    /// Where each template is written.
    pub fn spans(&self) -> impl ExactSizeIterator<Item = Span> {
        self.templates.iter().map(|template| template.span)
    }
}
