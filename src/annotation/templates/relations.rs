//! Reads a template's relations, and turns each path from a parent into one from the mother.

use super::reader::TemplateReader;
use super::syntax::{Function, Link, MOTHER, Relation, Resolved};
use crate::equations::{Misread, Name};
use crate::limits::Limit;

/// Each path of `fronts` followed by each of `backs`.
fn concatenated(fronts: &[Vec<Name>], backs: &[Vec<Name>]) -> Vec<Vec<Name>> {
    fronts.iter().flat_map(|front| backs.iter().map(move |back| [&front[..], back].concat())).collect()
}

impl TemplateReader<'_> {
    /// `ADJUNCT PREP$`, `SUBJ/OBJ`, `$`, `_` or nothing.
    pub fn function(&mut self) -> Result<Function, Misread> {
        let start = self.scanner().position();
        let mut paths = vec![self.equations.path()?];
        while self.scanner().eat("/") {
            paths.push(self.equations.path()?);
        }
        if paths.len() > 1 && paths.iter().any(Vec::is_empty) {
            return Err((
                self.scanner().since(start),
                crate::source::Diagnostic::error("`/` stands between two functions"),
            ));
        }
        let link = match &paths[..] {
            [path] if path.len() == 1 && &*path[0] == "_" => Link::Open,
            _ if self.scanner().eat_any(&["$", "\u{2208}"]) => Link::Member,
            _ => Link::Equal,
        };
        Ok(Function { paths: if link == Link::Open { vec![Vec::new()] } else { paths }, link, part: Vec::new() })
    }

    /// `None` if it has a variable that is not defined.
    pub fn relation(&mut self) -> Result<Option<Relation>, Misread> {
        let start = self.scanner().position();
        let parent = self.known_variable()?;
        self.scanner().expect(":")?;
        let has_arrow = self.scanner().eat_any(&["^", "\u{2191}"]);
        let mut function = self.function()?;
        let front = self.scanner().since(start);
        match parent {
            Some(MOTHER) if !has_arrow && function.link != Link::Open => {
                self.warn(front, "a path from the mother starts with `^`", "it is read as if it did".to_owned());
            }
            Some(daughter) if daughter != MOTHER && has_arrow => {
                let help = format!("the path is read as starting at `{}`", self.variables[daughter]);
                self.warn(front, "`^` is the mother, but this path starts at a daughter", help);
            }
            _ => {}
        }
        self.scanner().expect("===")?;
        let child = self.known_variable()?;
        if self.scanner().eat(":") {
            function.part = self.equations.path()?;
        }
        let span = self.scanner().since(start);
        if child == Some(MOTHER) {
            self.warn(span, "the mother cannot be the child in a relation, so this is left out", None);
        }
        Ok(parent.zip(child.filter(|&child| child != MOTHER)).map(|(parent, child)| Relation {
            parent,
            child,
            function,
            span,
        }))
    }
}

pub(super) fn resolve(mut waiting: Vec<Relation>, reader: &mut TemplateReader) -> Result<Vec<Resolved>, Misread> {
    let mut resolved: Vec<Resolved> = Vec::new();
    let place_of = |resolved: &[Resolved], parent| match resolved.iter().find(|known| known.daughter == parent) {
        Some(known) if known.function.link != Link::Open => Some((known.function.paths.clone(), known.needs.clone())),
        _ => (parent == MOTHER).then(|| (vec![Vec::new()], Vec::new())),
    };
    while let Some((index, (fronts, mut needs))) =
        waiting.iter().enumerate().find_map(|(index, relation)| Some((index, place_of(&resolved, relation.parent)?)))
    {
        let Relation { parent, child, function, span } = waiting.remove(index);
        let limits = reader.scanner().limits;
        let within = limits
            .check(Limit::Solutions, fronts.len() * function.paths.len())
            .and(limits.check(Limit::Nesting, resolved.len()));
        within.map_err(|stop| (span, stop.blame("this relation")))?;
        needs.push(child);
        // In `b:$===a` the parent is the set's other member.
        let joins_parent = parent != MOTHER && function.link == Link::Member && function.paths == [Vec::new()];
        let function = Function { paths: concatenated(&fronts, &function.paths), ..function };
        let as_member = Function { part: Vec::new(), ..function.clone() };
        resolved.push(Resolved { daughter: child, function, needs: needs.clone(), span });
        resolved.extend(joins_parent.then_some(Resolved { daughter: parent, function: as_member, needs, span }));
    }
    for relation in waiting {
        let [mother, parent] = [MOTHER, relation.parent].map(|variable| reader.variables[variable].clone());
        let message = format!("no relation links `{parent}` to the mother, so this is left out");
        reader.warn(relation.span, message, format!("if it is the head, add `{mother}:^==={parent}`"));
    }
    Ok(resolved)
}
