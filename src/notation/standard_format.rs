//! SIL's standard format: records whose fields each begin with a backslash marker.

use crate::source::At;

pub(super) struct Record<'t> {
    pub whole: At,
    /// Each marker with the place of its content.
    pub fields: Vec<(&'t str, At)>,
}

impl Record<'_> {
    /// Of two fields with one marker, the last counts.
    pub fn field(&self, marker: &str) -> Option<At> {
        self.fields.iter().rev().find(|field| field.0 == marker).map(|field| field.1)
    }
}

/// A field starts in column one, with the first character of the record marker.
pub(super) fn records_opened_by<'t>(text: &'t str, mut start: usize, opening: &str) -> Vec<Record<'t>> {
    let mut records: Vec<Record> = Vec::new();
    for line in text[start..].split_inclusive('\n') {
        let end = start + line.len();
        let mut marker = None;
        if line.chars().next() == opening.chars().next() {
            marker = line.split_whitespace().next();
        }
        if marker == Some(opening) {
            records.push(Record { whole: At(start, end), fields: Vec::new() });
        }
        if let Some(record) = records.last_mut() {
            if let Some(marker) = marker {
                record.fields.push((marker, At(start + marker.len(), end)));
            } else if let Some((_, content)) = record.fields.last_mut() {
                content.1 = end;
            }
            if !line.trim().is_empty() {
                record.whole.1 = start + line.trim_end().len();
            }
        }
        start = end;
    }
    records
}
