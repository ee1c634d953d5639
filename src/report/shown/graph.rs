//! A structure as a graph that can be thinned out arc by arc. A shared value stays one node, so it
//! looks the same from every place.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::fs::{Fs, Node, Step, Symbol, Symbols, Types, Value, View, Workspace, steps};
use crate::grammar::NamePath;
use crate::limits::deeper;

/// A map with this feature has lost all its others.
pub(in crate::report) const CUT: Symbol = Symbol::SPACE;

/// What it takes to read the structures of a typed grammar.
#[derive(Clone, Copy)]
pub(in crate::report) struct Typing<'a> {
    pub types: &'a Types,
    /// The features of a list's item and of its rest.
    pub list_features: [Symbol; 2],
    pub empty_list: Option<Symbol>,
    pub spine: &'static [&'static str],
    /// The features of a root stay even if they have their defaults.
    pub keeps_own_features: bool,
}

pub(super) struct ShownNode<'a> {
    pub node: Node<'a>,
    /// The type or the name of a map, or the atom itself.
    pub sort: Option<Symbol>,
    pub arcs: Vec<(Step, usize)>,
    pub is_cut: bool,
    /// The user has asked for it by its path.
    pub is_wanted: bool,
}

pub(super) struct Graph<'a> {
    pub parts: Vec<ShownNode<'a>>,
    pub roots: Vec<usize>,
    pub typing: Option<Typing<'a>>,
    symbols: &'a Symbols,
    opens_bare_nodes: bool,
}

impl<'a> Graph<'a> {
    /// Of the first `roots` roots. A bare typed node is a leaf, unless it is a root or they are to be opened.
    pub fn new(
        fs: &'a Fs,
        roots: usize,
        symbols: &'a Symbols,
        typing: Option<Typing<'a>>,
        opens_bare_nodes: bool,
    ) -> Self {
        let mut graph = Graph { parts: Vec::new(), roots: Vec::new(), typing, symbols, opens_bare_nodes };
        let mut known = FxHashMap::default();
        for root in fs.roots().take(roots) {
            let part = graph.add(fs, root, &mut known);
            graph.open(part);
            graph.roots.push(part);
        }
        graph
    }

    fn add(&mut self, fs: &'a Fs, value: Value, known: &mut FxHashMap<Value, usize>) -> usize {
        if let Some(&part) = known.get(&value) {
            return part;
        }
        let (node, part) = (fs.node(value), self.parts.len());
        let named = node.feature(Symbol::TYPE).unwrap_or(value);
        let sort = if let Node::Atom(sort) = fs.node(named) { Some(sort) } else { None };
        let is_cut = self.typing.is_some() && sort.is_none();
        self.parts.push(ShownNode { node, sort, arcs: Vec::new(), is_cut, is_wanted: false });
        if !value.is_atom() {
            known.insert(value, part);
        }
        self.add_arcs(part, fs, node, known);
        if self.opens_bare_nodes {
            self.open(part);
        }
        part
    }

    fn add_arcs(&mut self, part: usize, fs: &'a Fs, node: Node, known: &mut FxHashMap<Value, usize>) {
        for (step, value) in steps(node) {
            if step != Step::Feature(Symbol::TYPE) || self.parts[part].sort.is_none() {
                let child = deeper(|| self.add(fs, value, known));
                self.parts[part].arcs.push((step, child));
            }
        }
    }

    /// Gives a bare node the features of its type.
    fn open(&mut self, part: usize) {
        if self.parts[part].arcs.is_empty()
            && let Some(constraint) = self.parts[part].sort.and_then(|sort| self.constraint(sort))
        {
            self.add_arcs(part, constraint, constraint.node(constraint.root(0)), &mut FxHashMap::default());
        }
    }

