//! Where two values fail to unify: a slow unification that keeps the path it is on.

use super::{Node, Symbol, Symbols, Value, Workspace};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    pub path: Vec<Symbol>,
    /// The two values in a few words each: an atom, `f/2` for a term, or a map's first features.
    pub values: [String; 2],
}

impl Conflict {
    /// Unifies `left` and `right` in `workspace`, and returns the shallowest place that fails.
    pub fn find(workspace: &mut Workspace, symbols: &Symbols, left: Value, right: Value) -> Option<Conflict> {
        // Each pair to unify, with the pair that it came from and the feature that led to it.
        let mut pairs = vec![(left, right, 0, None)];
        let mut next = 0;
        while let Some(&(left, right, ..)) = pairs.get(next) {
            let common: Vec<(Value, Value, usize, Option<Symbol>)> = match (workspace.node(left), workspace.node(right))
            {
                _ if workspace.resolve(left) == workspace.resolve(right) => Vec::new(),
                (Node::Map(features), other @ Node::Map(_)) => features
                    .iter()
                    .filter_map(|(feature, value)| Some((value, other.feature(feature)?, next, Some(feature))))
                    .collect(),
                (left @ Node::Term(..), right @ Node::Term(..)) => {
                    left.children().zip(right.children()).map(|(left, right)| (left, right, next, None)).collect()
                }
                _ => Vec::new(),
            };
            if !workspace.merge_tops(left, right) {
                let steps = std::iter::successors(Some(next), |&step| (step > 0).then(|| pairs[step].2));
                let mut path: Vec<Symbol> = steps.filter_map(|step| pairs[step].3).collect();
                path.reverse();
                let values = [left, right].map(|value| summary(workspace.node(value), symbols));
                return Some(Conflict { path, values });
            }
            pairs.extend(common);
            next += 1;
        }
        None
    }

    pub fn describe(&self, symbols: &Symbols) -> String {
        let [left, right] = &self.values;
        let path: Vec<&str> = self.path.iter().map(|&feature| symbols.name(feature)).collect();
        let place = if path.is_empty() { String::new() } else { format!(" at {}", path.join(":")) };
        format!("`{left}` clashes with `{right}`{place}")
    }
}

fn summary(node: Node, symbols: &Symbols) -> String {
    match node {
        Node::Atom(atom) => symbols.name(atom).to_owned(),
        Node::Set(members) => members.iter().map(|member| symbols.name(member)).collect::<Vec<_>>().join(";"),
        Node::Variable => "_".to_owned(),
        Node::Term(functor, arguments) => format!("{}/{}", symbols.name(functor), arguments.len()),
        Node::Map(features) => {
            let first = features.iter().take(3).map(|(feature, _)| format!("{}:…", symbols.name(feature)));
            format!("({})", first.collect::<Vec<_>>().join(", "))
        }
    }
}
