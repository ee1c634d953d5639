//! Rules that rewrite an MRS (Oepen's transfer formalism). Transfer rules, trigger rules and idioms are all of this kind.
//!
//! A rule matches if the meaning has its INPUT and its CONTEXT, and not also its FILTER. A transfer rule then puts its
//! OUTPUT in the place of the input, a trigger rule calls up a word, and an idiom licenses its input.
//!
//! Only the values of roles are unified. Predicates are compared by name, since they may be regular expressions or be
//! ordered by a SEM-I, and that rules out most rules before anything is copied.

mod matching;
mod output;

use std::sync::Arc;

pub(crate) use matching::{Obstacle, Rewriter};
use rustc_hash::FxHashMap;

use super::definition::{Defined, DefinitionPart, Op};
use super::describer::{Describer, Mistake};
use super::encoding::{Predicate, Vocabulary};
use super::pattern::Pattern;
use super::signature::{items_of, text_of};
use crate::fs::{Fs, Node, Symbol, Value, Workspace};
use crate::source::Span;

/// On a relation of an output: it has whatever the input at its position has. Grammars need not define this type.
pub(crate) const COPY: &str = "+copy+";

/// How far below a role `EQUAL` and `SUBSUME` may point.
const DEEPEST_CONDITION: usize = 4;

#[derive(Debug)]
pub(crate) struct RewriteRule {
    pub name: String,
    pub span: Span,
    pub is_optional: bool,
    /// For a trigger rule, the name of the entry that it calls up.
    pub trigger: Option<String>,
    /// Has a root for each value that the patterns number.
    fs: Fs,
    /// What that entry must unify with.
    trigger_constraint: Option<usize>,
    input: MrsPattern,
    context: MrsPattern,
    filter: MrsPattern,
    output: MrsPattern,
    /// False if `EQUAL` or `SUBSUME` names something that no pattern has.
    can_match: bool,
}

#[derive(Debug, Default)]
struct MrsPattern {
    hook: Vec<RolePattern>,
    relations: Vec<RelationPattern>,
    /// The name of each, and its two handles.
    handle_constraints: Vec<(String, [usize; 2])>,
}

#[derive(Debug)]
struct RelationPattern {
    test: PredicateTest,
    /// The root that is its predicate, which others may share.
    predicate: Option<usize>,
    sort: Symbol,
    roles: Vec<RolePattern>,
    /// In an output: the predicate that the rule itself writes, and whether it has `+copy+`.
    new_predicate: Option<Symbol>,
    is_copy: bool,
}

#[derive(Debug)]
enum PredicateTest {
    Any,
    Compatible(Predicate),
    /// Written as a string that starts with `~`.
    Matches(String, Arc<Pattern>),
}

#[derive(Debug)]
struct RolePattern {
    feature: Symbol,
    root: usize,
    conditions: Vec<Condition>,
    /// In an output: values that replace what the input has at these paths.
    overrides: Vec<Override>,
}

/// From `FLAGS.EQUAL` or `FLAGS.SUBSUME`: the meaning must have this value itself, and not just one that unifies.
#[derive(Debug)]
struct Condition {
    path: Vec<Symbol>,
    sort: Symbol,
    /// A variable is compared by the sort that an MRS prints.
    printed_sort: String,
    is_equality: bool,
}

type Override = (Vec<Symbol>, Symbol);

pub(crate) enum RuleMistake {
    Description(Mistake),
    Malformed(String),
}

/// Many rules have the same regular expression, which is compiled once.
pub(crate) type SharedPatterns = FxHashMap<Symbol, Arc<Pattern>>;

/// A rule without the values that it writes in its OUTPUT itself, and those values. They replace the input's, and
/// so must not be unified with them.
fn split_overrides(vocabulary: Vocabulary, describer: &mut Describer, defined: &Defined) -> (Defined, Vec<Override>) {
    let (signature, mut overrides) = (vocabulary.signature, Vec::new());
    let [output, handles] = ["OUTPUT", "HCONS"].map(|name| signature.feature_named(name));
    let (first, copy) = (signature.list_features()[0], signature.type_named(COPY).unwrap_or(Symbol::NIL));
    let mut parts = Vec::new();
    for part in &defined.parts {
        let (mut path, mut code) = (Vec::new(), Vec::new());
        for instruction in part.code() {
            let sort = match instruction.op {
                Op::Type(_) => Some(signature.type_in(instruction.op).unwrap_or(copy)),
                Op::Text(text) => Some((describer.string)(text)),
                _ => None,
            };
            match instruction.op {
                Op::Enter(feature) => path.push(signature.feature(feature)),
                Op::Leave => _ = path.pop(),
                _ => {}
            }
            let is_in_output =
                path.first().copied() == output && handles.is_none_or(|handles| !path.contains(&handles));
            let is_in_role = path.iter().rev().skip(1).any(|&step| step == first)
                || path.iter().any(|&step| ["LTOP", "INDEX"].contains(&vocabulary.symbols.name(step)));
            match sort.filter(|_| is_in_output && is_in_role || sort == Some(copy)) {
                Some(sort) => overrides.push((path.clone(), sort)),
                None => code.push(*instruction),
            }
        }
        parts.push(DefinitionPart::made_up(part.file, part.definition().clone(), code));
    }
    (Defined { name: defined.name, parts }, overrides)
}