    fn constraint(&self, sort: Symbol) -> Option<&'a Fs> {
        let types = self.typing?.types;
        types.constraint(types.constrained_like(sort)?).ok()
    }

    fn is_called(&self, step: Step, name: &str) -> bool {
        match step {
            Step::Feature(feature) if self.typing.is_some() => self.symbols.name(feature).eq_ignore_ascii_case(name),
            Step::Feature(feature) => self.symbols.name(feature) == name,
            Step::Argument(..) => step.name(self.symbols) == name,
        }
    }

    /// The arcs of a path, each as the part that it leaves, its step and the part that it reaches.
    fn follow(&self, mut part: usize, path: &[String]) -> Option<Vec<(usize, Step, usize)>> {
        let mut arcs = Vec::new();
        for name in path {
            let &(step, child) = self.parts[part].arcs.iter().find(|(step, _)| self.is_called(*step, name))?;
            arcs.push((part, step, child));
            part = child;
        }
        Some(arcs)
    }

    /// The parts below some others, each at its least number of levels of features, the shallowest first.
    /// The items of a list are all on one level.
    pub fn levels(&self, tops: &[usize]) -> Vec<(usize, usize)> {
        self.distances(tops, |step| self.is_level(step))
    }

    /// Of the arcs that the roots still reach.
    pub fn arc_count(&self) -> usize {
        self.levels(&self.roots).into_iter().map(|(part, _)| self.parts[part].arcs.len()).sum()
    }

    fn distances(&self, tops: &[usize], counts: impl Fn(Step) -> bool) -> Vec<(usize, usize)> {
        let (mut found, mut is_seen) = (Vec::new(), vec![false; self.parts.len()]);
        let mut pending: VecDeque<(usize, usize)> = tops.iter().map(|&top| (top, 0)).collect();
        while let Some((part, level)) = pending.pop_front() {
            if std::mem::replace(&mut is_seen[part], true) {
                continue;
            }
            found.push((part, level));
            for &(step, child) in &self.parts[part].arcs {
                if counts(step) { pending.push_back((child, level + 1)) } else { pending.push_front((child, level)) }
            }
        }
        found
    }

    fn is_level(&self, step: Step) -> bool {
        let Step::Feature(feature) = step else { return false };
        self.typing.is_none_or(|typing| !typing.list_features.contains(&feature))
    }

    /// The value at the shallowest place below `top` that has this path, after the level of that place.
    pub fn find(&self, top: usize, path: &[String]) -> Option<(usize, usize)> {
        let (level, arcs) =
            self.levels(&[top]).into_iter().find_map(|(part, level)| Some((level, self.follow(part, path)?)))?;
        Some((level, arcs.last().map_or(top, |&(.., end)| end)))
    }

    /// Moves each root to its value at a path. Returns those that have none, which are left blank.
    pub fn zoom(&mut self, path: &[String]) -> Vec<usize> {
        let mut lacking = Vec::new();
        for index in 0..self.roots.len() {
            self.roots[index] = self.find(self.roots[index], path).map(|(_, part)| part).unwrap_or_else(|| {
                lacking.push(index);
                self.parts.push(ShownNode {
                    node: Node::Variable,
                    sort: None,
                    arcs: Vec::new(),
                    is_cut: false,
                    is_wanted: true,
                });
                self.parts.len() - 1
            });
        }
        lacking
    }

    fn matches(&self, paths: &[NamePath]) -> Vec<Vec<(usize, Step, usize)>> {
        (0..self.parts.len()).flat_map(|part| paths.iter().filter_map(move |path| self.follow(part, path))).collect()
    }

    /// Removes the last arc of these paths, wherever they start.
    pub fn hide(&mut self, paths: &[NamePath]) {
        for (part, step, _) in self.matches(paths).into_iter().filter_map(|mut arcs| arcs.pop()) {
            self.parts[part].arcs.retain(|&(other, _)| other != step);
        }
    }

    /// Keeps only these paths, wherever they start, with the way to them and all that is below them.
    pub fn show(&mut self, paths: &[NamePath]) {
        let matches = self.matches(paths);
        let ends: Vec<usize> = matches.iter().filter_map(|arcs| Some(arcs.last()?.2)).collect();
        let whole: FxHashSet<usize> = self.levels(&ends).into_iter().map(|(part, _)| part).collect();
        let mut kept: FxHashSet<(usize, Step)> =
            matches.iter().flatten().map(|&(part, step, _)| (part, step)).collect();
        let mut ways_in = vec![Vec::new(); self.parts.len()];
        for (index, part) in self.parts.iter().enumerate() {
            for &(step, child) in &part.arcs {
                ways_in[child].push((index, step));
            }
        }
        let mut pending: Vec<usize> = matches.iter().filter_map(|arcs| Some(arcs.first()?.0)).collect();
        while let Some(part) = pending.pop() {
            for (parent, step) in std::mem::take(&mut ways_in[part]) {
                kept.insert((parent, step));
                pending.push(parent);
            }
        }
        for (index, part) in self.parts.iter_mut().enumerate().filter(|(index, _)| !whole.contains(index)) {
            part.arcs.retain(|&(step, _)| kept.contains(&(index, step)));
        }
        for end in ends {
            self.parts[end].is_wanted = true;
        }
    }

    /// Elides the features of the maps that lie `depth` levels down.
    pub fn cut(&mut self, depth: usize) {
        self.cut_from(&self.levels(&self.roots), depth);
    }

    /// Keeps the spine, and as many levels beside it as have at most `room` features. Returns whether anything went.
    pub fn cut_to_fit(&mut self, room: usize) -> bool {
        let (spine, symbols) = (self.typing.map_or(&[][..], |typing| typing.spine), self.symbols);
        let is_spine = |step: Step| spine.iter().any(|name| name.eq_ignore_ascii_case(symbols.name(step.symbol())));
        let levels = self.distances(&self.roots, |step| self.is_level(step) && !is_spine(step));
        let mut features = 0;
        for &(part, level) in &levels {
            features += self.parts[part].arcs.iter().filter(|&&(step, _)| self.is_level(step)).count();
            if features <= room {
                continue;
            }
            self.cut_from(&levels, level.max(1));
            if level == 0 {
                for part in self.parts.iter_mut().filter(|part| part.arcs.iter().any(|&(step, _)| is_spine(step))) {
                    part.arcs.retain(|&(step, _)| is_spine(step));
                }
            }
            return true;
        }
        false
    }

    fn cut_from(&mut self, levels: &[(usize, usize)], depth: usize) {
        for &(part, level) in levels {
            if level >= depth && self.parts[part].arcs.iter().all(|&(step, _)| self.is_level(step)) {
                let part = &mut self.parts[part];
                part.is_cut |= !std::mem::take(&mut part.arcs).is_empty();
            }
        }
    }

    /// Leaves out each value that is not shared and says no more than the type that introduces its feature.
    pub fn drop_defaults(&mut self) {
        let Some(typing) = self.typing else { return };
        let reached = self.levels(&self.roots);
        let mut holders = vec![0; self.parts.len()];
        let held = reached.iter().flat_map(|&(part, _)| &self.parts[part].arcs).map(|(_, child)| child);
        held.chain(&self.roots).for_each(|&part| holders[part] += 1);
        let mut defaults = FxHashMap::default();
        let mut is_done = vec![false; self.parts.len()];
        for root in self.roots.clone() {
            self.drop_defaults_below(root, typing, &holders, &mut defaults, &mut is_done);
        }
    }

    fn drop_defaults_below(
        &mut self,
        part: usize,
        typing: Typing<'a>,
        holders: &[usize],
        defaults: &mut FxHashMap<Step, Option<View<'a>>>,
        is_done: &mut [bool],
    ) {
        let (Some(sort), false) = (self.parts[part].sort, std::mem::replace(&mut is_done[part], true)) else { return };
        for (step, child) in std::mem::take(&mut self.parts[part].arcs) {
            deeper(|| self.drop_defaults_below(child, typing, holders, defaults, is_done));
            let default = *defaults.entry(step).or_insert_with(|| self.default_of(typing.types, sort, step.symbol()));
            let is_kept = !self.is_level(step) || typing.keeps_own_features && self.roots.contains(&part);
            if is_kept || !default.is_some_and(|view| self.is_only(child, view, typing.types, holders)) {
                self.parts[part].arcs.push((step, child));
            }
        }
    }

    /// A feature's value in the most general type above `sort` that has it.
    fn default_of(&self, types: &'a Types, sort: Symbol, feature: Symbol) -> Option<View<'a>> {
        let value_in = |id| {
            let constraint = self.constraint(types.symbol(id))?;
            types.child(View::of(constraint, constraint.root(0)), feature)
        };
        let mut id = types.id(sort)?;
        while let Some(parent) = types.hierarchy.parents(id).into_iter().find(|&parent| value_in(parent).is_some()) {
            id = parent;
        }
        value_in(id)
    }

    fn is_only(&self, part: usize, default: View<'a>, types: &'a Types, holders: &[usize]) -> bool {
        let ShownNode { sort, arcs, is_cut, is_wanted, .. } = &self.parts[part];
        let is_implied = |&(step, child): &(Step, usize)| {
            types.child(default, step.symbol()).is_some_and(|view| self.is_only(child, view, types, holders))
        };
        *sort == Some(default.sort) && holders[part] == 1 && !is_cut && !is_wanted && arcs.iter().all(is_implied)
    }

    pub fn to_fs(&self) -> Fs {
        let (mut workspace, mut built) = (Workspace::default(), vec![None; self.parts.len()]);
        let roots: Vec<Value> = self.roots.iter().map(|&root| self.build(root, &mut workspace, &mut built)).collect();
        workspace.extract(&roots).expect("leaving out adds no cycle").to_fs()
    }

    fn build(&self, index: usize, workspace: &mut Workspace, built: &mut [Option<Value>]) -> Value {
        if let Some(known) = built[index] {
            return known;
        }
        let part = &self.parts[index];
        let children: Vec<(Step, Value)> =
            part.arcs.iter().map(|&(step, child)| (step, deeper(|| self.build(child, workspace, built)))).collect();
        let value = match part.node {
            _ if self.is_empty_list(part) => Value::atom(Symbol::NIL),
            Node::Atom(atom) => Value::atom(atom),
            Node::Variable => workspace.variable(),
            Node::Set(members) => workspace.set(&members.iter().collect::<Vec<_>>()).expect("a set has members"),
            Node::Map(_) => {
                let mut features: Vec<_> = children.into_iter().map(|(step, value)| (step.symbol(), value)).collect();
                features.extend(part.sort.map(|sort| (Symbol::TYPE, Value::atom(sort))));
                features.extend(part.is_cut.then_some((CUT, Value::atom(CUT))));
                workspace.map(&mut features)
            }
            Node::Term(functor, all) => {
                let mut arguments: Vec<Value> = (0..all.len()).map(|_| workspace.variable()).collect();
                for (step, value) in children {
                    if let Step::Argument(_, position) = step {
                        arguments[position] = value;
                    }
                }
                workspace.term(functor, &arguments)
            }
        };
        *built[index].insert(value)
    }

    fn is_empty_list(&self, part: &ShownNode) -> bool {
        let Some((Typing { types, empty_list: Some(empty), .. }, sort)) = self.typing.zip(part.sort) else {
            return false;
        };
        types.id(sort).is_some() && types.subsumes(empty, sort)
    }
}
