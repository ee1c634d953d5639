//! What a structure says, as a list of paths and values that does not depend on how it is stored.

use std::collections::{BTreeSet, VecDeque};

use super::{Fs, Node, Symbol, Symbols, Value, Writer};

/// A path, as `agr:num`, and the value there. The name of a map is its value.
pub(crate) type Fact = (String, String);

/// Sharing can make the text of a term exponentially long.
const MOST_TERM_NODES: usize = 200;

impl Fs {
    /// The facts of the `most` shallowest paths below a value, and whether that is all of them.
    pub fn facts(&self, top: Value, symbols: &Symbols, most: usize) -> (BTreeSet<Fact>, bool) {
        let (mut facts, mut pending) = (BTreeSet::new(), VecDeque::from([(String::new(), top)]));
        for _ in 0..most {
            let Some((path, value)) = pending.pop_front() else { break };
            let below = |name: &str| if path.is_empty() { name.to_owned() } else { format!("{path}:{name}") };
            match self.node(value) {
                Node::Map(features) => {
                    for (feature, value) in features.iter() {
                        pending.push_back(match feature {
                            Symbol::TYPE => (path.clone(), value),
                            Symbol::SLASH => (below("/"), value),
                            _ => (below(symbols.name(feature)), value),
                        });
                    }
                }
                Node::Variable => {}
                Node::Atom(Symbol::MINUS) if path.ends_with('/') => {}
                _ => {
                    let mut room = MOST_TERM_NODES;
                    facts.insert((path, self.in_one_line(value, symbols, &mut room)));
                }
            }
        }
        (facts, pending.is_empty())
    }

    /// A term with all its arguments, until it has used up the `room` for nodes.
    pub fn in_one_line(&self, value: Value, symbols: &Symbols, room: &mut usize) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".to_owned() };
        *room = left;
        match self.node(value) {
            node if node.is_computed() => Writer::new(symbols).write(&|value| self.node(value), value),
            Node::Term(Symbol::CONS, pair) if pair.len() == 2 => {
                let [first, rest] = [0, 1].map(|index| self.in_one_line(pair.get(index), symbols, room));
                match rest.strip_prefix('[') {
                    Some("]") => format!("[{first}]"),
                    Some(others) => format!("[{first},{others}"),
                    None => format!("[{first}|{rest}]"),
                }
            }
            node @ Node::Term(functor, _) => {
                let arguments: Vec<String> =
                    node.children().map(|value| self.in_one_line(value, symbols, room)).collect();
                format!("{}({})", symbols.name(functor), arguments.join(","))
            }
            Node::Set(members) => {
                let names: BTreeSet<&str> = members.iter().map(|member| symbols.name(member)).collect();
                names.into_iter().collect::<Vec<_>>().join(";")
            }
            Node::Atom(atom) => symbols.name(atom).to_owned(),
            Node::Map(_) => "…".to_owned(),
            Node::Variable => "_".to_owned(),
        }
    }
}

/// For each of several lists, the facts that set it apart, shallow leaves first. Those that another list
/// contradicts come before those that it only lacks, which count only if the lists are `whole`.
pub(crate) fn distinguishing_facts(lists: &[BTreeSet<Fact>], are_whole: bool) -> Vec<Vec<&Fact>> {
    let is_contradicted = |(path, value): &Fact| {
        let mut others = lists.iter().filter_map(|list| list.range((path.clone(), String::new())..).next());
        others.any(|other| other.0 == *path && other.1 != *value)
    };
    let mut all = Vec::new();
    for list in lists {
        let is_lacked = |fact: &Fact| are_whole && !lists.iter().all(|other| other.contains(fact));
        let mut own: Vec<&Fact> = list.iter().filter(|fact| is_contradicted(fact) || is_lacked(fact)).collect();
        let is_inner = |(path, _): &Fact| {
            let below = format!("{path}:");
            list.range((below.clone(), String::new())..).next().is_some_and(|next| next.0.starts_with(&below))
        };
        own.sort_by_cached_key(|fact| (!is_contradicted(fact), is_inner(fact), fact.0.matches(':').count()));
        all.push(own);
    }
    all
}
