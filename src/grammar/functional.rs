//! What LFG asks beyond unification, in a form that a chart can pack.
//!
//! A category has its f-structure under `f`, without the members of its sets, and under `waits` the
//! checks that cannot be settled yet. Each rule gathers its daughters' checks and its own, and
//! settles those that nothing above it can affect. So an adjunct leaves no mark in its mother, and
//! all the ways of attaching it share one edge.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Grammar, Rule, Word, open_nodes};
use crate::equations::{
    ABSENT, Checker, Definition, Equation, Frame, Frames, Membership, Name, PRED, Root, Scope, Stated,
};
use crate::fs::{Fs, FsId, Node, Symbol, Symbols, Value, Workspace};

/// One daughter of a rule that has no options left.
#[derive(Clone, Debug)]
pub(crate) struct AnnotatedDaughter {
    /// `None` for `e`, which is no daughter of the compiled rule.
    pub label: Option<Name>,
    pub equations: Vec<Stated>,
    /// It stands for a starred part, whose daughters are the mother's own.
    pub is_spliced: bool,
}

#[derive(Debug)]
pub(crate) struct Functional {
    pub frames: Frames,
    /// By the functor of a rule's extra root, whose arguments are checks and lists of them.
    pub rules: FxHashMap<Symbol, Vec<AnnotatedDaughter>>,
    pub entries: FxHashMap<(Word, FsId), Vec<Stated>>,
    /// By the functor of a check, whose arguments are `^` and `!`.
    constraints: FxHashMap<Symbol, Arc<Equation>>,
    structure: Symbol,
    waits: Symbol,
    list: Symbol,
    /// That a structure, and each inside it, is complete and coherent.
    whole: Symbol,
    /// That this use of a semantic form is unified with no other.
    unique: Symbol,
    /// That a set's functions reach this member.
    conjunct: Symbol,
}

/// The functor and arguments of a check.
type Check = (Symbol, Vec<Value>);

impl Functional {
    pub fn new(symbols: &mut Symbols) -> Self {
        let [structure, waits, list, whole, unique, conjunct] =
            ["f", "waits", "checks", "well-formed", "unique", "conjunct"].map(|name| symbols.intern(name));
        let (rules, entries, constraints) = Default::default();
        Functional {
            frames: Frames::complete(),
            rules,
            entries,
            constraints,
            structure,
            waits,
            list,
            whole,
            unique,
            conjunct,
        }
    }

    /// The daughters of a rule as they were written. A rule in another notation has none.
    pub fn body_of(&self, rule: &Rule) -> &[AnnotatedDaughter] {
        let name = rule.extra_root().and_then(|extra| rule.fs.node(rule.fs.root(extra)).name());
        name.and_then(|name| self.rules.get(&name)).map_or(&[], Vec::as_slice)
    }

    pub fn category(&self, workspace: &mut Workspace, label: Symbol, structure: Value, waits: Value) -> Value {
        workspace.map(&mut [(Symbol::TYPE, Value::atom(label)), (self.structure, structure), (self.waits, waits)])
    }

    pub fn waiting(&self, workspace: &mut Workspace, checks: &[Value]) -> Value {
        if checks.is_empty() { Value::atom(Symbol::NIL) } else { workspace.term(self.list, checks) }
    }

    pub fn whole(&self, workspace: &mut Workspace, structure: Value) -> Value {
        workspace.term(self.whole, &[structure])
    }

    pub fn constraint(
        &mut self,
        workspace: &mut Workspace,
        symbols: &mut Symbols,
        equation: &Arc<Equation>,
        scope: Scope,
    ) -> Value {
        let functor = symbols.intern(&equation.to_string());
        self.constraints.entry(functor).or_insert_with(|| equation.clone());
        // A root that it does not look at must not keep it waiting.
        let used = |root: Root, value: Value| {
            if equation.mentions(|own| own == root) { value } else { Value::atom(Symbol::NIL) }
        };
        workspace.term(functor, &[used(Root::Up, scope.up), used(Root::Down, scope.down)])
    }

