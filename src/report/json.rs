//! One line of JSON output, with its fields in the order given and counts of any length.

use serde::Serialize;

use super::{Style, Text};
use crate::forest::Count;

pub(crate) struct Record(Vec<u8>);

impl Record {
    pub fn new(kind: &str) -> Self {
        Record::object().field("type", kind)
    }

    /// An object to stand inside a record. It must be given a field.
    pub fn object() -> Self {
        Record(Vec::with_capacity(256))
    }

    pub fn records(self, name: &str, objects: impl IntoIterator<Item = Record>) -> Self {
        let objects: Vec<Vec<u8>> = objects.into_iter().map(|object| [&object.0[..], b"}"].concat()).collect();
        let mut record = self.key(name);
        record.0.extend([&b"["[..], &objects.join(&b','), b"]"].concat());
        record
    }

    fn key(mut self, name: &str) -> Self {
        self.0.extend([if self.0.is_empty() { b"{\"" } else { b",\"" }, name.as_bytes(), b"\":"].into_iter().flatten());
        self
    }

    pub fn field(self, name: &str, value: impl Serialize) -> Self {
        let mut record = self.key(name);
        serde_json::to_writer(&mut record.0, &value).expect("plain data serialises");
        record
    }

    /// A field whose value is JSON already.
    pub fn raw(self, name: &str, json: &str) -> Self {
        let mut record = self.key(name);
        record.0.extend(json.bytes());
        record
    }

    pub fn count(self, name: &str, count: Option<&Count>) -> Self {
        let Some(Count::Finite(number)) = count else { return self.field(name, count.map(Count::to_string)) };
        let mut record = self.key(name);
        record.0.extend(number.to_string().bytes());
        record
    }

    pub fn into_text(mut self) -> Text {
        self.0.push(b'}');
        Text::of_line(Style::Plain, String::from_utf8(self.0).expect("JSON is UTF-8"))
    }
}
