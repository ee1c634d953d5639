//! Categories as JSON. A shared value is spelt out at each place, and the places are listed beside.

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::matrix::Matrices;
use super::shown::Shown;
use super::{Record, Text};
use crate::fs::{Node, Value};
use crate::limits::deeper;
use crate::source::Diagnostic;

/// Spelling out what is shared can take exponential room.
const MOST_BYTES: usize = 64 << 20;

/// Writes the roots of one structure, for one record.
pub(super) struct CategoryWriter<'a> {
    shown: &'a Shown<'a>,
    matrices: Matrices<'a>,
    /// The keys that lead from the record to what is being written.
    pub place: Vec<Json>,
    shared: Vec<Vec<Vec<Json>>>,
    groups: FxHashMap<Value, usize>,
    bytes: usize,
}

impl<'a> CategoryWriter<'a> {
    pub fn new(shown: &'a Shown, roots: usize) -> Self {
        let matrices = shown.matrices(roots);
        CategoryWriter {
            shown,
            matrices,
            place: Vec::new(),
            shared: Vec::new(),
            groups: FxHashMap::default(),
            bytes: 0,
        }
    }

    /// The JSON of a root, which is to stand at these keys below the present place.
    pub fn root(&mut self, root: usize, keys: &[Json]) -> String {
        let mut written = String::new();
        self.place.extend_from_slice(keys);
        self.write(&mut written, self.shown.fs.root(root), true);
        self.place.truncate(self.place.len() - keys.len());
        written
    }

    /// Places inside a value that has been met before are implied, and so not `listed`.
    fn write(&mut self, written: &mut String, value: Value, mut is_listed: bool) {
        self.bytes += 16;
        if self.bytes > MOST_BYTES {
            return;
        }
        if is_listed && self.matrices.is_tagged(value) {
            let group = *self.groups.entry(value).or_insert(self.shared.len());
            is_listed = group == self.shared.len();
            self.shared.extend(is_listed.then(Vec::new));
            self.shared[group].push(self.place.clone());
            self.bytes += 32 * self.place.len();
        }
        if matches!(self.shown.fs.node(value), Node::Variable) {
            *written += "{}";
            return;
        }
        let Some((title, rows)) = self.matrices.rows(value) else {
            let mut text = Text::default();
            self.matrices.spell_again();
            self.matrices.write_inline(&mut text, value);
            let atom = json!(text.to_string()).to_string();
            self.bytes += atom.len();
            *written += &atom;
            return;
        };
        written.push('{');
        if let Some(title) = &title {
            *written += &format!("\"@type\":{}", json!(title.trim_end_matches("(…)")));
        }
        for (index, (feature, value)) in rows.into_iter().enumerate() {
            let key = json!(if feature == "*slash*" { "@slash" } else { &feature });
            *written += &format!("{}{key}:", if index > 0 || title.is_some() { "," } else { "" });
            self.place.push(key);
            deeper(|| self.write(written, value, is_listed));
            self.place.pop();
        }
        written.push('}');
    }

    /// Adds what holds for all the categories of the record.
    pub fn finish(self, record: Record) -> Result<Record, Diagnostic> {
        if self.bytes > MOST_BYTES {
            return Err(Diagnostic::error("this is too large as JSON, where each shared value is spelt out")
                .help("`set depth N` or `set hide PATHS` makes it smaller".to_owned()));
        }
        let shared: Vec<_> = self.shared.iter().filter(|places| places.len() > 1).collect();
        let record = record.field("shared", shared);
        let record = if self.shown.is_abbreviated { record.field("abbreviated", true) } else { record };
        Ok(match &self.shown.note {
            Some(note) => record.field("note", note),
            None => record,
        })
    }
}
