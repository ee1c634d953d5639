//! Whole categories for a program to read, as a table of their nodes. A shared value is one row, so this stays as small
//! as the structure, where [JSON](super::category_json) that spells such values out has to abbreviate.

use rustc_hash::FxHashMap;

use super::Text;
use super::matrix::Matrices;
use super::shown::Shown;
use crate::fs::{Fs, Node, Value};
use crate::grammar::Grammar;
use crate::limits::deeper;

/// The text of a value that goes on one line; or else its name, if any, and its features with the rows of their values.
pub type CategoryRow = (Option<String>, Option<String>, Vec<(String, usize)>);

/// The rows, parts before wholes, and the row of each root.
pub(crate) fn rows(grammar: &Grammar, fs: &Fs, roots: usize) -> (Vec<CategoryRow>, Vec<usize>) {
    let shown = Shown::whole(grammar, fs, roots);
    let mut table =
        RowTable { matrices: shown.matrices(roots), fs: &shown.fs, rows: Vec::new(), known: FxHashMap::default() };
    let roots = shown.fs.roots().take(roots).map(|root| table.add(root)).collect();
    (table.rows, roots)
}

struct RowTable<'a> {
    matrices: Matrices<'a>,
    fs: &'a Fs,
    rows: Vec<CategoryRow>,
    known: FxHashMap<Value, usize>,
}

impl RowTable<'_> {
    fn add(&mut self, value: Value) -> usize {
        if let Some(&known) = self.known.get(&value) {
            return known;
        }
        let row = match self.matrices.rows(value) {
            _ if matches!(self.fs.node(value), Node::Variable) => (None, None, Vec::new()),
            Some((title, features)) => {
                let feature =
                    |(name, value): (String, Value)| (name.replace("*slash*", "@slash"), deeper(|| self.add(value)));
                (
                    None,
                    title.map(|title| title.trim_end_matches("(…)").to_owned()),
                    features.into_iter().map(feature).collect(),
                )
            }
            None => {
                let mut text = Text::default();
                self.matrices.spell_again();
                self.matrices.write_inline(&mut text, value);
                (Some(text.to_string()), None, Vec::new())
            }
        };
        self.rows.push(row);
        self.known.insert(value, self.rows.len() - 1);
        self.rows.len() - 1
    }
}
