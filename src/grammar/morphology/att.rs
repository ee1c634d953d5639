//! The AT&T text format, as foma, HFST, lttoolbox and OpenFst write it.
//!
//! The format does not say which state is the start, how the empty symbol is spelt, whether a fourth field is a symbol
//! or a weight, or which side has the forms. Each is worked out from the whole file, and a doubtful guess is a warning.

use rustc_hash::FxHashMap;

use super::builder::{ArcSymbol, Side, TransducerBuilder};
use super::transducer::{START, State};
use super::{Problems, Transducer};
use crate::limits::{Budget, Stop};
use crate::source::{Diagnostic, FileId, Span};

const LAYOUT: &str = "a line is `FROM TO SYMBOL SYMBOL [WEIGHT]` or `STATE [WEIGHT]`, with tabs between; \
                      `write att` in foma, `hfst-fst2txt` and `lt-print` write this";

/// In any letter case.
const EPSILONS: [&str; 8] = ["@0@", "@_EPSILON_SYMBOL_@", "@_EPSILON_@", "<eps>", "<epsilon>", "eps", "epsilon", "<>"];

fn is_epsilon(field: &str) -> bool {
    EPSILONS.iter().any(|spelling| field.eq_ignore_ascii_case(spelling))
}

fn split<'a>(line: &'a str, fields: &mut Vec<&'a str>) {
    fields.clear();
    if line.contains('\t') {
        fields.extend(line.trim_end_matches('\t').split('\t'));
    } else {
        fields.extend(line.split(' ').filter(|field| !field.is_empty()));
    }
}

/// What the tool that wrote a file leaves unsaid.
struct AttDialect {
    is_lttoolbox: bool,
    /// OpenFst starts at the state of the first line, and the others at state 0. `None` if the tool is not known.
    starts_at_first_line: Option<bool>,
    /// `ε` is a letter, and not the empty symbol.
    is_greek: bool,
    /// Each arc has one symbol, so a fourth field is its weight.
    is_acceptor: bool,
    /// `0` is the empty symbol, as nothing else is, and no other digit is a symbol.
    has_empty_zero: bool,
    /// The symbols are their numbers in a table that we lack.
    is_numeric: bool,
}

impl AttDialect {
    fn of(text: &str) -> Self {
        // lttoolbox ends a transition with a tab.
        let is_lttoolbox = text.lines().next().is_some_and(|line| line.ends_with('\t'));
        let is_hfst = text.contains("@0@") || text.contains("_SYMBOL_@");
        let has_greek = || text.contains(|letter| letter != 'ε' && ('α'..='ω').contains(&letter));
        let (mut may_be_acceptor, mut shows_acceptor) = (true, false);
        let (mut has_epsilon, mut has_lone_zero, mut has_digits) = (false, false, false);
        let (mut all_numbers, mut has_long_number, mut fields) = (true, false, Vec::new());
        let is_number = |field: &str| field.bytes().all(|byte| byte.is_ascii_digit());
        // lttoolbox and HFST leave none of this open, and their files are the large ones.
        for line in text.lines().take_while(|_| !is_lttoolbox && !is_hfst) {
            split(line, &mut fields);
            match fields[..] {
                [_, _, _] => shows_acceptor = true,
                [_, _, _, last] if last.parse::<f32>().is_ok() => shows_acceptor |= last.contains('.'),
                [_, _, _, _, ..] => may_be_acceptor = false,
                _ => continue,
            }
            let symbols = &fields[2..fields.len().min(4)];
            has_lone_zero |= matches!(symbols, [left, right] if (*left == "0") != (*right == "0"));
            for &symbol in symbols {
                has_epsilon |= is_epsilon(symbol) || symbol == "ε";
                has_digits |= symbol != "0" && is_number(symbol);
                all_numbers &= is_number(symbol);
                has_long_number |= symbol.len() > 1;
            }
        }
        let is_acceptor = may_be_acceptor && shows_acceptor;
        AttDialect {
            is_lttoolbox,
            starts_at_first_line: if is_lttoolbox || is_hfst { Some(false) } else { has_epsilon.then_some(true) },
            is_greek: is_hfst || text.contains("<eps>") || !is_lttoolbox && has_greek(),
            is_acceptor,
            has_empty_zero: has_lone_zero && !has_digits && !has_epsilon && !is_acceptor,
            is_numeric: all_numbers && has_long_number,
        }
    }
}

struct AttReader<'a> {
    file: FileId,
    text: &'a str,
    dialect: AttDialect,
    builder: TransducerBuilder,
    /// Those of the current transducer of the file, by their numbers there.
    states: FxHashMap<u64, State>,
    /// The first of them that the file names.
    first: Option<State>,
}