    /// The check that a definition needs, if any.
    pub fn watching(&self, workspace: &mut Workspace, definition: &Definition) -> Option<Value> {
        match (definition.instance, definition.membership) {
            (Some(instance), _) => Some(workspace.term(self.unique, &[instance])),
            (_, Some(Membership { set, member, is_conjunct: true })) => {
                Some(workspace.term(self.conjunct, &[set, member]))
            }
            _ => None,
        }
    }

    fn gather(&self, workspace: &Workspace, values: impl Iterator<Item = Value>) -> Vec<Check> {
        let opened = values.flat_map(|value| match workspace.node(value) {
            list @ Node::Term(functor, _) if functor == self.list => list.children().collect(),
            _ => vec![value],
        });
        let check = |value: Value| match workspace.node(value) {
            term @ Node::Term(functor, _) => Some((functor, term.children().collect())),
            _ => None,
        };
        opened.filter_map(check).collect()
    }

    /// Returns the checks that look at something which can still change, by way of `mother`.
    fn settle(
        &self,
        workspace: &mut Workspace,
        symbols: &Symbols,
        mut checks: Vec<Check>,
        mother: Option<Value>,
    ) -> Option<Vec<Check>> {
        let conjuncts = checks.iter().filter(|check| check.0 == self.conjunct);
        let conjuncts: Vec<_> =
            conjuncts.map(|(_, pair)| Membership { set: pair[0], member: pair[1], is_conjunct: true }).collect();
        let unify = |workspace: &mut Workspace, index: usize, functions| {
            workspace.unify(conjuncts[index].member, functions).is_ok()
        };
        self.frames.distribute(workspace, symbols, &conjuncts, unify).then_some(())?;
        let workspace = &*workspace;
        checks.iter_mut().flat_map(|check| &mut check.1).for_each(|value| *value = workspace.resolve(*value));

        let kept = open_nodes(workspace, mother.into_iter().collect());
        let mut open = kept.clone();
        let is_due = |open: &FxHashSet<Value>, joined: &Membership| {
            open.contains(&workspace.resolve(joined.set))
                && !joined.member.is_atom()
                && !open.contains(&workspace.resolve(joined.member))
        };
        while let Some(joined) = conjuncts.iter().find(|joined| is_due(&open, joined)) {
            open.insert(workspace.resolve(joined.member));
            open.extend(open_nodes(workspace, vec![joined.member]));
        }

        let checker = Checker { workspace, symbols, frames: &self.frames };
        let (mut left, mut seen) = (Vec::new(), FxHashSet::default());
        for check @ (functor, arguments) in &checks {
            let is_new = seen.insert(check);
            let waits = match *functor {
                unique if unique == self.unique => is_new.then(|| open.contains(&arguments[0]))?,
                _ if !is_new => false,
                conjunct if conjunct == self.conjunct => open.contains(&arguments[0]),
                whole if whole == self.whole && kept.contains(&arguments[0]) => false,
                _ => {
                    let seen = open_nodes(workspace, arguments.clone());
                    let holds = || match self.constraints.get(functor) {
                        Some(equation) => {
                            checker.holds(equation, Scope { up: arguments[0], down: arguments[1], nodes: &[] })
                        }
                        None => seen.iter().all(|&structure| checker.faults(structure).is_empty()),
                    };
                    !seen.is_disjoint(&open) || holds().then_some(false)?
                }
            };
            left.extend(waits.then(|| check.clone()));
        }
        Some(left)
    }

