//! Turns instances into the compiled grammar's entries, and checks those of every kind.
//!
//! An entry is checked now, but built only when it is looked up: the lexicon keeps no more than its type.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::config::Config;
use super::leniency::passed_over;
use super::mistakes::{UndefinedNames, explain, report};
use crate::fs::{Fs, Symbol};
use crate::grammar::typed::definition::{Defined, LexicalEntry, Op, Shapes};
use crate::grammar::typed::describer::{Describer, Mistake};
use crate::grammar::typed::signature::{Signature, dotted, items_of, text_of};
use crate::limits::Limit;
use crate::notation::loader::Loader;
use crate::source::Diagnostic;

const ENTRIES_PER_TASK: usize = 500;

pub(super) struct Compiler<'a, 'b> {
    pub loader: &'a mut Loader<'b>,
    pub signature: &'a Signature,
    pub config: &'a Config,
    pub sound_shapes: Shapes,
    pub undefined: UndefinedNames,
}

/// Instances of one shape, each with its place among all.
type SameShape<'a> = Vec<(usize, &'a Defined)>;

impl Compiler<'_, '_> {
    /// Does work on a definition whose names are all known, and reports what goes wrong.
    pub fn checked<T>(&mut self, defined: &Defined, work: impl FnOnce(&Defined) -> Result<T, Mistake>) -> Option<T> {
        if self.loader.should_give_up() || !self.undefined.check(self.loader, self.signature, defined) {
            return None;
        }
        work(defined).map_err(|mistake| report(self.loader, self.signature, defined, &mistake)).ok()
    }

    pub fn whole(&mut self, defined: &Defined) -> Option<Fs> {
        let signature = self.signature;
        let whole = self.checked(defined, |defined| Describer::new(signature).whole(defined))?;
        let within = self.loader.reading.limits.check(Limit::Size, whole.size());
        within.map_err(|stop| self.loader.report_stop(defined.parts[0].name_span(), stop, "this rule")).ok()?;
        Some(whole)
    }

    /// A root or a label.
    pub fn test(&mut self, defined: &Defined) -> Option<Fs> {
        let signature = self.signature;
        self.checked(defined, |defined| Describer::of_tests(signature).whole(defined))
    }

    /// The instances that describe something, with the others reported.
    pub fn sound(&mut self, mut all: Vec<Defined>) -> Vec<Defined> {
        let signature = self.signature;
        all.retain(|defined| !self.loader.should_give_up() && self.undefined.check(self.loader, signature, defined));
        let mut is_sound = vec![true; all.len()];
        for (index, mut mistake) in self.mistakes_in(&all) {
            let defined = &mut all[index];
            is_sound[index] = loop {
                let Some((mended, what)) = passed_over(defined, &mistake) else {
                    report(self.loader, signature, defined, &mistake);
                    break false;
                };
                if let Some(error) =
                    explain(&self.loader.sources, &self.loader.builder.symbols, signature, defined, &mistake)
                {
                    self.loader.report(
                        mistake.span,
                        Diagnostic::warning(format!("{}; {what}", error.message)).help(error.help),
                    );
                }
                *defined = mended;
                match Describer::new(signature).check(defined) {
                    Ok(()) => break true,
                    Err(next) => mistake = next,
                }
            };
        }
        all.into_iter().zip(is_sound).filter(|&(_, is_sound)| is_sound).map(|(defined, _)| defined).collect()
    }

    /// Adds sound entries to the lexicon. Each comes with whether it is generic.
    pub fn entries(&mut self, all: impl Iterator<Item = (Defined, bool)>, orth_path: &[Symbol]) -> Vec<LexicalEntry> {
        let (signature, mut entries) = (self.signature, Vec::new());
        let (mut workspace, mut categories) = (signature.workspace(), FxHashMap::default());
        for (defined, is_generic) in all {
            let Some(mut words) = words_of(signature, &defined, orth_path) else { continue };
            if signature.dialect.is_lkb
                && let [only] = words[..]
                && let symbols = &mut self.loader.builder.symbols
                && text_of(symbols, only).contains(' ')
            {
                // The LKB takes a single string with spaces as several words.
                let parts: Vec<String> =
                    text_of(symbols, only).split_whitespace().map(|word| format!("\"{word}\"")).collect();
                words = parts.iter().map(|word| symbols.add_distinct(word)).collect();
            }
            let span = defined.parts[0].span();
            if words.is_empty() {
                let path = dotted(&self.loader.builder.symbols, orth_path);
                self.loader.report(
                    span,
                    Diagnostic::warning(format!("this entry has no string on its {path}, so nothing finds it")),
                );
                continue;
            }
            let builder = &mut self.loader.builder;
            let sort = defined
                .outermost()
                .filter_map(|(_, instruction)| signature.type_in(instruction.op))
                .reduce(|first, second| signature.types.meet(first, second).unwrap_or(first))
                .unwrap_or(signature.types.symbol(0));
            let category = *categories.entry(sort).or_insert_with(|| {
                let bare = workspace.typed(sort);
                builder.categories.intern(workspace.extract(&[bare]).expect("one node has no cycle"))
            });
            let spelling = words.iter().map(|&word| text_of(&builder.symbols, word)).collect::<Vec<_>>().join(" ");
            builder.add_entry(&spelling, category, span);
            entries.push(LexicalEntry { span, defined, words, is_generic });
        }
        entries.sort_unstable_by_key(|entry| entry.span);
        entries
    }

