//! Finite-state morphology: transducers between the forms of words and their analyses. It knows no grammar.
//!
//! Every format is read into one kind of [`Transducer`], which is searched as it stands, depth first.
//! The lexicon is not determinised, so a load costs no more than reading the file, and a look-up somewhat more than in foma.

mod analysis;
mod att;
mod builder;
mod flags;
mod lexc;
mod look_up;
mod regex;
mod relation;
mod spell;
mod table;
mod transducer;

use unicode_normalization::UnicodeNormalization;

pub(crate) use analysis::{Analysis, looks_like_tag};
pub(crate) use att::read_att;
pub(crate) use builder::Side;
pub(crate) use lexc::{has_root, read_lexc};
pub(crate) use spell::{Coverage, Fit, Guide};
pub(crate) use table::{is_table, read_table};
pub(crate) use transducer::Transducer;

use crate::limits::{Budget, Stop};
use crate::source::{Diagnostic, Span};

/// The errors and warnings of a reader.
#[derive(Default)]
pub(crate) struct Problems {
    pub found: Vec<(Span, Diagnostic)>,
    errors: usize,
    /// What was being compiled when a limit was reached.
    pub stopped_at: Option<Span>,
}

impl Problems {
    fn add(&mut self, span: Span, problem: Diagnostic) {
        self.errors += usize::from(problem.is_error());
        self.found.push((span, problem));
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether the reader should give up, as the file is probably in another format.
    fn is_full(&self) -> bool {
        const MOST_ERRORS: usize = 20;
        self.errors >= MOST_ERRORS
    }
}

/// The union of some transducers.
#[derive(Debug, Default)]
pub(crate) struct Morphology {
    pub transducers: Vec<Transducer>,
}

impl Morphology {
    /// The analyses of the first word, and of the forms such as `in spite of` that begin with it, each with the
    /// number of words that it takes. Each is there once, and the lightest come first.
    pub fn analyses(&self, words: &[&str], budget: &mut Budget) -> Result<Vec<(usize, Analysis)>, Stop> {
        let mut found = Vec::new();
        for transducer in &self.transducers {
            transducer.look_up(words, &mut found, budget)?;
            // Our text is composed, and a transducer may have an accent as a symbol of its own.
            if transducer.has_accents {
                let decomposed: Vec<String> = words.iter().map(|word| word.nfd().collect()).collect();
                if decomposed != words {
                    let decomposed: Vec<&str> = decomposed.iter().map(String::as_str).collect();
                    transducer.look_up(&decomposed, &mut found, budget)?;
                }
            }
        }
        found.sort_by(|left, right| left.1.weight.total_cmp(&right.1.weight));
        Ok(found)
    }

    /// Runs the transducers backwards, along the analyses that the guide allows. Of the stems that it leaves
    /// open, at most `breadth` pass through one state.
    pub fn spell(&self, guide: &mut dyn Guide, breadth: usize, budget: &mut Budget) -> Result<Coverage, Stop> {
        let mut coverage = Coverage::Whole;
        for transducer in &self.transducers {
            coverage = coverage.max(transducer.spell(guide, breadth, budget)?);
        }
        Ok(coverage)
    }

    /// The tags that are symbols, each with a span where it is written.
    pub fn tags(&self) -> impl Iterator<Item = (&str, Span)> {
        self.transducers.iter().flat_map(|transducer| &transducer.tags).map(|(tag, span)| (tag.as_str(), *span))
    }

    /// Whether some analysis may have this tag, as a symbol or letter by letter.
    pub fn may_give(&self, tag: &str) -> bool {
        let is_spelt_out = |transducer: &Transducer| tag.starts_with(&transducer.marks[..]);
        self.tags().any(|(known, _)| known == tag) || self.transducers.iter().any(is_spelt_out)
    }
}