impl RewriteRule {
    /// All names in the definition must be known, but for [`COPY`].
    pub fn compile(
        vocabulary: Vocabulary,
        describer: &mut Describer,
        (name, defined): (&str, &Defined),
        patterns: &mut SharedPatterns,
    ) -> Result<RewriteRule, RuleMistake> {
        let (main, overrides) = split_overrides(vocabulary, describer, defined);
        let root = describer.instance(&main).map_err(RuleMistake::Description)?;
        let workspace = &mut describer.workspace;
        let mut compiler = RewriteCompiler {
            vocabulary,
            workspace,
            root,
            overrides,
            patterns,
            roots: Vec::new(),
            flagged: Vec::new(),
        };
        if ["INPUT", "CONTEXT"].iter().all(|part| compiler.at(&[part]).is_none()) {
            return Err(RuleMistake::Malformed(format!(
                "`{name}` is no rewrite rule: it has neither INPUT nor CONTEXT"
            )));
        }
        for (flag, is_equality) in [("EQUAL", true), ("SUBSUME", false)] {
            let list = compiler.at(&["FLAGS", flag]);
            let nodes = list.map_or(Vec::new(), |list| items_of(vocabulary.signature, compiler.workspace, list));
            compiler.flagged.extend(nodes.into_iter().map(|node| (node, is_equality)));
        }
        let (input, context) = (compiler.part("INPUT")?, compiler.part("CONTEXT")?);
        let can_match = std::mem::take(&mut compiler.flagged).is_empty();
        let (filter, output) = (compiler.part("FILTER")?, compiler.part("OUTPUT")?);
        let [optional, trigger] =
            ["OPTIONAL", "TRIGGER"].map(|flag| compiler.at(&["FLAGS", flag]).map(|node| compiler.workspace.sort(node)));
        let trigger = trigger.filter(|&sort| vocabulary.signature.types.id(sort).is_none());
        let trigger_constraint = compiler.at(&["FLAGS", "TRIGGER-CONSTRAINT"]).map(|node| compiler.number(node));
        let roots = compiler.roots;
        Ok(RewriteRule {
            name: name.to_owned(),
            span: defined.parts[0].name_span(),
            is_optional: optional.is_some_and(|sort| vocabulary.symbols.name(sort) == "+"),
            trigger: trigger.map(|sort| text_of(vocabulary.symbols, sort).to_lowercase()),
            fs: describer.extract(defined, &roots).map_err(RuleMistake::Description)?,
            trigger_constraint,
            input,
            context,
            filter,
            output,
            can_match,
        })
    }

    /// Whether its input names this predicate, or has a regular expression for it.
    pub fn consumes(&self, vocabulary: Vocabulary, predicate: &str) -> bool {
        let encoded = vocabulary.predicate_named(predicate);
        let mut tests = self.input.relations.iter().map(|relation| &relation.test);
        tests.any(|test| !matches!(test, PredicateTest::Any) && test.passes(vocabulary, predicate, &encoded))
    }
}

struct RewriteCompiler<'a> {
    vocabulary: Vocabulary<'a>,
    workspace: &'a mut Workspace,
    root: Value,
    overrides: Vec<Override>,
    patterns: &'a mut SharedPatterns,
    roots: Vec<Value>,
    /// The nodes in `EQUAL` and `SUBSUME` that no role has led to yet.
    flagged: Vec<(Value, bool)>,
}

