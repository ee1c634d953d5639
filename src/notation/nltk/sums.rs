//! Checks that the probabilities of each category sum to 1.

use rustc_hash::FxHashMap;

use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Span};

/// NLTK refuses a grammar that is further off.
const TOLERANCE: f64 = 0.01;

struct Sum {
    total: f64,
    first: Span,
    /// A file without probabilities has productions for it, which take what is left.
    is_open: bool,
}

#[derive(Default)]
pub(super) struct Sums(FxHashMap<String, Sum>);

impl Sums {
    pub fn add(&mut self, mother: &str, span: Span, probability: Option<f64>) {
        let name = mother.split('[').next().unwrap_or_default().trim();
        let sum = self.0.entry(name.to_owned()).or_insert(Sum { total: 0.0, first: span, is_open: false });
        sum.total += probability.unwrap_or(0.0);
        sum.is_open |= probability.is_none();
    }

    pub fn check(self, loader: &mut Loader) {
        for (name, Sum { total, first, is_open }) in self.0 {
            if total >= 1.0 + TOLERANCE || total <= 1.0 - TOLERANCE && !is_open {
                let total = (total * 1e6).round() / 1e6;
                let warning = Diagnostic::warning(format!("the probabilities of {name} sum to {total}, not 1"));
                loader.report(first, warning.help("they are used as written; NLTK would refuse them".to_owned()));
            }
        }
    }
}
