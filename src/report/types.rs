//! One type: where it is defined, its constraint, its uses and its part of the hierarchy.

use super::drawing::{self, Shape};
use super::grammar::category_json;
use super::pictures::TreeFigure;
use super::shown::Shown;
use super::{Record, Style, Text, counted};
use crate::fs::{Fs, TypeId, Types};
use crate::grammar::Grammar;
use crate::source::{Diagnostic, Span};

const EXAMPLES: usize = 6;
const DOCUMENTATION_LINES: usize = 12;
/// The types below that a picture has room for.
const MOST_SUBTYPES: usize = 24;

pub(crate) struct TypeReport<'a> {
    grammar: &'a Grammar,
    types: &'a Types,
    id: TypeId,
    definitions: Vec<Span>,
    documentation: Vec<String>,
    entries: Vec<&'a str>,
    rules: Vec<&'a str>,
}

/// Those of the declared types, in the order of their numbers.
pub(crate) fn names(grammar: &Grammar) -> impl Iterator<Item = &str> {
    let declared = grammar
        .types()
        .into_iter()
        .flat_map(|types| (0..types.hierarchy.declared() as TypeId).map(|id| types.symbol(id)));
    declared.map(|sort| grammar.symbols.name(sort))
}

impl<'a> TypeReport<'a> {
    /// A generated type has a report too, since its name turns up in structures.
    pub fn of(grammar: &'a Grammar, name: &str) -> Option<Self> {
        let (types, name) = (grammar.types()?, name.to_lowercase());
        let id = (0..types.hierarchy.len() as TypeId)
            .find(|&id| grammar.symbols.name(types.symbol(id)).to_lowercase() == name)?;
        let (typed, sort) = (grammar.typed.as_ref()?, types.symbol(id));
        let parts = typed.signature.definition_of(sort).into_iter().flat_map(|defined| &defined.parts);
        let definitions: Vec<Span> = parts.map(|part| part.span()).collect();
        let docstrings = |&span: &Span| (grammar.conventions.docstrings_in)(grammar.sources.text(span));
        let documentation = definitions.iter().flat_map(docstrings).collect();
        let [entries, rules] = typed.users_of(sort);
        Some(TypeReport { grammar, types, id, definitions, documentation, entries, rules })
    }

    pub fn definition(&self) -> Option<Span> {
        self.definitions.first().copied()
    }

