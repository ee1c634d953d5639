//! Writes repairs in TDL.
//!
//! The other notations edit rules by their daughters. A typed grammar is edited by its definitions: their values, tags,
//! supertypes and affixes. The code of a definition says where each of those stands.

use crate::fs::Symbol;
use crate::grammar::typed::definition::{Defined, DefinitionPart, Instruction, ListType, Op};
use crate::grammar::typed::signature::{dotted, text_of};
use crate::grammar::{Grammar, Typed};
use crate::notation::editing::{Splice, fresh_name, spliced};
use crate::source::Span;

/// What the name of a rule type ends in, and that of its instance does not.
const TYPE_ENDINGS: [&str; 5] = ["-phrase", "_phrase", "-rule", "_rule", "-type"];

#[derive(Clone, Copy)]
pub(crate) struct TdlEditor<'a> {
    pub grammar: &'a Grammar,
    pub typed: &'a Typed,
}

impl<'a> TdlEditor<'a> {
    /// The definition that some text stands in, and its part there.
    pub fn definition_at(self, span: Span) -> Option<(&'a Defined, &'a DefinitionPart)> {
        let typed = self.typed;
        let entries = typed.entries.iter().map(|entry| &entry.defined);
        let mut all = typed.signature.definitions.iter().chain(&typed.rules).chain(&typed.instances.all).chain(entries);
        all.find_map(|defined| Some((defined, defined.parts.iter().find(|part| part.span().holds(span))?)))
    }

    /// What the text at a span says.
    pub fn op_at(self, part: &DefinitionPart, span: Span) -> Option<Op> {
        Some(part.code()[position_of(part, span)?].op)
    }