    /// Settles what a finished rule can, and leaves the rest in its mother. False if a check fails.
    pub fn finish(&self, workspace: &mut Workspace, symbols: &Symbols, mother: Value, extra: Value) -> bool {
        let [Some(structure), Some(waits)] =
            [self.structure, self.waits].map(|name| workspace.node(mother).feature(name))
        else {
            return true;
        };
        let checks = self.gather(workspace, workspace.node(extra).children());
        let Some(left) = self.settle(workspace, symbols, checks, Some(structure)) else { return false };
        let left: Vec<Value> = left.iter().map(|(functor, arguments)| workspace.term(*functor, arguments)).collect();
        let list = self.waiting(workspace, &left);
        workspace.extract_dropping(&[], &[mother, extra]).is_ok() && workspace.unify(waits, list).is_ok()
    }

    /// Whether a category is well formed as a whole sentence.
    pub fn accepts(&self, workspace: &mut Workspace, symbols: &Symbols, category: Value) -> bool {
        let mut checks = self.gather(workspace, workspace.node(category).feature(self.waits).into_iter());
        checks.extend(workspace.node(category).feature(self.structure).map(|structure| (self.whole, vec![structure])));
        self.settle(workspace, symbols, checks, None).is_some()
    }

    /// Whether some check has this name in it, which no structure shows.
    pub fn accounts_for(&self, name: &str) -> bool {
        let mentions = |equation: &Arc<Equation>| equation.to_string().split([' ', '[', ']']).any(|part| part == name);
        self.frames.is_governable(name) || self.constraints.values().any(mentions)
    }

    /// The same language, but entries forbid the functions which their predicate does not govern. A search
    /// that only unifies, as generation does, then avoids most incoherent sentences.
    pub fn anticipated_in(&self, grammar: &Grammar) -> Grammar {
        let governable = grammar.symbols.iter().filter(|(_, name)| self.frames.is_governable(name));
        let governable: Vec<(Symbol, &str)> = governable.collect();
        let mut workspace = Workspace::default();
        let mut forbidding = |category: &Fs| {
            workspace.clear();
            let root = workspace.load(category).root(0);
            let structure = workspace.node(root).feature(self.structure)?;
            let checker = Checker { workspace: &workspace, symbols: &grammar.symbols, frames: &self.frames };
            let form = checker.form(checker.get(structure, PRED)?)?;
            let is_governed =
                |name: &str| form.frame.iter().flat_map(Frame::functions).any(|function| **function == *name);
            let others = governable.iter().filter(|(_, name)| !is_governed(name));
            let absent =
                workspace.map(&mut others.map(|&(function, _)| (function, Value::atom(ABSENT))).collect::<Vec<_>>());
            workspace.unify(structure, absent).ok()?;
            Some(workspace.extract(&[root]).ok()?.to_fs())
        };
        let lexicon =
            grammar.lexicon.with_categories(|category| forbidding(category).unwrap_or_else(|| category.clone()));
        Grammar { lexicon: Arc::new(lexicon), ..grammar.clone() }
    }
}

impl Grammar {
    /// The grammar with its defining equations alone.
    pub fn without_checks(&self) -> Grammar {
        let mut grammar = self.clone();
        grammar.extensions.functional = None;
        grammar
    }

    /// The grammar with labels alone in its rules, which parses whatever has a c-structure.
    pub fn c_structures(&self) -> Grammar {
        let mut workspace = Workspace::default();
        let stripped = |rule: &Rule| {
            workspace.clear();
            let labels = rule
                .fs
                .roots()
                .take(rule.arity + 1)
                .map(|root| rule.fs.follow(root, &[Symbol::TYPE]).filter(|label| label.is_atom()));
            let roots = labels.map(|label| {
                workspace.map(&mut label.map(|label| (Symbol::TYPE, label)).into_iter().collect::<Vec<_>>())
            });
            let roots: Vec<Value> = roots.collect();
            Rule { fs: workspace.extract(&roots).expect("labels hold no cycle").to_fs(), ..rule.clone() }
        };
        Grammar { rules: self.rules.iter().map(stripped).collect(), ..self.without_checks() }.keyed_by_name()
    }
}
