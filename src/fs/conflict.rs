//! Where two values fail to unify: a slow unification that keeps the path it is on.

use super::{Cause, Fs, NoConstraint, Node, Symbol, Symbols, Value, Workspace, Writer};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    pub path: Vec<Symbol>,
    /// The two values in a few words each.
    pub values: [String; 2],
}

impl Conflict {
    /// Unifies `left` and `right` in `workspace`, and returns the shallowest place that fails.
    pub fn find(workspace: &mut Workspace, symbols: &Symbols, left: Value, right: Value) -> Option<Conflict> {
        let mut first = None;
        Conflict::each(workspace, symbols, left, right, |_, conflict, _| {
            first = Some(conflict);
            false
        });
        first
    }

    /// A typed clash knows its path only if it is not forgiven, so each is found by a run that forgives those before it.
    fn each_typed(
        workspace: &mut Workspace,
        symbols: &Symbols,
        left: Value,
        right: Value,
        mut visit: impl FnMut(&Workspace, Conflict, [Value; 2]) -> bool,
    ) {
        for forgiven in 0..u8::MAX {
            let mut trial = workspace.clone();
            if trial.unify_leniently(left, right, forgiven).is_some() {
                *workspace = trial;
                return;
            }
            let (path, cause) = (trial.failure.path(), trial.failure.cause);
            let values = match cause {
                Some(Cause::Types(left, right)) => [left, right].map(|sort| symbols.name(sort).to_owned()),
                Some(Cause::Lack(NoConstraint::Unsatisfiable(sort))) => {
                    [symbols.name(sort).to_owned(), "its own constraint".to_owned()]
                }
                _ => ["a constraint without end".to_owned(), "itself".to_owned()],
            };
            let nodes =
                [left, right].map(|from| workspace.descend(from, &path).map_or(from, |value| workspace.resolve(value)));
            workspace.failure.cause = cause;
            if !visit(workspace, Conflict { path, values }, nodes) || !matches!(cause, Some(Cause::Types(..))) {
                return;
            }
        }
    }

    /// Unifies, and shows `visit` each conflict with its two nodes. While that returns true, the
    /// conflict is forgiven and unification goes on.
    pub fn each(
        workspace: &mut Workspace,
        symbols: &Symbols,
        left: Value,
        right: Value,
        mut visit: impl FnMut(&Workspace, Conflict, [Value; 2]) -> bool,
    ) {
        if workspace.types.is_some() {
            return Conflict::each_typed(workspace, symbols, left, right, visit);
        }
        // Each pair to unify, with the pair that it came from and the feature that led to it.
        let mut pairs: Vec<(Value, Value, usize, Option<Symbol>)> = vec![(left, right, 0, None)];
        for next in 0.. {
            let Some(&(left, right, ..)) = pairs.get(next) else { return };
            let (nodes @ [left, right], known) = ([left, right].map(|value| workspace.resolve(value)), pairs.len());
            match (workspace.node(left), workspace.node(right)) {
                _ if left == right => {}
                (Node::Map(features), other @ Node::Map(_)) => {
                    pairs.extend(
                        features
                            .iter()
                            .filter_map(|(feature, value)| Some((value, other.feature(feature)?, next, Some(feature)))),
                    );
                }
                (left @ Node::Term(..), right @ Node::Term(..)) => {
                    pairs.extend(left.children().zip(right.children()).map(|(left, right)| (left, right, next, None)));
                }
                _ => {}
            }
            if workspace.merge_tops(left, right) {
                continue;
            }
            pairs.truncate(known);
            let steps = std::iter::successors(Some(next), |&step| (step > 0).then(|| pairs[step].2));
            let mut path: Vec<Symbol> = steps.filter_map(|step| pairs[step].3).collect();
            path.reverse();
            let values = nodes.map(|value| workspace.summary(value, symbols));
            if !visit(workspace, Conflict { path, values }, nodes) {
                return;
            }
            workspace.forgive(left, right);
        }
    }

    pub fn describe(&self, symbols: &Symbols) -> String {
        let [left, right] = &self.values;
        // Two names clash where the structures that have them are.
        let path = self.path.strip_suffix(&[Symbol::TYPE]).unwrap_or(&self.path);
        let place =
            if path.is_empty() { String::new() } else { format!(" at {}", symbols.path(path).replace("*slash*", "/")) };
        format!("`{left}` clashes with `{right}`{place}")
    }
}

/// Levels of a term that a summary spells out, and parts of each level.
const DEPTH: usize = 2;
const BREADTH: usize = 3;

/// A value in a few words: an atom, the top of a term, or a map's first features.
pub(crate) fn summary(fs: &Fs, value: Value, symbols: &Symbols) -> String {
    outline(&|value| fs.node(value), value, symbols, DEPTH)
}

impl Workspace {
    pub fn summary(&self, value: Value, symbols: &Symbols) -> String {
        outline(&|value| self.node(value), value, symbols, DEPTH)
    }
}

fn outline<'a>(node_of: &dyn Fn(Value) -> Node<'a>, value: Value, symbols: &Symbols, depth: usize) -> String {
    let few = |parts: &mut dyn Iterator<Item = String>| {
        let mut parts: Vec<String> = parts.take(BREADTH + 1).collect();
        parts.iter_mut().skip(BREADTH).for_each(|rest| *rest = "…".to_owned());
        parts.join(",")
    };
    let below = |value: Value| outline(node_of, value, symbols, depth - 1);
    let cell = |list: Value| match node_of(list) {
        Node::Term(Symbol::CONS, pair) if pair.len() == 2 => Some((pair.get(0), pair.get(1))),
        _ => None,
    };
    match node_of(value) {
        Node::Atom(atom) => symbols.name(atom).to_owned(),
        Node::Set(members) => members.iter().map(|member| symbols.name(member)).collect::<Vec<_>>().join(";"),
        Node::Variable => "_".to_owned(),
        computed if computed.is_computed() => Writer::new(symbols).write(node_of, value),
        Node::Term(..) if depth == 0 => "…".to_owned(),
        Node::Term(..) if cell(value).is_some() => {
            format!(
                "[{}]",
                few(&mut std::iter::successors(cell(value), |&(_, rest)| cell(rest)).map(|(item, _)| below(item)))
            )
        }
        term @ Node::Term(functor, _) => format!("{}({})", symbols.name(functor), few(&mut term.children().map(below))),
        map @ Node::Map(features) => match map.feature(Symbol::TYPE).and_then(|name| node_of(name).name()) {
            Some(name) => symbols.name(name).to_owned(),
            None if depth < DEPTH => "…".to_owned(),
            None => {
                format!("({})", few(&mut features.iter().map(|(feature, _)| format!("{}:…", symbols.name(feature)))))
            }
        },
    }
}
