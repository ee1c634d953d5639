//! How two categories differ, path by path.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::fs::{Fs, Node, Symbol, Symbols, Value, summary};

pub(crate) struct Difference {
    pub path: Vec<Symbol>,
    /// What each has there: a value, `= path` for sharing, or `None` if it lacks the path.
    pub values: [Option<String>; 2],
    /// For each side, whether it says something here that the other does not.
    adds: [bool; 2],
}

/// The outermost places where two categories differ.
pub(crate) fn differences(sides: [&Fs; 2], symbols: &Symbols) -> Vec<Difference> {
    let mut differences = Vec::new();
    let mut seen = FxHashSet::default();
    // For each side, where each node was first met, and the other side's node there.
    let mut first_met: [FxHashMap<Value, (Vec<Symbol>, Value)>; 2] = Default::default();
    let mut pending = vec![(Vec::new(), sides.map(|fs| Some(fs.root(0))))];
    while let Some((path, values)) = pending.pop() {
        let mut shown = [0, 1].map(|side| values[side].map(|value| summary(sides[side], value, symbols)));
        let [Some(left), Some(right)] = values else {
            differences.push(Difference { path, adds: values.map(|value| value.is_some()), values: shown });
            continue;
        };
        let (values, nodes) = ([left, right], [sides[0].node(left), sides[1].node(right)]);
        if !seen.insert(values) {
            continue;
        }
        let mut adds = [false; 2];
        for side in (0..2).filter(|&side| nodes[side].name().is_none()) {
            let (earlier, partner) =
                first_met[side].entry(values[side]).or_insert_with(|| (path.clone(), values[1 - side]));
            if *partner != values[1 - side] {
                (adds[side], shown[side]) = (true, Some(format!("= {}", symbols.path(earlier))));
            }
        }
        match nodes {
            _ if adds.contains(&true) => {}
            [Node::Map(left), Node::Map(right)] => {
                let features: std::collections::BTreeSet<Symbol> =
                    left.iter().chain(right.iter()).map(|(feature, _)| feature).collect();
                pending.extend(
                    features
                        .into_iter()
                        .rev()
                        .map(|feature| ([&path[..], &[feature]].concat(), nodes.map(|node| node.feature(feature)))),
                );
            }
            [Node::Term(left, arguments), Node::Term(right, others)]
                if left == right && !nodes[0].is_computed() && arguments.len() == others.len() =>
            {
                pending.extend(
                    (0..arguments.len())
                        .rev()
                        .map(|index| (path.clone(), [Some(arguments.get(index)), Some(others.get(index))])),
                );
            }
            [left, right] if left.is_computed() && right.is_computed() => adds = [shown[0] != shown[1]; 2],
            [left, right] => adds = [!admits(left, right), !admits(right, left)],
        }
        if adds.contains(&true) {
            differences.push(Difference { path, values: shown, adds });
        }
    }
    differences
}

fn admits(general: Node, specific: Node) -> bool {
    match (general, specific) {
        (Node::Variable, _) => true,
        (Node::Atom(left), Node::Atom(right)) => left == right,
        (Node::Set(members), Node::Atom(atom)) => members.contains(atom),
        (Node::Set(members), Node::Set(others)) => others.iter().all(|member| members.contains(member)),
        _ => false,
    }
}

/// What `general` says and `specific` does not, which is why it does not subsume it.
pub(crate) fn missing_from(general: &Fs, specific: &Fs, symbols: &Symbols) -> Vec<Difference> {
    differences([general, specific], symbols).into_iter().filter(|difference| difference.adds[0]).collect()
}
