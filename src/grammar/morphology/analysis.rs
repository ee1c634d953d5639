//! An analysis, and how it falls into stems and tags.

use std::fmt;

use unicode_normalization::UnicodeNormalization;

use super::transducer::{ArcOutput, Transducer};

/// `+Pl` or `<pl>`.
pub(crate) fn looks_like_tag(text: &str) -> bool {
    let is_bracketed = text.len() > 2 && text.starts_with('<') && text.ends_with('>');
    is_bracketed || text.strip_prefix('+').is_some_and(|name| name.starts_with(char::is_alphanumeric))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Morpheme {
    start: usize,
    end: usize,
    is_tag: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Analysis {
    text: String,
    parts: Vec<Morpheme>,
    /// Where the part that is still growing starts, and whether it is a tag.
    open: (usize, bool),
    pub weight: f32,
}

/// The state of an analysis that is being built, for backtracking.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    length: usize,
    pub parts: usize,
    open: (usize, bool),
}

impl Analysis {
    /// Each stem or tag, and whether it is a tag.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = (&str, bool)> {
        self.parts.iter().map(|part| (&self.text[part.start..part.end], part.is_tag))
    }

    pub(super) fn is_same(&self, other: &Analysis) -> bool {
        self.text == other.text && self.parts().map(|(text, _)| text).eq(other.parts().map(|(text, _)| text))
    }

    pub(super) fn growing(&self) -> (&str, bool) {
        (&self.text[self.open.0..], self.open.1)
    }

    pub(super) fn push(&mut self, output: ArcOutput, transducer: &Transducer) {
        match output {
            ArcOutput::Nothing | ArcOutput::Same => {}
            ArcOutput::Letter(letter) => {
                self.text.push(letter);
                if letter == '>' && self.open.1 && self.growing().0.starts_with('<') {
                    self.close();
                }
            }
            ArcOutput::Mark(mark) => {
                self.close();
                // In Apertium's `de<pr>+el<det>` the plus only joins two words.
                let is_joint = mark == '+' && self.text.ends_with('>');
                self.text.push(mark);
                self.open = if is_joint { (self.text.len(), false) } else { (self.open.0, true) };
            }
            ArcOutput::Tag(tag) => {
                self.close();
                self.text += &transducer.tags[tag as usize].0;
                self.open.1 = true;
                self.close();
            }
        }
    }

    /// Ends the part that is growing.
    pub(super) fn close(&mut self) {
        let (start, is_tag) = self.open;
        if start < self.text.len() {
            self.parts.push(Morpheme { start, end: self.text.len(), is_tag });
        }
        self.open = (self.text.len(), false);
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { length: self.text.len(), parts: self.parts.len(), open: self.open }
    }

    pub(super) fn go_back(&mut self, checkpoint: Checkpoint) {
        self.text.truncate(checkpoint.length);
        self.parts.truncate(checkpoint.parts);
        self.open = checkpoint.open;
    }

    /// With each part in NFC.
    pub(super) fn composed(&self) -> Analysis {
        let (mut composed, mut done) = (Analysis { weight: self.weight, ..Analysis::default() }, 0);
        for part in &self.parts {
            composed.text += &self.text[done..part.start];
            composed.open = (composed.text.len(), part.is_tag);
            composed.text.extend(self.text[part.start..part.end].nfc());
            composed.close();
            done = part.end;
        }
        composed.text += &self.text[done..];
        composed
    }
}

/// As the transducer's own tools print it. Tags that have no sign of their own are set apart as in a table.
impl fmt::Display for Analysis {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut done = 0;
        for part in &self.parts {
            let text = &self.text[part.start..part.end];
            let is_bare = text.starts_with(char::is_alphanumeric) && !text.contains('+');
            if part.is_tag && is_bare && done > 0 && !self.text[..done].ends_with('+') {
                formatter.write_str(";")?;
            }
            formatter.write_str(&self.text[done..part.end])?;
            done = part.end;
        }
        formatter.write_str(&self.text[done..])
    }
}
