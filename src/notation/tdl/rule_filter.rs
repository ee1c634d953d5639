//! ACE's rule filter, where it changes results: for a rule or root that constrains its daughter's own daughters.
//!
//! An edge has lost those, so unification cannot see them. But ACE never tries a rule's output where the whole rule, with
//! its daughters, does not unify, and grammars rely on that. Our chart does not know which rule built an edge, so the
//! filter is written into the rules: such a daughter gets a feature of its own, as in `[ MAY-FILL-TOP-1 "yes" ]`, and
//! the mothers that it rules out have `"no"` there. Most grammars need none, and only suspect pairs are unified.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::instances::Compiler;
use crate::fs::{Fs, Symbol, Value, View};
use crate::grammar::typed::definition::{Defined, Op};
use crate::grammar::typed::describer::Describer;
use crate::grammar::typed::signature::Signature;
use crate::grammar::{Rule, RuleId};

impl Compiler<'_, '_> {
    /// `rules` are the builder's, and `roots` the alternatives of its start.
    pub fn add_rule_filter(
        &mut self,
        rules: &[Defined],
        roots: &[Defined],
        respelling_rules: &mut FxHashMap<RuleId, Rule>,
    ) {
        let (signature, deleted, builder) = (self.signature, self.deleted_features(), &mut self.loader.builder);
        let mut filter = RuleFilter::new(signature, deleted, rules, &builder.rules);
        let mut found: Vec<(Taker, Vec<usize>)> = Vec::new();
        for (index, (defined, rule)) in rules.iter().zip(&builder.rules).enumerate() {
            let is_written = filter.constrains_granddaughters(defined, sort_of(&rule.fs, 0));
            found.extend(
                (1..=rule.arity).map(|root| (Taker::Daughter(index, root), filter.blocked(&rule.fs, root, is_written))),
            );
        }
        for (index, (defined, goal)) in
            roots.iter().zip(builder.start.iter().flat_map(|start| &start.alternatives)).enumerate()
        {
            let is_written = filter.depths_of_deleted(defined).next().is_some();
            found.push((Taker::Root(index), filter.blocked(goal, 0, is_written)));
        }
        found.retain(|(_, blocked)| !blocked.is_empty());
        for (taker, blocked) in found {
            let name = |defined: &Defined| signature.defined_names.name(defined.name).to_uppercase();
            let feature = builder.symbols.add_distinct(&match taker {
                Taker::Daughter(rule, root) => format!("MAY-FILL-{}-{root}", name(&rules[rule])),
                Taker::Root(root) => format!("MAY-BE-{}", name(&roots[root])),
            });
            let [yes, no] = ["\"yes\"", "\"no\""].map(|string| builder.symbols.add_distinct(string));
            let mut mark_rule = |index: usize, root: usize, value: Symbol| {
                for rule in
                    [&mut builder.rules[index]].into_iter().chain(respelling_rules.get_mut(&RuleId(index as u32)))
                {
                    add_feature(signature, &mut rule.fs, root, feature, value);
                }
            };
            blocked.into_iter().for_each(|index| mark_rule(index, 0, no));
            match (taker, &mut builder.start) {
                (Taker::Daughter(rule, root), _) => mark_rule(rule, root, yes),
                (Taker::Root(root), Some(start)) => {
                    add_feature(signature, &mut start.alternatives[root], 0, feature, yes)
                }
                (Taker::Root(_), None) => {}
            }
        }
    }
}

/// What an edge is unified with.
#[derive(Clone, Copy)]
enum Taker {
    /// A rule, and which root of its structure.
    Daughter(usize, usize),
    Root(usize),
}

fn sort_of(fs: &Fs, root: usize) -> Symbol {
    View::of(fs, fs.root(root)).sort
}

fn add_feature(signature: &Signature, fs: &mut Fs, root: usize, feature: Symbol, value: Symbol) {
    let mut workspace = signature.workspace();
    let roots: Vec<Value> = workspace.load(fs).roots().collect();
    let sort = Value::atom(workspace.sort(roots[root]));
    let with_feature = workspace.map(&mut [(Symbol::TYPE, sort), (feature, Value::atom(value))]);
    if workspace.expand(roots[root]).and_then(|()| workspace.unify(roots[root], with_feature)).is_ok()
        && let Ok(extended) = workspace.extract(&roots)
    {
        *fs = extended.to_fs();
    }
}