/// Several transducers in a file, with `--` between them, are read as their union.
pub(crate) fn read_att(
    file: FileId,
    text: &str,
    surface: Option<Side>,
    problems: &mut Problems,
    budget: &mut Budget,
) -> Result<Transducer, Stop> {
    let (builder, states, first) = Default::default();
    let mut reader = AttReader { file, text, dialect: AttDialect::of(text), builder, states, first };
    let mut fields = Vec::new();
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        budget.spend(16 + line.len())?;
        if line.trim() == "--" {
            reader.end_transducer();
            continue;
        }
        split(line, &mut fields);
        if let Err((culprit, error)) = reader.line(line, &fields) {
            problems.add(reader.span(culprit), Diagnostic::error(error).help(LAYOUT.to_owned()));
            if problems.is_full() {
                break;
            }
        }
    }
    reader.end_transducer();

    let mut warn =
        |message: String, help: String| problems.add(Span::new(file, 0, 0), Diagnostic::warning(message).help(help));
    if reader.dialect.is_numeric {
        let help = "print it with its tables: `fstprint --isymbols=FILE --osymbols=FILE`";
        warn("every symbol here is a number, and is read as its digits".to_owned(), help.to_owned());
    } else if reader.dialect.has_empty_zero {
        warn("`0` is taken for the empty symbol".to_owned(), "write `@0@` for that, and `0` is the digit".to_owned());
    }
    let (likely, is_sure) = reader.builder.likely_surface();
    let side = surface.or(likely).unwrap_or(if reader.dialect.is_lttoolbox { Side::Left } else { Side::Right });
    let transducer = Transducer { surface: Some(side), ..reader.builder.finish(side, budget)? };
    if surface.is_none()
        && !is_sure
        && let Some(form) = transducer.example_form()
    {
        let other = if side == Side::Left { Side::Right } else { Side::Left };
        warn(
            format!("the forms are guessed to be on the {} side, which has `{form}`", side.name()),
            format!("`set surface {}` confirms that, and `set surface {}` corrects it", side.name(), other.name()),
        );
    }
    Ok(transducer)
}

/// The field that is wrong, and how.
type FieldError<'a> = (&'a str, String);

impl<'a> AttReader<'a> {
    fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        Span::new(self.file, start, start + part.len())
    }

    fn end_transducer(&mut self) {
        let (Some(first), zero) = (self.first.take(), self.states.get(&0).copied()) else { return };
        // From an unknown tool, state 0 is the start only if the first line's state lies behind it.
        let is_start = |&zero: &State| match self.dialect.starts_at_first_line {
            Some(at_first_line) => !at_first_line,
            None => zero != first && self.builder.connects(zero, first) && !self.builder.connects(first, zero),
        };
        let start = zero.filter(is_start).unwrap_or(first);
        self.builder.arc(START, [ArcSymbol::Epsilon; 2], start, 0.0);
        self.states.clear();
    }

    /// An infinite weight is how OpenFst says that a state is not final, or an arc not there.
    fn line(&mut self, line: &'a str, fields: &[&'a str]) -> Result<(), FieldError<'a>> {
        let (from, to, pair, weight) = match *fields {
            [state] | [state, _] => {
                let (state, weight) = (self.state(state)?, read_weight(fields.get(1))?);
                if weight < f32::INFINITY {
                    self.builder.accept(state, weight);
                }
                return Ok(());
            }
            [from, to, both] => (from, to, [both, both], None),
            [from, to, both, _] if self.dialect.is_acceptor => (from, to, [both, both], fields.get(3)),
            [from, to, left, right] | [from, to, left, right, _] => (from, to, [left, right], fields.get(4)),
            _ => return Err((line, format!("expected at most 5 fields, found {}", fields.len()))),
        };
        let (from, to) = (self.state(from)?, self.state(to)?);
        let (pair, weight) = ([self.symbol(pair[0])?, self.symbol(pair[1])?], read_weight(weight)?);
        if weight < f32::INFINITY {
            self.builder.arc(from, pair, to, weight);
        }
        Ok(())
    }

    fn state(&mut self, field: &'a str) -> Result<State, FieldError<'a>> {
        let number = field.trim().parse().map_err(|_| (field, "expected the number of a state".to_owned()))?;
        let state = *self.states.entry(number).or_insert_with(|| self.builder.state());
        self.first.get_or_insert(state);
        Ok(state)
    }

    fn symbol(&mut self, field: &'a str) -> Result<ArcSymbol, FieldError<'a>> {
        let mut letters = field.chars();
        Ok(match (field, letters.next(), letters.next()) {
            ("ε" | "ϵ", ..) if !self.dialect.is_greek => ArcSymbol::Epsilon,
            ("0", ..) if self.dialect.has_empty_zero => ArcSymbol::Epsilon,
            (_, None, _) => return Err((field, "expected a symbol, or `@0@` for none".to_owned())),
            (_, Some(letter), None) => ArcSymbol::Letter(letter),
            _ if is_epsilon(field) => ArcSymbol::Epsilon,
            ("@_IDENTITY_SYMBOL_@", ..) => ArcSymbol::Identity,
            ("@_UNKNOWN_SYMBOL_@", ..) => ArcSymbol::Unknown,
            ("@_SPACE_@" | "<space>" | "<SPACE>", ..) => ArcSymbol::Letter(' '),
            ("@_TAB_@", ..) => ArcSymbol::Letter('\t'),
            ("@_COLON_@", ..) => ArcSymbol::Letter(':'),
            _ if field.contains("@_") => {
                self.builder.named(&field.replace("@_SPACE_@", " ").replace("@_COLON_@", ":"), self.span(field))
            }
            _ => self.builder.named(field, self.span(field)),
        })
    }
}

fn read_weight<'a>(field: Option<&&'a str>) -> Result<f32, FieldError<'a>> {
    let Some(&field) = field else { return Ok(0.0) };
    // lttoolbox follows the locale.
    let weight = field.trim().parse().or_else(|_| field.replace(',', ".").parse());
    weight.ok().filter(|weight: &f32| !weight.is_nan()).ok_or_else(|| (field, "expected a weight".to_owned()))
}
