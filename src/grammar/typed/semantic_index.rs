//! The entries by the first relation of their meaning, for realisation.
//!
//! Most entries differ from others only in their strings. One of each such group is built, with stand-ins for the
//! strings, and shows where the others have their predicate.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Typed;
use super::definition::{Defined, Op};
use super::describer::Describer;
use super::encoding::{Predicate, Vocabulary};
use crate::fs::{Symbol, Value, Workspace};
use crate::grammar::{EntryId, Grammar};

#[derive(Debug, Default)]
pub(crate) struct SemanticIndex {
    /// Entries without a constant.
    groups: Vec<(Predicate, Vec<EntryId>)>,
    by_name: FxHashMap<String, usize>,
    /// The groups whose predicate has others below it.
    abstract_groups: Vec<usize>,
    by_constant: FxHashMap<Symbol, Vec<EntryId>>,
    /// Entries without a relation, by their names.
    pub empty: Vec<(String, EntryId)>,
    pub generic: Vec<(String, EntryId)>,
}

/// The predicate of an entry's first relation, and its constant if it has a place for one.
type FirstRelation = Option<(Symbol, Option<Symbol>)>;

/// The items of a list or of a wrapper round one. A difference list ends at its LAST, even if more is known.
pub(crate) fn relations_at(
    vocabulary: Vocabulary,
    workspace: &mut Workspace,
    from: Value,
    path: &[Symbol],
) -> Vec<Value> {
    let (list_feature, [first, rest]) =
        (vocabulary.signature.difference_list_feature(), vocabulary.signature.list_features());
    let Some(wrapper) = workspace.descend(from, path.strip_suffix(&[list_feature]).unwrap_or(path)) else {
        return Vec::new();
    };
    let (end, mut items) = (workspace.child(wrapper, list_feature.after(1)), Vec::new());
    let mut list = workspace.child(wrapper, list_feature).unwrap_or(wrapper);
    while items.len() < workspace.size()
        && end.is_none_or(|end| workspace.resolve(end) != workspace.resolve(list))
        && let Some((item, next)) = workspace.child(list, first).zip(workspace.child(list, rest))
    {
        items.push(item);
        list = next;
    }
    items
}

impl SemanticIndex {
    /// `relations` is the path to an entry's relations.
    pub fn new(grammar: &Grammar, typed: &Typed, vocabulary: Vocabulary, relations: &[Symbol]) -> Self {
        let signature = vocabulary.signature;
        let [pred, carg] = ["PRED", "CARG"].map(|name| signature.feature_named(name));
        let first_stand_in = signature.types.first_string().after(grammar.symbols.len());
        let first_relation = |describer: &mut Describer, defined: &Defined| -> Option<FirstRelation> {
            let root = describer.instance(defined).ok()?;
            let workspace = &mut describer.workspace;
            let Some(&relation) = relations_at(vocabulary, workspace, root, relations).first() else {
                return Some(None);
            };
            let [predicate, constant] =
                [pred, carg].map(|feature| workspace.child(relation, feature?).map(|node| workspace.sort(node)));
            Some(Some((predicate?, constant)))
        };
        let (mut exact, mut general) = (Describer::new(signature), Describer::new(signature));
        let mut by_shape: FxHashMap<Vec<Op>, Option<FirstRelation>> = FxHashMap::default();
        let (mut index, mut shape, mut strings) = (SemanticIndex::default(), Vec::new(), Vec::new());
        for (id, entry) in (0..).map(EntryId).zip(grammar.lexicon.entries()) {
            let written = typed.entry_at(entry.span);
            let (defined, name) = (&written.defined, || signature.defined_names.name(written.defined.name).to_owned());
            if written.is_generic {
                index.generic.push((name(), id));
                continue;
            }
            shape.clear();
            strings.clear();
            for (_, instruction) in defined.instructions() {
                if let Op::Text(string) = instruction.op {
                    strings.push(signature.string(string));
                }
                shape.push(if matches!(instruction.op, Op::Text(_)) { Op::Text(Symbol::NIL) } else { instruction.op });
            }
            if !by_shape.contains_key(&shape) {
                let mut stand_ins = (0..).map(move |number| first_stand_in.after(number));
                general.string = Box::new(move |_| stand_ins.next().expect("they have no end"));
                by_shape.insert(shape.clone(), first_relation(&mut general, defined));
            }
            let own =
                |sort: Symbol| sort.index().checked_sub(first_stand_in.index()).map_or(sort, |number| strings[number]);
            let of_shape =
                by_shape[&shape].map(|first| first.map(|(predicate, constant)| (own(predicate), constant.map(own))));
            match of_shape.or_else(|| first_relation(&mut exact, defined)) {
                None => {}
                Some(None) => index.empty.push((name(), id)),
                Some(Some((_, Some(constant)))) => index.by_constant.entry(constant).or_default().push(id),
                Some(Some((predicate, None))) => index.add(vocabulary, vocabulary.predicate_of(predicate), id),
            }
        }
        index
    }

    fn add(&mut self, vocabulary: Vocabulary, predicate: Predicate, entry: EntryId) {
        if let Some(&group) = self.by_name.get(&predicate.name) {
            return self.groups[group].1.push(entry);
        }
        self.by_name.insert(predicate.name.clone(), self.groups.len());
        self.abstract_groups.extend(vocabulary.is_abstract(&predicate).then_some(self.groups.len()));
        self.groups.push((predicate, vec![entry]));
    }

    /// The entries whose first relation might be this predication.
    pub fn entries_for(
        &self,
        vocabulary: Vocabulary,
        predicate: &Predicate,
        constant: Option<Symbol>,
    ) -> FxHashSet<EntryId> {
        let groups: Vec<usize> = match vocabulary.is_abstract(predicate) {
            true => (0..self.groups.len()).collect(),
            false => self.abstract_groups.iter().chain(self.by_name.get(&predicate.name)).copied().collect(),
        };
        let related = groups
            .into_iter()
            .map(|group| &self.groups[group])
            .filter(|(own, _)| vocabulary.are_related(own, predicate));
        let named = constant.and_then(|constant| self.by_constant.get(&constant));
        related.map(|(_, entries)| entries).chain(named).flatten().copied().collect()
    }

    pub fn predicates(&self) -> impl Iterator<Item = &str> {
        self.groups.iter().map(|(predicate, _)| predicate.name.as_str())
    }
}
