//! Likely mistakes that only the whole file shows.

use rustc_hash::FxHashMap;

use super::Templates;
use super::syntax::{Body, Template};
use crate::equations::{Misread, Name};
use crate::source::{Diagnostic, Sources, Span};
use crate::treebank::is_standard_label;

/// Attributes that LFG grammars commonly have, to tell a misspelling from a rare name.
const CUSTOMARY: &str = "ADJUNCT ANTECEDENT APPOSITION ASPECT CLAUSE_TYPE COMPARATIVE COMP_FORM CONJ_FORM COORD_FORM \
                         CURRENCY DEGREE DOLLAR GENDER GENITIVE NUMBER PARTICIPLE PARTICLE PASSIVE PERSON PREDLINK \
                         PRON_FORM PRON_TYPE PRONTYPE SUPERLATIVE TNS_ASP XADJUNCT";
/// Shorter names differ by one letter on purpose: `COMP` and `XCOMP`, `S_ADJ` and `S_ADV`.
const SHORTEST_COMPARED: usize = 6;
/// Names past this many are not compared with each other, which takes the square of their number.
const MOST_COMPARED: usize = 500;

fn suggestion(meant: &str) -> String {
    format!("did you mean `{meant}`?")
}

/// Labels that are a slip away from a standard one, in a file that keeps to the standard ones.
pub(super) fn odd_labels(labels: &[(Name, Span)]) -> Vec<Misread> {
    let odd: Vec<&(Name, Span)> = labels.iter().filter(|(label, _)| !is_standard_label(label)).collect();
    if 2 * odd.len() > labels.len() {
        return Vec::new();
    }
    let warn = |(label, span): &(Name, Span)| {
        let tidy = label.to_uppercase().replace('_', "-").replace("-G", "-g");
        let swapped = (1..tidy.len().min(16)).filter_map(|at| {
            let mut letters = tidy.clone().into_bytes();
            letters.swap(at - 1, at);
            String::from_utf8(letters).ok()
        });
        let meant = [tidy.clone()].into_iter().chain(swapped).find(|meant| is_standard_label(meant))?;
        Some((*span, Diagnostic::warning(format!("no treebank has the label `{label}`")).help(suggestion(&meant))))
    };
    odd.into_iter().filter_map(warn).collect()
}

pub(super) fn misspelt_attributes(attributes: &[(Name, Span)]) -> Vec<Misread> {
    let mut uses: std::collections::BTreeMap<&str, usize> = Default::default();
    attributes.iter().for_each(|(name, _)| *uses.entry(name).or_default() += 1);
    let meant_by = |(&name, &count): (&&str, &usize)| {
        let inner = name.trim_matches('_');
        if inner.contains("__") {
            return Some(name.replace("__", "_"));
        } else if name.len() < SHORTEST_COMPARED || CUSTOMARY.split(' ').any(|known| known == name) {
            return None;
        }
        let commoner =
            uses.iter().take(MOST_COMPARED).filter(|&(_, &other)| other >= 3 * count).map(|(&other, _)| other);
        let known = CUSTOMARY.split(' ').chain(commoner).filter(|known| known.len().abs_diff(name.len()) <= 2);
        let (distance, meant) = known.map(|known| (strsim::osa_distance(name, known), known)).min()?;
        (distance <= 1 + usize::from(name.len() > 9)).then(|| meant.to_owned())
    };
    let meant: FxHashMap<&str, String> = uses.iter().filter_map(|entry| Some((*entry.0, meant_by(entry)?))).collect();
    let warn = |(name, span): &(Name, Span)| {
        let help = suggestion(meant.get(&**name)?);
        Some((*span, Diagnostic::warning(format!("the attribute `{name}` looks misspelt")).help(help)))
    };
    attributes.iter().filter_map(warn).collect()
}

pub(super) fn duplicates(templates: &[Template], sources: &Sources) -> Vec<Misread> {
    let mut first = FxHashMap::default();
    let warn = |&Template { span, .. }: &Template| {
        let text: String = sources.get(span.file).text[span.range()].split_whitespace().collect();
        let original = *first.entry(text).or_insert(span);
        let message = || format!("this template is a duplicate of the one on line {}", sources.locate(original).line);
        (original != span).then(|| (span, Diagnostic::warning(message())))
    };
    templates.iter().filter_map(warn).collect()
}

impl Templates {
    /// The problems found in loading, and then the templates that can never take effect.
    pub fn lint(&self) -> Vec<Diagnostic> {
        let idle = self.templates.iter().filter_map(|template| {
            let Body::Local { pattern, relations, .. } = &template.body else { return None };
            let reason = match () {
                () if !pattern.can_branch() => {
                    "its pattern matches one daughter, and a lone daughter always gets `^ = !`"
                }
                () if relations.is_empty() && template.extras.is_empty() => "it gives no daughter an equation",
                () => return None,
            };
            Some(Diagnostic::warning(format!("this template has no effect: {reason}")).at(self.locate(template.span)))
        });
        self.problems.iter().cloned().chain(idle).collect()
    }
}
