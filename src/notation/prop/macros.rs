//! The macros of a grammar. Each is solved once, after the macros that it uses.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::solve::{Failure, Roots, Solved, Solver, features_of};
use super::syntax::{At, Wff, WffKind};
use crate::fs::Fs;
use crate::grammar::Macro;
use crate::notation::loader::{CYCLE, Loader};
use crate::source::prolog::unquote;
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

pub(super) struct MacroDefinition {
    pub file: FileId,
    pub at: At,
    pub parameters: Vec<At>,
    pub body: Wff,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum MacroProgress {
    Unsolved,
    /// Waiting for the macros that it uses.
    Open,
    Solved,
    /// An error has been reported, so what uses it is passed over in silence.
    Broken,
}

struct MacroSlot {
    compiled: Macro,
    /// Several are alternatives, as in Prolog.
    definitions: Vec<Arc<MacroDefinition>>,
    /// Defined in a file that supplies rules or entries but not the macros.
    is_fallback: bool,
    progress: MacroProgress,
}

#[derive(Default)]
pub(super) struct Macros {
    slots: Vec<MacroSlot>,
    by_name: FxHashMap<String, Vec<usize>>,
    /// Names whose definition has a syntax error.
    misread: Vec<String>,
}

impl Macros {
    pub fn solved(macros: &[Macro]) -> Self {
        let mut table = Macros::default();
        for compiled in macros {
            table.add(MacroSlot {
                compiled: compiled.clone(),
                definitions: Vec::new(),
                is_fallback: false,
                progress: MacroProgress::Solved,
            });
        }
        table
    }

    fn add(&mut self, slot: MacroSlot) {
        self.by_name.entry(slot.compiled.name.clone()).or_default().push(self.slots.len());
        self.slots.push(slot);
    }

    fn find(&self, name: &str, arity: usize) -> Option<usize> {
        self.by_name.get(name)?.iter().copied().find(|&slot| self.slots[slot].compiled.parameters.len() == arity)
    }

    pub fn note_misread(&mut self, name: &str) {
        self.misread.push(name.to_owned());
    }

    pub fn define(&mut self, loader: &mut Loader, name: &str, definition: MacroDefinition, is_fallback: bool) {
        let span = Span::new(definition.file, definition.at.0, definition.at.1);
        let text = &loader.sources.get(definition.file).text;
        let parameters: Vec<String> = definition.parameters.iter().map(|at| text[at.0..at.1].to_owned()).collect();
        let known = self.find(name, parameters.len());
        let compiled = Macro {
            name: name.to_owned(),
            parameters,
            solutions: Vec::new(),
            span,
            is_used: false,
            is_used_by_entries: false,
        };
        let slot = MacroSlot {
            compiled,
            definitions: vec![Arc::new(definition)],
            is_fallback,
            progress: MacroProgress::Unsolved,
        };
        let Some(known) = known.map(|known| &mut self.slots[known]) else { return self.add(slot) };
        if known.is_fallback && (!is_fallback || known.compiled.span.file != span.file) {
            *known = slot;
        } else if known.is_fallback == is_fallback {
            let first = loader.sources.locate(known.compiled.span);
            let warning =
                Diagnostic::warning(format!("the macro `{name}` is defined again, and will mean either definition"));
            loader.report(span, warning.help(format!("the first is at {}:{}", first.file, first.line)));
            loader.builder.redefinitions.push((known.compiled.span, span));
            known.definitions.extend(slot.definitions);
        }
    }

    /// The minimal solutions of a description; none if it has an error. `subject` names it in messages.
    pub fn compile(
        &mut self,
        loader: &mut Loader,
        span: Span,
        wff: &Wff,
        roots: Roots,
        subject: &dyn Fn() -> String,
    ) -> Vec<Fs> {
        let Some(used) = self.uses(loader, span.file, wff) else { return Vec::new() };
        for &(slot, _) in &used {
            self.slots[slot].compiled.is_used = true;
            self.slots[slot].compiled.is_used_by_entries |= matches!(roots, Roots::Whole(_));
            self.solve(loader, slot);
        }
        if used.iter().any(|&(slot, _)| self.slots[slot].progress != MacroProgress::Solved) {
            return Vec::new();
        }
        self.solutions(loader, span, wff, roots, subject).unwrap_or_default()
    }

    /// Solves the macros that nothing has used, and returns those that the grammar has.
    pub fn finish(mut self, loader: &mut Loader) -> Vec<Macro> {
        for slot in 0..self.slots.len() {
            if !self.slots[slot].is_fallback && !loader.should_give_up() {
                self.solve(loader, slot);
            }
        }
        self.slots.into_iter().filter(|slot| slot.progress == MacroProgress::Solved).map(|slot| slot.compiled).collect()
    }

    /// The macros that a description uses, or `None` once its mistakes have been reported.
    fn uses(&self, loader: &mut Loader, file: FileId, wff: &Wff) -> Option<Vec<(usize, Span)>> {
        let source = loader.sources.get(file).clone();
        let mut used = Some(Vec::new());
        for part in wff.walk() {
            match &part.form {
                WffKind::Macro { name: at, arguments } => {
                    let (name, span) = (unquote(&source.text[at.0..at.1]), Span::new(file, part.at.0, at.1));
                    if let Some(slot) = self.find(&name, arguments.len()) {
                        used.iter_mut().for_each(|used| used.push((slot, span)));
                        continue;
                    } else if !self.misread.iter().any(|misread| *misread == name) {
                        loader.report(span, self.undefined(&name, arguments.len()));
                    }
                    used = None;
                }
                WffKind::Equation(sides) => {
                    for at in sides.iter().filter_map(|side| features_of(side).err()) {
                        loader.report(
                            Span::new(file, at.0, at.1),
                            Diagnostic::error("a path is a list of features, such as [np, agr]"),
                        );
                        used = None;
                    }
                }
                _ => {}
            }
        }
        used
    }