struct RuleFilter<'a> {
    signature: &'a Signature,
    deleted: Vec<Symbol>,
    definitions: &'a [Defined],
    rules: &'a [Rule],
    /// By rule: its structure with nothing deleted, once that is needed.
    whole_rules: Vec<OnceCell<Option<Fs>>>,
    /// The types whose own definition constrains their daughters, and those where it constrains their granddaughters.
    constraining_types: [Vec<Symbol>; 2],
    /// By type: the rules whose daughters would be constrained further if their mother had that type too.
    narrowed_rules: FxHashMap<Symbol, Vec<usize>>,
}

impl<'a> RuleFilter<'a> {
    fn new(signature: &'a Signature, deleted: Vec<Symbol>, definitions: &'a [Defined], rules: &'a [Rule]) -> Self {
        let mut filter = RuleFilter {
            signature,
            deleted,
            definitions,
            rules,
            whole_rules: vec![OnceCell::new(); rules.len()],
            constraining_types: Default::default(),
            narrowed_rules: FxHashMap::default(),
        };
        for (id, defined) in (0..).zip(&signature.definitions) {
            if let Some(deepest) = filter.depths_of_deleted(defined).max() {
                let [of_daughters, of_granddaughters] = &mut filter.constraining_types;
                of_daughters.push(signature.types.symbol(id));
                of_granddaughters.extend((deepest > 0).then(|| signature.types.symbol(id)));
            }
        }
        filter
    }

    /// How far from its top a definition names a deleted feature, each time that it does.
    fn depths_of_deleted(&self, defined: &Defined) -> impl Iterator<Item = usize> {
        let mut depth = 0;
        defined.instructions().filter_map(move |(_, instruction)| match instruction.op {
            Op::Enter(name) => {
                depth += 1;
                self.deleted.contains(&self.signature.feature(name)).then_some(depth - 1)
            }
            op => {
                depth -= usize::from(op == Op::Leave);
                None
            }
        })
    }

    fn constrains_granddaughters(&self, rule: &Defined, sort: Symbol) -> bool {
        self.depths_of_deleted(rule).any(|depth| depth > 0)
            || self.constraining_types[1].iter().any(|&above| self.signature.types.subsumes(above, sort))
    }

    /// The rules whose mother unifies with a root of `fs` only because it has lost its daughters. Unless a constraint on
    /// those `is_written` there, only that root's type can bring one in.
    fn blocked(&mut self, fs: &Fs, root: usize, is_written: bool) -> Vec<usize> {
        let (types, wanted) = (&self.signature.types, sort_of(fs, root));
        let mut suspects: Vec<usize> = if is_written {
            (0..self.rules.len())
                .filter(|&index| types.meet(wanted, sort_of(&self.rules[index].fs, 0)).is_some())
                .collect()
        } else {
            let is_narrowed = |&index: &usize| {
                let own = sort_of(&self.rules[index].fs, 0);
                types.meet(wanted, own).filter(|&lower| lower != own).is_some_and(|lower| {
                    self.constraining_types[0]
                        .iter()
                        .any(|&above| types.subsumes(above, lower) && !types.subsumes(above, own))
                })
            };
            self.narrowed_rules
                .entry(wanted)
                .or_insert_with(|| (0..self.rules.len()).filter(is_narrowed).collect())
                .clone()
        };
        if suspects.is_empty() {
            return suspects;
        }
        let mut workspace = self.signature.workspace();
        let taker = workspace.select(fs, &[root]).to_fs();
        suspects.retain(|&index| {
            let build = || Describer::new(self.signature).whole(&self.definitions[index]).ok();
            workspace.compatible(&taker, &self.rules[index].fs)
                && self.whole_rules[index]
                    .get_or_init(build)
                    .as_ref()
                    .is_some_and(|whole| !workspace.compatible(&taker, whole))
        });
        suspects
    }
}
