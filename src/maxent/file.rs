//! The `.mem` file of a model, as the LKB writes it and ACE reads it.
//!
//! A feature's line is `(7) [1 (2) grandmother mother own daughter daughter] 0.25 {0 0 0 0} [0 0]`: its number,
//! its template, the number of ancestors, the labels, and its weight. All other lines describe the training.

use std::fmt::Write;

use super::{LabelId, MOST_ANCESTORS, Maxent, NamedFeature};
use crate::source::{Diagnostic, Location, Source};

const HEADER: &str = ";;; chartwright ranking model ";
const VERSION: u32 = 1;

/// Whether a file that begins with this line is a model that we wrote.
pub(crate) fn is_ours(first_line: &str) -> bool {
    first_line.starts_with(HEADER)
}

/// The labels of a feature, and what follows their closing bracket. A token is in quotes and may hold anything.
fn split_labels(text: &str) -> Option<(Vec<&str>, &str)> {
    let (mut labels, mut start) = (Vec::new(), 0);
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = true,
            b'"' => is_quoted = !is_quoted,
            b' ' | b']' if !is_quoted => {
                labels.extend(Some(&text[start..at]).filter(|label| !label.is_empty()));
                start = at + 1;
                if byte == b']' {
                    return Some((labels, &text[start..]));
                }
            }
            _ => {}
        }
    }
    None
}

impl Maxent {
    /// As in ACE, only local trees count. The features of other templates, such as n-grams, are passed over.
    pub fn read(source: &Source) -> Result<Maxent, Diagnostic> {
        let (mut model, mut start, mut has_features) = (Maxent::empty(), 0, false);
        for line in source.text.split('\n') {
            let refuse =
                |problem: &str| Diagnostic::error(problem).at(Location::new(source, start..start + line.len()));
            if line
                .strip_prefix(HEADER)
                .is_some_and(|version| version.trim().parse().is_ok_and(|own: u32| own > VERSION))
            {
                return Err(refuse("this model was written by a later chartwright"));
            }
            has_features |= line.starts_with(['(']) || line.starts_with(":begin :features");
            if line.starts_with('(') {
                model.read_feature(line).map_err(refuse)?;
            }
            start += line.len() + 1;
        }
        if !has_features {
            let error = Diagnostic::error(format!("{} is no ranking model: it lists no features", source.name()));
            return Err(error.at(Location::new(source, 0..0)));
        }
        Ok(model)
    }

    fn read_feature(&mut self, line: &str) -> Result<(), &'static str> {
        let (_, inside) = line.split_once('[').ok_or("expected a feature in `[ ]` after its number")?;
        let (labels, rest) = split_labels(inside).ok_or("a quote or bracket of this feature is not closed")?;
        let weight = rest.split_whitespace().next().and_then(|weight| weight.parse::<f32>().ok());
        let weight = weight.filter(|weight| weight.is_finite()).ok_or("expected the feature's weight after `]`")?;
        let ["1" | "2", count, labels @ ..] = &labels[..] else { return Ok(()) };
        let count = count.strip_prefix('(').and_then(|count| count.strip_suffix(')')?.parse::<usize>().ok());
        let count = count.ok_or("expected the number of ancestors, such as `(0)`")?;
        if count.saturating_add(1) >= labels.len() {
            return Err("this feature needs its ancestors, a mother and a daughter");
        }
        if count > MOST_ANCESTORS || labels.len() > count + 3 {
            return Ok(());
        }
        let lowered: Vec<std::borrow::Cow<str>> = (labels.iter())
            .map(|&label| match label.starts_with('"') || !label.contains(char::is_uppercase) {
                true => label.into(),
                false => label.to_lowercase().into(),
            })
            .collect();
        let chain: Vec<&str> = lowered[..=count].iter().rev().map(|label| &**label).collect();
        let daughters = [&*lowered[count + 1], lowered.get(count + 2).map_or("", |label| label)];
        let feature = self.add_feature(&NamedFeature { chain: &chain, daughters });
        self.weights[feature] = weight;
        Ok(())
    }

    /// Without the features whose weight would be written as 0.
    pub fn to_text(&self) -> String {
        let mut keys = vec![None; self.weights.len()];
        for (&key, &feature) in
            self.features.iter().filter(|&(_, &feature)| self.weights[feature as usize].abs() >= 5e-7)
        {
            keys[feature as usize] = Some((key, self.weights[feature as usize]));
        }
        let mut text = format!(
            "{HEADER}{VERSION}\n\n:begin :model 1.\n\n*feature-grandparenting* := {}.\n\n\
             *feature-use-preterminal-types-p* := yes.\n\n:begin :features {}.\n\n",
            self.ancestors,
            keys.iter().flatten().count()
        );
        for (number, ((context, daughters), weight)) in keys.into_iter().flatten().enumerate() {
            let chain = self.chain(context);
            _ = write!(text, "({number}) [1 ({})", chain.length - 1);
            for label in
                chain.labels[..chain.length].iter().rev().chain(&daughters).filter(|&&own| own != LabelId::NONE)
            {
                text.extend([" ", &self.names[label.0 as usize]]);
            }
            _ = writeln!(text, "] {weight:.6} {{0 0 0 0}} [0 0]");
        }
        text + "\n:end :features.\n\n:end :model.\n"
    }
}
