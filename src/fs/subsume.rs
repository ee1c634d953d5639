//! Subsumption: one structure subsumes another if its nodes map into the other's, keeping every
//! feature, atom and sharing.

use super::{Fs, Node, Value};

/// Reusable buffers for subsumption tests.
#[derive(Debug, Default)]
pub(crate) struct Subsumption {
    images: Vec<Option<Value>>,
    pending: Vec<(Value, Value)>,
}

impl Subsumption {
    /// Whether `general` says nothing that `specific` does not.
    pub fn holds(&mut self, general: &Fs, specific: &Fs) -> bool {
        if general.root_count() != specific.root_count() {
            return false;
        }
        self.images.clear();
        self.images.resize(general.size(), None);
        self.pending.clear();
        self.pending.extend(general.roots().zip(specific.roots()));
        while let Some((value, image)) = self.pending.pop() {
            let known = if value.is_atom() { Some(value) } else { self.images[value.offset()].replace(image) };
            let holds = match known {
                Some(known) => known == image,
                None => self.compare(general.node(value), specific.node(image)),
            };
            if !holds {
                return false;
            }
        }
        true
    }

    fn compare(&mut self, general: Node, specific: Node) -> bool {
        match (general, specific) {
            (Node::Variable, _) => true,
            (Node::Set(members), Node::Atom(atom)) => members.contains(atom),
            (Node::Set(members), Node::Set(others)) => members.includes(others),
            (Node::Map(features), Node::Map(_)) => features.iter().all(|(feature, value)| {
                specific.feature(feature).map(|image| self.pending.push((value, image))).is_some()
            }),
            (Node::Term(name, arguments), Node::Term(other_name, others)) => {
                self.pending.extend(general.children().zip(specific.children()));
                name == other_name && arguments.len() == others.len()
            }
            _ => false,
        }
    }
}

/// A Bloom filter of a structure's paths and the names at their ends. A general structure's paths
/// are among a specific one's, so most pairs are told apart without a walk.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PathFilter {
    bits: [u64; 8],
    /// False when sharing made the paths too many to list.
    complete: bool,
}

impl PathFilter {
    pub fn of(fs: &Fs) -> Self {
        let step = |path: u64, label: usize| (path.rotate_left(23) ^ label as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut bits = [0; 8];
        let mut pending: Vec<(Value, u64)> = fs.roots().zip(1..).collect();
        for _ in 0..8 * fs.size() {
            let Some((value, mut path)) = pending.pop() else { break };
            let node = fs.node(value);
            match node {
                Node::Variable | Node::Set(_) => continue,
                Node::Atom(name) | Node::Term(name, _) => {
                    path = step(path, !name.index());
                    pending.extend(node.children().enumerate().map(|(index, value)| (value, step(path, index))));
                }
                Node::Map(features) => {
                    pending.extend(features.iter().map(|(feature, value)| (value, step(path, feature.index()))));
                    continue;
                }
            }
            bits[(path >> 61) as usize] |= 1 << (path >> 55 & 63);
        }
        PathFilter { bits, complete: pending.is_empty() }
    }

    /// False only if the structure does not subsume the other.
    pub fn may_subsume(&self, specific: &PathFilter) -> bool {
        let missing = self.bits.iter().zip(specific.bits).fold(0, |missing, (own, other)| missing | own & !other);
        missing == 0 || !specific.complete
    }
}