    fn undefined(&self, name: &str, arguments: usize) -> Diagnostic {
        match self.by_name.get(name) {
            Some(slots) => {
                let parameters = self.slots[slots[0]].compiled.parameters.len();
                let noun = if parameters == 1 { "argument" } else { "arguments" };
                Diagnostic::error(format!("the macro `{name}` takes {parameters} {noun}, not {arguments}"))
            }
            None => Diagnostic::error(format!("undefined macro `{name}`"))
                .help(did_you_mean(name, self.by_name.keys().map(String::as_str))),
        }
    }

    /// Solves a macro and all that it needs, depth first, on a stack of its own.
    fn solve(&mut self, loader: &mut Loader, wanted: usize) {
        if self.slots[wanted].progress != MacroProgress::Unsolved {
            return;
        }
        let mut open = vec![self.open(loader, wanted)];
        while let Some((slot, needs)) = open.last_mut() {
            let slot = *slot;
            let Some(&(needed, span)) = needs.last() else {
                open.pop();
                self.close(loader, slot);
                continue;
            };
            self.slots[needed].compiled.is_used = true;
            let progress = self.slots[needed].progress;
            if progress == MacroProgress::Unsolved {
                open.push(self.open(loader, needed));
                continue;
            }
            needs.pop();
            let cycle_start = open.iter().position(|&(slot, _)| progress != MacroProgress::Solved && slot == needed);
            if let Some(cycle_start) = cycle_start {
                let cycle = open[cycle_start..].iter().map(|&(slot, _)| slot).chain([needed]);
                let names: Vec<&str> = cycle.map(|slot| self.slots[slot].compiled.name.as_str()).collect();
                loader.report(span, Diagnostic::error(format!("recursive macro: {}", names.join(" -> "))));
            }
            if progress != MacroProgress::Solved {
                self.slots[slot].progress = MacroProgress::Broken;
            }
        }
    }

    /// Returns the slot, and the macros that it needs in reverse order.
    fn open(&mut self, loader: &mut Loader, slot: usize) -> (usize, Vec<(usize, Span)>) {
        let definitions = self.slots[slot].definitions.iter();
        let uses: Vec<_> = definitions.map(|definition| self.uses(loader, definition.file, &definition.body)).collect();
        self.slots[slot].progress =
            if uses.iter().all(Option::is_some) { MacroProgress::Open } else { MacroProgress::Broken };
        (slot, uses.into_iter().flatten().flatten().rev().collect())
    }

    fn close(&mut self, loader: &mut Loader, slot: usize) {
        if self.slots[slot].progress != MacroProgress::Open {
            return;
        }
        let subject = || format!("the macro `{}`", self.slots[slot].compiled.name);
        let solutions = self.slots[slot].definitions.iter().map(|definition| {
            let span = Span::new(definition.file, definition.at.0, definition.at.1);
            self.solutions(loader, span, &definition.body, Roots::Whole(&definition.parameters), &subject)
        });
        let solutions: Option<Vec<Vec<Fs>>> = solutions.collect();
        self.slots[slot].progress = if solutions.is_some() { MacroProgress::Solved } else { MacroProgress::Broken };
        self.slots[slot].compiled.solutions = solutions.unwrap_or_default().concat();
    }

    /// `None` at a limit. Every macro that the description uses has been solved.
    fn solutions(
        &self,
        loader: &mut Loader,
        span: Span,
        wff: &Wff,
        roots: Roots,
        subject: &dyn Fn() -> String,
    ) -> Option<Vec<Fs>> {
        let lookup = |name: &str, arity: usize| {
            self.find(name, arity).map_or(&[][..], |slot| &self.slots[slot].compiled.solutions)
        };
        let budget = loader.budget();
        let text = &loader.sources.get(span.file).text;
        let (at, reason) = match Solver::new(text, &mut loader.builder.symbols, &lookup, budget).solve(wff, roots) {
            Ok(Solved::Solutions(solutions)) => return Some(solutions),
            Ok(Solved::Unsatisfiable(Failure::Clash(at, conflict))) => (at, conflict.describe(&loader.builder.symbols)),
            Ok(Solved::Unsatisfiable(Failure::Cycle)) => (wff.at, CYCLE.to_owned()),
            Ok(Solved::Unsatisfiable(Failure::HopelessMacro(at))) => {
                (at, format!("nothing satisfies `{}`", &text[at.0..at.1]))
            }
            Err(stop) => {
                loader.report_stop(span, stop, &subject());
                return None;
            }
        };
        let written = &text[at.0..at.1];
        let help = self.by_name.contains_key(written).then(|| format!("did you mean `@{written}`?"));
        let warning = Diagnostic::warning(format!("{} is unsatisfiable: {reason}", subject())).help(help);
        loader.report(Span::new(span.file, at.0, at.1), warning);
        Some(Vec::new())
    }
}