    /// Most entries differ from others only in their strings. If one of such a group is sound with
    /// strings that nothing else has, then all of them are.
    fn mistakes_in(&mut self, entries: &[Defined]) -> Vec<(usize, Mistake)> {
        let mut alike: FxHashMap<Vec<Op>, SameShape> = FxHashMap::default();
        let mut shape = Vec::new();
        for (index, defined) in entries.iter().enumerate() {
            let without_string = |op| if matches!(op, Op::Text(_)) { Op::Text(Symbol::NIL) } else { op };
            shape.clear();
            shape.extend(defined.instructions().map(|(_, instruction)| without_string(instruction.op)));
            match alike.get_mut(&shape) {
                None if self.sound_shapes.contains(&shape) => {}
                Some(group) => group.push((index, defined)),
                None => _ = alike.insert(shape.clone(), vec![(index, defined)]),
            }
        }
        let (signature, cancel) = (self.signature, &self.loader.reading.cancel);
        let check = |groups: &[(Vec<Op>, SameShape)]| {
            let (mut exact, mut general) = (Describer::new(signature), Describer::new(signature));
            let mut fresh = signature.types.first_string().after(signature.string_names.len());
            general.string = Box::new(move |_| {
                fresh = fresh.after(1);
                fresh
            });
            let mut mistakes_of = |group: &[(usize, &Defined)]| {
                let each = group.iter().filter_map(|&(index, defined)| Some((index, exact.check(defined).err()?)));
                if cancel.check().is_err() {
                    Some(Vec::new())
                } else {
                    general.check(group[0].1).is_err().then(|| each.collect())
                }
            };
            groups.iter().map(|(_, group)| mistakes_of(group)).collect::<Vec<Option<Vec<_>>>>()
        };
        let groups: Vec<_> = alike.into_iter().collect();
        let verdicts: Vec<_> = match groups.len() > ENTRIES_PER_TASK {
            true => groups.par_chunks(ENTRIES_PER_TASK).flat_map(check).collect(),
            false => check(&groups),
        };
        let mut mistakes = Vec::new();
        for ((shape, _), verdict) in groups.into_iter().zip(verdicts) {
            match verdict {
                Some(found) => mistakes.extend(found),
                None => _ = self.sound_shapes.insert(shape),
            }
        }
        mistakes.sort_by_key(|(_, mistake)| mistake.span);
        mistakes
    }
}

/// An entry's orthography, which is a string or a list of them: as it writes that itself, or else as its types give it.
/// `None` if it is unsound.
fn words_of(signature: &Signature, defined: &Defined, orth_path: &[Symbol]) -> Option<Vec<Symbol>> {
    let ([first, rest], mut path, mut words) = (signature.list_features(), Vec::new(), Vec::new());
    for (_, instruction) in defined.instructions() {
        match (instruction.op, path.strip_prefix(orth_path)) {
            (Op::Enter(feature), _) => path.push(signature.feature(feature)),
            (Op::Leave, _) => _ = path.pop(),
            (Op::Text(word), Some([])) => return Some(vec![signature.string(word)]),
            (Op::Text(word), Some([rests @ .., last]))
                if *last == first && rests.len() == words.len() && rests.iter().all(|&step| step == rest) =>
            {
                words.push(signature.string(word));
            }
            _ => {}
        }
    }
    if words.is_empty() {
        let mut describer = Describer::new(signature);
        let root = describer.instance(defined).ok()?;
        let workspace = &mut describer.workspace;
        let Some(orthography) = workspace.descend(root, orth_path) else { return Some(words) };
        let mut items = items_of(signature, workspace, orthography);
        if items.is_empty() {
            items.push(orthography);
        }
        words.extend(
            items.into_iter().map(|item| workspace.sort(item)).take_while(|&sort| signature.types.id(sort).is_none()),
        );
    }
    Some(words)
}
