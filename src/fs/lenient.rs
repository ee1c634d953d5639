//! Unification that goes on past a clash, for finding out what would have to give way.
//!
//! Where two values clash, both become one new variable. For that to reach every place that the
//! value was passed to, atoms need an identity, so they are *pinned*: held in a set of one member.

use super::cell::{self, MAP, TERM};
use super::workspace::Loaded;
use super::{Fs, Symbol, Value, Workspace};

impl Workspace {
    /// Adds a copy of a structure with the atoms below its roots pinned.
    pub fn load_pinned<'a>(&mut self, fs: &'a Fs) -> Loaded<'a> {
        let mut node = self.size();
        let loaded = self.load(fs);
        // A type is no value that could give way by itself, and typed atoms are forgiven where they stand.
        let end = if self.types.is_some() { node } else { self.size() };
        while node < end {
            let header = self.cells[node];
            let next = node + 1 + cell::body_len(header);
            if cell::kind(header) == MAP
                || cell::kind(header) == TERM && self.cells[node + 1] != Value::atom(Symbol::STRING).0
            {
                for place in (node + 2..next).step_by(if cell::kind(header) == MAP { 2 } else { 1 }) {
                    if Value(self.cells[place]).is_atom() {
                        let atom = self.node(Value(self.cells[place])).name();
                        self.cells[place] = self.add_set(&cell::Members::encode(atom.as_slice())).0;
                    }
                }
            }
            node = next;
        }
        loaded
    }

    /// Unifies, and returns the number of clashes forgiven; `None` if they are more than `allowed`.
    pub fn unify_leniently(&mut self, left: Value, right: Value, allowed: u8) -> Option<u8> {
        if self.types.is_some() {
            self.failure.forgivable = allowed;
            let unified = self.unify(left, right);
            let forgiven = allowed - std::mem::take(&mut self.failure.forgivable);
            return unified.ok().map(|()| forgiven);
        }
        let mut clashes = 0;
        self.pending.clear();
        self.pending.push((left, right));
        while let Some((left, right)) = self.pending.pop() {
            if !self.merge_tops(left, right) {
                if clashes == allowed || self.resolve(left).is_atom() || self.resolve(right).is_atom() {
                    return None;
                }
                clashes += 1;
                self.forgive(left, right);
            }
        }
        Some(clashes)
    }

    pub(super) fn forgive(&mut self, left: Value, right: Value) {
        let anything = self.variable();
        for value in [left, right].map(|value| self.resolve(value)).into_iter().filter(|value| !value.is_atom()) {
            self.cells[value.offset()] = anything.0;
        }
    }
}