impl RewriteCompiler<'_> {
    fn at(&mut self, names: &[&str]) -> Option<Value> {
        let path: Option<Vec<Symbol>> =
            names.iter().map(|name| self.vocabulary.signature.feature_named(name)).collect();
        self.workspace.descend(self.root, &path?)
    }

    fn number(&mut self, node: Value) -> usize {
        self.roots.push(node);
        self.roots.len() - 1
    }

    fn part(&mut self, name: &str) -> Result<MrsPattern, RuleMistake> {
        let Vocabulary { signature, semantics, symbols, .. } = self.vocabulary;
        let mut pattern = MrsPattern::default();
        let Some(feature) = signature.feature_named(name) else { return Ok(pattern) };
        let [hook, relations, handles] =
            [0, 1, 2].map(|part| [&[feature], semantics.parts[part].as_deref().unwrap_or_default()].concat());
        for role in ["LTOP", "INDEX"].into_iter().filter_map(|role| signature.feature_named(role)) {
            pattern.hook.extend(self.role(&hook, role));
        }
        let ([first, rest], mut list) = (signature.list_features(), relations);
        for _ in 0..self.items(&list).len() {
            pattern.relations.push(self.relation(&[&list[..], &[first]].concat())?);
            list.push(rest);
        }
        for constraint in self.items(&handles) {
            let ends = ["HARG", "LARG"].map(|end| self.workspace.child(constraint, signature.feature_named(end)?));
            let [Some(high), Some(low)] = ends else {
                return Err(RuleMistake::Malformed(format!("a handle constraint in {name} has no HARG and LARG")));
            };
            let relation = symbols.name(self.workspace.sort(constraint));
            let relation = if ["leq", "geq"].contains(&relation) { relation } else { "qeq" };
            pattern.handle_constraints.push((relation.to_owned(), [self.number(high), self.number(low)]));
        }
        Ok(pattern)
    }

    fn items(&mut self, path: &[Symbol]) -> Vec<Value> {
        let list = self.workspace.descend(self.root, path);
        list.map_or(Vec::new(), |list| items_of(self.vocabulary.signature, self.workspace, list))
    }

    fn relation(&mut self, path: &[Symbol]) -> Result<RelationPattern, RuleMistake> {
        let Vocabulary { signature, semantics, symbols, .. } = self.vocabulary;
        let node = self.workspace.descend(self.root, path).expect("the list has this item");
        let pred = signature.feature_named("PRED");
        let predicate = pred.and_then(|pred| self.workspace.child(node, pred));
        let mut features = self.features(node);
        features.retain(|&feature| {
            Some(feature) != pred && !semantics.deleted_roles.iter().any(|role| role == symbols.name(feature))
        });
        let written = predicate.map(|predicate| self.workspace.sort(predicate));
        let test = match written.filter(|&sort| signature.says_more_than_its_feature(pred.as_slice(), sort)) {
            None => PredicateTest::Any,
            Some(sort) => self.predicate_test(sort)?,
        };
        let overridden = |path: &[Symbol]| self.overrides.iter().find(|(own, _)| own == path).map(|&(_, sort)| sort);
        let (is_copy, new_predicate) =
            (overridden(path).is_some(), pred.and_then(|pred| overridden(&[path, &[pred]].concat())));
        Ok(RelationPattern {
            test,
            predicate: predicate.map(|predicate| self.number(predicate)),
            sort: self.workspace.sort(node),
            roles: features.into_iter().filter_map(|feature| self.role(path, feature)).collect(),
            new_predicate,
            is_copy,
        })
    }

    fn predicate_test(&mut self, sort: Symbol) -> Result<PredicateTest, RuleMistake> {
        let Some(expression) = text_of(self.vocabulary.symbols, sort).strip_prefix('~') else {
            return Ok(PredicateTest::Compatible(self.vocabulary.predicate_of(sort)));
        };
        let pattern = match self.patterns.get(&sort) {
            Some(known) => known.clone(),
            None => Arc::new(Pattern::new(expression).map_err(RuleMistake::Malformed)?),
        };
        self.patterns.insert(sort, pattern.clone());
        Ok(PredicateTest::Matches(format!("~{expression}"), pattern))
    }

    /// Without those that a bare node only stands for.
    fn features(&self, node: Value) -> Vec<Symbol> {
        let Node::Map(features) = self.workspace.node(node) else { return Vec::new() };
        features.iter().skip(1).map(|(feature, _)| feature).collect()
    }

    fn role(&mut self, owner: &[Symbol], feature: Symbol) -> Option<RolePattern> {
        let path = [owner, &[feature]].concat();
        let node = self.workspace.descend(self.root, &path)?;
        let below = |(own, sort): &Override| Some((own.strip_prefix(&path[..])?.to_vec(), *sort));
        let overrides = self.overrides.iter().filter_map(below).collect();
        let mut conditions = Vec::new();
        self.collect_conditions(node, &mut Vec::new(), &mut conditions);
        Some(RolePattern { feature, root: self.number(node), conditions, overrides })
    }

    fn collect_conditions(&mut self, node: Value, path: &mut Vec<Symbol>, conditions: &mut Vec<Condition>) {
        if self.flagged.is_empty() || path.len() > DEEPEST_CONDITION {
            return;
        }
        let (workspace, sort) = (&*self.workspace, self.workspace.sort(node));
        let is_here = |(flagged, _): &mut (Value, bool)| workspace.resolve(*flagged) == workspace.resolve(node);
        for (_, is_equality) in self.flagged.extract_if(.., is_here) {
            conditions.push(Condition {
                path: path.clone(),
                sort,
                printed_sort: self.vocabulary.printed_sort(sort),
                is_equality,
            });
        }
        for feature in self.features(node) {
            let child = self.workspace.node(node).feature(feature).expect("it is one of its features");
            path.push(feature);
            self.collect_conditions(child, path, conditions);
            path.pop();
        }
    }
}