    fn name(&self, id: TypeId) -> &'a str {
        self.grammar.symbols.name(self.types.symbol(id))
    }

    fn is_generated(&self) -> bool {
        self.id as usize >= self.types.hierarchy.declared()
    }

    fn parents(&self) -> Vec<&str> {
        self.types.hierarchy.parents(self.id).into_iter().map(|id| self.name(id)).collect()
    }

    /// The declared types below, at any distance.
    fn descendants(&self, above: TypeId) -> impl Iterator<Item = TypeId> {
        let hierarchy = &self.types.hierarchy;
        (0..hierarchy.declared() as TypeId).filter(move |&id| id != above && hierarchy.subsumes(above, id))
    }

    /// For a generated type, the highest declared ones below it.
    fn children(&self, id: TypeId) -> Vec<TypeId> {
        let hierarchy = &self.types.hierarchy;
        if (id as usize) < hierarchy.declared() {
            return hierarchy.children(id).to_vec();
        }
        let is_highest = |&own: &TypeId| !hierarchy.parents(own).iter().any(|&parent| hierarchy.subsumes(id, parent));
        self.descendants(id).filter(is_highest).collect()
    }

    /// A bare node stands for the whole constraint.
    fn constraint(&self) -> Fs {
        let mut workspace = self.grammar.workspace();
        let sort = self.types.symbol(self.id);
        let node = workspace.typed(sort);
        workspace.extract(&[node]).expect("one node has no cycle").to_fs()
    }

    pub fn json(&self) -> Result<Record, Diagnostic> {
        let places = self.definitions.iter().map(|&span| {
            let place = self.grammar.sources.locate(span);
            Record::object().field("file", place.file).field("line", place.line)
        });
        let record = Record::new("type")
            .field("name", self.name(self.id))
            .field("generated", self.is_generated())
            .records("definitions", places)
            .field("documentation", &self.documentation)
            .field("parents", self.parents())
            .field("children", self.children(self.id).into_iter().map(|id| self.name(id)).collect::<Vec<_>>())
            .field("entries", &self.entries)
            .field("rules", &self.rules);
        category_json(record, &Shown::of_type(self.grammar, &self.constraint()))
    }

    /// With `is_whole`, every child, entry, rule and line of documentation.
    pub fn text(&self, is_whole: bool, columns: usize) -> Text {
        let mut text = Text::default();
        text.push(Style::Heading, "TYPE: ").push(Style::Name, self.name(self.id));
        let mut places = self.definitions.iter().map(|&span| self.grammar.sources.locate(span).brief());
        let first = if self.is_generated() {
            Some("generated, as the lower bound of its parents".to_owned())
        } else {
            places.next()
        };
        text.push(Style::Plain, "   ").line(Style::Faint, first.unwrap_or_default());
        for place in places {
            text.pad_to(6).line(Style::Faint, format!("added to at {place}"));
        }
        let lines: Vec<&str> = self.documentation.iter().flat_map(|said| said.lines()).map(str::trim).collect();
        let most = if is_whole { usize::MAX } else { DOCUMENTATION_LINES };
        for line in lines.iter().take(most).chain((lines.len() > most).then_some(&"…")) {
            text.pad_to(2).wrapped(Style::Plain, line, columns);
        }
        let parents = self.parents();
        text.push(Style::Heading, "PARENTS: ");
        text.wrapped(Style::Name, &if parents.is_empty() { "none".to_owned() } else { parents.join(", ") }, columns);
        match self.descendants(self.id).count() {
            0 => _ = text.push(Style::Heading, "SUBTYPES: ").line(Style::Faint, "none"),
            count => {
                text.push(Style::Heading, "SUBTYPES: ").line(Style::Faint, format!("{count} in all"));
                text.append(&drawing::draw(&self.shapes(is_whole), columns));
            }
        }
        let most = if is_whole { usize::MAX } else { EXAMPLES };
        for (heading, users) in [("ENTRIES: ", &self.entries), ("RULES: ", &self.rules)] {
            if !users.is_empty() {
                let mut listed = users[..users.len().min(most)].join(", ");
                listed.extend((users.len() > most).then(|| format!(" and {} more", users.len() - most)));
                text.push(Style::Heading, heading).wrapped(Style::Plain, &listed, columns);
            }
        }
        text.push(Style::Heading, "CONSTRAINT: ");
        if self.types.constrained_like(self.types.symbol(self.id)).is_none() {
            text.line(Style::Faint, "none");
        } else {
            Shown::of_type(self.grammar, &self.constraint()).write(text.end_line());
        }
        text
    }

    /// The type with its children, and with further whole levels while they fit. A type that has
    /// several parents stands under each.
    fn shapes(&self, has_all_children: bool) -> Vec<Shape> {
        let shape = |label: String, style| Shape { label, style, children: 0..0 };
        let mut shapes = vec![shape(self.name(self.id).to_owned(), Style::Name)];
        let mut level = vec![(0, self.id)];
        while !level.is_empty() {
            let below: Vec<Vec<TypeId>> = level.iter().map(|&(_, id)| self.children(id)).collect();
            if shapes.len() > 1 && shapes.len() + below.iter().map(Vec::len).sum::<usize>() > MOST_SUBTYPES {
                for (index, id) in level {
                    let count = self.descendants(id).count();
                    shapes[index].label.extend((count > 0).then(|| format!(" (+{count})")));
                }
                break;
            }
            for ((index, _), children) in std::mem::take(&mut level).into_iter().zip(below) {
                let (first, most) = (shapes.len(), if has_all_children { usize::MAX } else { MOST_SUBTYPES });
                for &child in children.iter().take(most) {
                    level.push((shapes.len(), child));
                    shapes.push(shape(self.name(child).to_owned(), Style::Name));
                }
                if children.len() > most {
                    shapes.push(shape(
                        format!("… {}", counted(children.len() - most, "more child", "more children")),
                        Style::Faint,
                    ));
                }
                shapes[index].children = first..shapes.len();
            }
        }
        shapes
    }

    /// The same shapes under a node for the parents.
    pub fn figure(&self, has_all_children: bool) -> TreeFigure {
        let (mut shapes, parents) = (self.shapes(has_all_children), self.parents());
        if !parents.is_empty() {
            for shape in &mut shapes {
                shape.children = shape.children.start + 1..shape.children.end + 1;
            }
            shapes.insert(0, Shape { label: parents.join(" & "), style: Style::Faint, children: 1..2 });
        }
        TreeFigure::of_shapes(shapes)
    }
}