    /// A type as a value.
    pub fn value(self, sort: Symbol) -> &'a str {
        if Some(sort) == self.typed.signature.list_type(ListType::Null) {
            "< >"
        } else {
            self.grammar.symbols.name(sort)
        }
    }

    /// A name like this one that nothing has yet.
    pub fn fresh_name(self, name: &str) -> String {
        let name: String = name.chars().filter(|&next| next.is_alphanumeric() || "-_+".contains(next)).collect();
        fresh_name(&name, "_", |name| {
            name.is_empty() || self.typed.signature.defined_names.get(&name.to_lowercase()).is_some()
        })
    }

    /// New definitions after one that is there, and so with its status.
    pub fn after(self, defined: &Defined, definitions: &str) -> Splice {
        let span = defined.parts[0].span();
        let (lines, text) = (self.grammar.sources.whole_lines(span), &self.grammar.sources.get(span.file).text);
        let rest = text[span.range().end..lines.range().end].trim_start();
        let gap = if text[lines.range().end..].starts_with("\n\n") { "\n\n" } else { "\n" };
        Splice::after(
            if rest.is_empty() || rest.starts_with(';') { lines } else { span },
            format!("{gap}{definitions}"),
        )
    }

    /// The name for an instance of a rule type.
    pub fn instance_name(self, sort: Symbol) -> String {
        let name = self.grammar.symbols.name(sort);
        self.fresh_name(TYPE_ENDINGS.iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name))
    }

    /// An instance of a rule type. An affix is a prefix or not, and has what the stem has and what the word has instead.
    pub fn instance(self, name: &str, sort: Symbol, affix: Option<(bool, [&str; 2])>) -> String {
        let sort = self.grammar.symbols.name(sort);
        match affix {
            Some((true, change)) => format!("{name} :=\n%prefix {}\n{sort}.", subrule(change)),
            Some((false, change)) => format!("{name} :=\n%suffix {}\n{sort}.", subrule(change)),
            None => format!("{name} := {sort}."),
        }
    }

    /// One more spelling change for a rule that has some.
    pub fn with_subrule(self, rule: &Defined, change: [&str; 2]) -> Option<Splice> {
        let part = &rule.parts[0];
        let end = part.definition().affix.as_ref()?.subrules.last()?[1].1;
        let closing = end + self.grammar.sources.get(part.file).text[end..].find(')')?;
        Some(Splice::after(Span::new(part.file, closing, closing + 1), format!(" {}", subrule(change))))
    }

    /// An entry for a stem that says what the `model` says, or that but for its first type. Its other strings, such as
    /// its predicate, are those that the stem's `own` entry has at the same paths, or else are made from the stem.
    pub fn entry(
        self,
        name: &str,
        stem: &str,
        (model, sort): (&Defined, Option<Symbol>),
        own: Option<&Defined>,
    ) -> String {
        let part = &model.parts[0];
        let own_strings = own.map_or(Vec::new(), |own| self.strings_in(&own.parts[0]));
        let strings = self.strings_in(part);
        let old_stem =
            strings.iter().find(|(path, ..)| path.starts_with(&self.typed.orth_path)).map_or(stem, |found| found.2);
        let mut edit = vec![Splice::new(part.name_span(), name)];
        edit.extend(sort.and_then(|sort| self.with_first_type(model, sort)));
        for (path, span, old) in &strings {
            let new = match own_strings.iter().find(|(own_path, ..)| own_path == path) {
                _ if path.starts_with(&self.typed.orth_path) => stem.to_owned(),
                Some(&(.., own)) => own.to_owned(),
                None if old.contains(old_stem) => old.replacen(old_stem, stem, 1),
                // A predicate is `_lemma_pos_rel`.
                None => match old.strip_prefix('_').and_then(|rest| rest.split_once('_')) {
                    Some((_, rest)) => format!("_{stem}_{rest}"),
                    None => continue,
                },
            };
            edit.push(Splice::new(*span, format!("\"{}\"", new.replace('\\', "\\\\").replace('"', "\\\""))));
        }
        spliced(&self.grammar.sources, part.span(), &edit)
    }

    fn strings_in(self, part: &DefinitionPart) -> Vec<(Vec<Symbol>, Span, &'a str)> {
        let (signature, mut path, mut strings) = (&self.typed.signature, Vec::new(), Vec::new());
        for instruction in part.code() {
            match instruction.op {
                Op::Enter(feature) => path.push(signature.feature(feature)),
                Op::Leave => _ = path.pop(),
                Op::Text(string) => {
                    let text = text_of(&self.grammar.symbols, signature.string(string));
                    strings.push((path.clone(), part.span_of(instruction), text));
                }
                _ => {}
            }
        }
        strings
    }

    pub fn with_first_type(self, defined: &Defined, sort: Symbol) -> Option<Splice> {
        let (part, first) = defined.outermost().find(|(_, instruction)| matches!(instruction.op, Op::Type(_)))?;
        Some(Splice::new(part.span_of(first), self.grammar.symbols.name(sort)))
    }

    pub fn with_supertype(self, defined: &Defined, sort: Symbol) -> Option<Splice> {
        let (part, last) =
            defined.outermost().filter(|(_, instruction)| matches!(instruction.op, Op::Type(_))).last()?;
        Some(Splice::after(part.span_of(last), format!(" & {}", self.grammar.symbols.name(sort))))
    }

    pub fn with_value(self, defined: &Defined, path: &[Symbol], sort: Symbol) -> Option<Splice> {
        self.with_pairs(defined, &[format!("{} {}", dotted(&self.grammar.symbols, path), self.value(sort))])
    }

    pub fn with_coreference(self, defined: &Defined, paths: [&[Symbol]; 2]) -> Option<Splice> {
        let text = self.grammar.sources.text(defined.parts.first()?.span()).to_lowercase();
        let tag = format!("#{}", self.grammar.symbols.name(*paths[0].last()?).to_lowercase());
        let tag = fresh_name(&tag, "", |tag| text.contains(tag));
        self.with_pairs(defined, &paths.map(|path| format!("{} {tag}", dotted(&self.grammar.symbols, path))))
    }

    /// They come first in the definition's brackets, each on a line of its own.
    fn with_pairs(self, defined: &Defined, pairs: &[String]) -> Option<Splice> {
        let part = defined.parts.first()?;
        let Some(first) = part.outermost().find(|instruction| matches!(instruction.op, Op::Enter(_))) else {
            let last = part.span_of(part.outermost().last()?);
            return Some(Splice::after(last, format!(" &\n  [ {} ]", pairs.join(",\n    "))));
        };
        let (first, sources) = (part.span_of(first), &self.grammar.sources);
        let before = sources.text(Span { end: first.start, ..sources.whole_lines(first) });
        let indent: String = before.chars().map(|next| if next == '\t' { next } else { ' ' }).collect();
        Some(Splice::before(first, pairs.iter().map(|pair| format!("{pair},\n{indent}")).collect::<String>()))
    }

    /// Takes out the type, list or tag at a span, with the features and brackets that only lead to it.
    pub fn without(self, part: &DefinitionPart, span: Span) -> Option<Splice> {
        let (code, position) = (part.code(), position_of(part, span)?);
        let text = &self.grammar.sources.get(part.file).text;
        let mut open: Vec<&Instruction> = Vec::new();
        for instruction in &code[..position] {
            match instruction.op {
                Op::Enter(_) => open.push(instruction),
                Op::Leave => _ = open.pop(),
                _ => {}
            }
        }
        let (mut start, mut end) = (span.range().start, span.range().end);
        match (code[position].op, &text[start..end]) {
            (Op::List(ListType::Null), ">") => {
                return Some(Splice::new(Span::new(part.file, text[..start].trim_end().len(), end), ", ... >"));
            }
            (Op::List(ListType::Cons), "<") => end = start + text[start..end_of_value(code, position)?].rfind('>')? + 1,
            (Op::List(ListType::Null) | Op::Type(_) | Op::Text(_), _) => {}
            (Op::Tag(_), tag) if tag.starts_with('#') => {}
            _ => return None,
        }
        let removed = |start, end| Some(Splice::new(Span::new(part.file, start, end), ""));
        let with_separator = |start: usize, end: usize, separator: char| match (
            text[..start].trim_end().strip_suffix(separator),
            text[end..].trim_start().strip_prefix(separator),
        ) {
            (_, Some(rest)) => removed(start, text.len() - rest.trim_start().len()),
            (Some(kept), None) => removed(kept.trim_end().len(), end),
            (None, None) => None,
        };
        loop {
            if let Some(splice) = with_separator(start, end, '&') {
                return Some(splice);
            }
            let feature = open.pop()?;
            // The features of a list are not written, and its item must stay.
            if feature.start == feature.end {
                return Some(Splice::new(Span::new(part.file, start, end), "[ ]"));
            }
            start = feature.start as usize;
            while text[..start].trim_end().ends_with('.') {
                start = open.pop()?.start as usize;
            }
            if let Some(splice) = with_separator(start, end, ',') {
                return Some(splice);
            }
            match (text[..start].trim_end().strip_suffix('['), text[end..].trim_start().strip_prefix(']')) {
                (Some(before), Some(after)) => (start, end) = (before.len(), text.len() - after.len()),
                _ => return removed(start, end),
            }
        }
    }
}

fn position_of(part: &DefinitionPart, span: Span) -> Option<usize> {
    part.code().iter().position(|own| part.span_of(own) == span && !matches!(own.op, Op::Enter(_) | Op::Leave))
}

/// Where the value ends that an instruction is part of.
fn end_of_value(code: &[Instruction], position: usize) -> Option<usize> {
    let mut depth = 0;
    for instruction in &code[position..] {
        match instruction.op {
            Op::Enter(_) => depth += 1,
            Op::Leave if depth == 0 => return Some(instruction.start as usize),
            Op::Leave => depth -= 1,
            _ => {}
        }
    }
    None
}

fn subrule(change: [&str; 2]) -> String {
    let [stem, word] = change.map(|letters| {
        let escape = |letter: char| if "!?*)\\".contains(letter) { format!("\\{letter}") } else { letter.to_string() };
        if letters.is_empty() { "*".to_owned() } else { letters.chars().map(escape).collect() }
    });
    format!("({stem} {word})")
}
