//! The AT&T text format, as foma, HFST, lttoolbox and OpenFst write it.

use rustc_hash::FxHashMap;

use super::builder::{Builder, Side, Symbol};
use super::transducer::{START, State};
use super::{MOST_PROBLEMS, Problems, Transducer};
use crate::source::{Diagnostic, FileId, Span};

const LAYOUT: &str = "a line is `FROM TO SYMBOL SYMBOL [WEIGHT]` or `STATE [WEIGHT]`, with tabs between; \
                      `write att` in foma, `hfst-fst2txt` and `lt-print` write this";

struct Reader<'a> {
    file: FileId,
    text: &'a str,
    builder: Builder,
    /// Those of the current transducer of the file, by their numbers there.
    states: FxHashMap<u64, State>,
    first: Option<State>,
    is_greek: bool,
}

/// Several transducers in a file, with `--` between them, are read as their union.
pub(crate) fn read_att(file: FileId, text: &str, surface: Option<Side>, problems: &mut Problems) -> Transducer {
    // lttoolbox ends a transition with a tab, and writes `ε` for nothing. Elsewhere that may be a letter.
    let is_lttoolbox = text.lines().next().is_some_and(|line| line.ends_with('\t'));
    let has_greek = || text.contains(|letter| letter != 'ε' && ('α'..='ω').contains(&letter));
    let is_greek = text.contains("@0@") || !is_lttoolbox && has_greek();
    let mut reader =
        Reader { file, text, builder: Builder::default(), states: FxHashMap::default(), first: None, is_greek };
    let (mut fields, mut has_final) = (Vec::new(), false);
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        if line.trim() == "--" {
            reader.end_transducer();
            continue;
        }
        fields.clear();
        if line.contains('\t') {
            fields.extend(line.trim_end_matches('\t').split('\t'));
        } else {
            fields.extend(line.split(' ').filter(|field| !field.is_empty()));
        }
        has_final |= fields.len() <= 2;
        if let Err((culprit, error)) = reader.line(line, &fields) {
            problems.push((reader.span(culprit), Diagnostic::error(error).help(LAYOUT.to_owned())));
            if problems.len() >= MOST_PROBLEMS {
                break;
            }
        }
    }
    reader.end_transducer();
    if !has_final && problems.is_empty() {
        let error = Diagnostic::error("this transducer has no final state, so it takes no word");
        problems.push((Span::new(file, 0, 0), error.help(LAYOUT.to_owned())));
    }
    let usual = if is_lttoolbox { Side::Left } else { Side::Right };
    let surface = surface.or_else(|| reader.builder.likely_surface()).unwrap_or(usual);
    reader.builder.finish(surface)
}

type Mistake<'a> = (&'a str, String);

impl<'a> Reader<'a> {
    fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        Span::new(self.file, start, start + part.len())
    }

    /// It starts at its state 0, or else at the first that it names.
    fn end_transducer(&mut self) {
        if let Some(start) = self.states.get(&0).copied().or(self.first) {
            self.builder.arc(START, [Symbol::Epsilon; 2], start, 0.0);
        }
        (self.states, self.first) = Default::default();
    }

    fn line(&mut self, line: &'a str, fields: &[&'a str]) -> Result<(), Mistake<'a>> {
        let (from, to, pair, weight) = match *fields {
            [state] | [state, _] => {
                let state = self.state(state)?;
                self.builder.accept(state, read_weight(fields.get(1))?);
                return Ok(());
            }
            [from, to, both] => (from, to, [both, both], None),
            [from, to, left, right] | [from, to, left, right, _] => (from, to, [left, right], fields.get(4)),
            _ => return Err((line, format!("expected at most 5 fields, found {}", fields.len()))),
        };
        let (from, to) = (self.state(from)?, self.state(to)?);
        let pair = [self.symbol(pair[0])?, self.symbol(pair[1])?];
        self.builder.arc(from, pair, to, read_weight(weight)?);
        Ok(())
    }

    fn state(&mut self, field: &'a str) -> Result<State, Mistake<'a>> {
        let number = field.trim().parse().map_err(|_| (field, "expected the number of a state".to_owned()))?;
        let state = *self.states.entry(number).or_insert_with(|| self.builder.state());
        self.first.get_or_insert(state);
        Ok(state)
    }

    fn symbol(&mut self, field: &'a str) -> Result<Symbol, Mistake<'a>> {
        let mut letters = field.chars();
        Ok(match (field, letters.next(), letters.next()) {
            ("@0@" | "@_EPSILON_SYMBOL_@" | "<eps>" | "<epsilon>", ..) => Symbol::Epsilon,
            ("ε", ..) if !self.is_greek => Symbol::Epsilon,
            ("@_IDENTITY_SYMBOL_@", ..) => Symbol::Identity,
            ("@_UNKNOWN_SYMBOL_@", ..) => Symbol::Unknown,
            ("@_SPACE_@" | "<space>", ..) => Symbol::Letter(' '),
            ("@_TAB_@", ..) => Symbol::Letter('\t'),
            ("@_COLON_@", ..) => Symbol::Letter(':'),
            (_, None, _) => return Err((field, "expected a symbol, or `@0@` for none".to_owned())),
            (_, Some(letter), None) => Symbol::Letter(letter),
            _ if field.contains("@_") => {
                self.builder.named(&field.replace("@_SPACE_@", " ").replace("@_COLON_@", ":"), self.span(field))
            }
            _ => self.builder.named(field, self.span(field)),
        })
    }
}

fn read_weight<'a>(field: Option<&&'a str>) -> Result<f32, Mistake<'a>> {
    let Some(&field) = field else { return Ok(0.0) };
    // lttoolbox follows the locale.
    let weight = field.trim().parse().or_else(|_| field.replace(',', ".").parse());
    weight.map_err(|_| (field, "expected a weight".to_owned()))
}
