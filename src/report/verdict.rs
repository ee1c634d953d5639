//! The result of parsing a sentence.

use super::shown::Shown;
use super::{Column, Record, Style, Table, Text, counted, probability};
use crate::annotation::Analysis;
use crate::corpus::Verdict;
use crate::forest::{Count, Tree};
use crate::fs::{Fs, Writer};
use crate::grammar::{Grammar, Leniency};
use crate::source::did_you_mean;

/// The width that the meanings of a corpus are laid out for.
const CORPUS_COLUMNS: usize = 100;

pub(crate) fn json(grammar: &Grammar, verdict: &Verdict) -> Record {
    let record = Record::new("rec")
        .field("words", &verdict.words)
        .count("parses", verdict.parses.as_ref().ok())
        .field("categories", verdict.categories.as_ref().map(Vec::len))
        .field("unknown", &verdict.unknown)
        .count("expected", verdict.expected.as_ref())
        .field("ok", verdict.is_ok());
    let record = if verdict.must_parse { record.field("grammatical", true) } else { record };
    let record = match grammar.extensions.probabilities {
        Some(_) => probability::with_likelihood(record, verdict.likelihood),
        None => record,
    };
    let record = match &verdict.readings {
        Some(readings) => super::ranking::with_readings(record, grammar, readings),
        None => record,
    };
    let feature = grammar.conventions.meaning_features.iter().find_map(|feature| grammar.symbols.get(feature));
    let (Some(feature), Some(categories)) = (feature, &verdict.categories) else { return record };
    let meaning = |fs: &Fs| {
        Some(Writer::new(&grammar.symbols).write(&|value| fs.node(value), fs.follow(fs.root(0), &[feature])?))
    };
    record.field("semantics", categories.iter().map(meaning).collect::<Vec<_>>())
}

/// In a few words: "2 parses", or "no parse, but 1 expected (unknown: wug)".
pub(crate) fn summary(verdict: &Verdict) -> String {
    let found = match &verdict.parses {
        Err(_) => return "stopped at a limit".to_owned(),
        Ok(parses) if verdict.is_not_realised => return trees(parses) + ", but it does not come back from its meaning",
        Ok(parses) if parses.is_zero() => "no parse".to_owned(),
        Ok(parses) => trees(parses),
    };
    let missed = expectation(verdict).filter(|_| !verdict.is_ok()).map(|count| format!(", but {count} expected"));
    let unknown = (!verdict.unknown.is_empty()).then(|| format!(" (unknown: {})", verdict.unknown.join(" ")));
    [found].into_iter().chain(missed).chain(unknown).collect()
}

fn expectation(verdict: &Verdict) -> Option<String> {
    if verdict.must_parse { Some("some".to_owned()) } else { verdict.expected.as_ref().map(Count::to_string) }
}

pub(crate) fn trees(parses: &Count) -> String {
    if *parses == Count::Infinite { "infinitely many parses".to_owned() } else { counted(parses, "parse", "parses") }
}

/// The words with the positions that `edge` and `tree` take.
pub(crate) fn string(words: &[String], columns: usize) -> Text {
    let mut text = Text::of_line(Style::Heading, "STRING:");
    text.push(Style::Faint, "0");
    for (end, word) in (1..).zip(words) {
        let position = format!(" {end}");
        if text.column() + 1 + super::text::width(word) + position.len() > columns && end > 1 {
            text.end_line();
        }
        text.push(Style::Plain, if text.column() > 0 { " " } else { "" })
            .push(Style::Word, word)
            .push(Style::Faint, position);
    }
    text.end_line().end_line();
    text
}

/// For a word that is known only in another letter case, or without its punctuation.
pub(super) fn leniency_advice(grammar: &Grammar, word: &str) -> Option<String> {
    let settings = [
        (true, false, "`set case fold`"),
        (false, true, "`set tokens punctuation`"),
        (true, true, "`set case fold` and `set tokens punctuation`"),
    ];
    settings.into_iter().find_map(|(folds_case, splits_punctuation, commands)| {
        let forms =
            grammar.found_as(word, Leniency { folds_case, splits_punctuation }).filter(|forms| !forms.is_empty())?;
        Some(format!("known only as `{}`: see {commands}", forms.join(" ")))
    })
}

pub(crate) fn unknown_words(grammar: &Grammar, unknown: &[String]) -> Text {
    let mut text = Text::default();
    for word in unknown {
        // With morphology the lexicon has stems, which are no advice for a form.
        let advice = crate::report::grammar::analyses::obstacle(grammar, &grammar.analyses_or_none(word))
            .map(|obstacle| format!("it {obstacle}"))
            .or_else(|| leniency_advice(grammar, word))
            .or_else(|| {
                did_you_mean(word, grammar.lexicon.spellings()).filter(|_| grammar.extensions.morphology.is_none())
            })
            .map(|advice| format!("; {advice}"));
        text.push(Style::Bad, "unknown word ").push(Style::Word, word).line(Style::Plain, advice.unwrap_or_default());
    }
    text
}

/// The first `most` spanning categories, and the number of parses.
pub(crate) fn categories(grammar: &Grammar, verdict: &Verdict, most: usize) -> Text {
    if verdict.readings.as_ref().is_some_and(|readings| !readings.is_empty()) {
        return readings(grammar, &[], verdict, CORPUS_COLUMNS);
    }
    let mut text = Text::default();
    let categories = verdict.categories.as_deref().unwrap_or_default();
    for category in categories.iter().take(most) {
        Shown::of(grammar, category, 1).write(text.line(Style::Heading, "CATEGORY:"));
        text.end_line();
    }
    text.append(&unknown_words(grammar, &verdict.unknown));
    let parses = match &verdict.parses {
        Err(_) => return text,
        Ok(parses) if parses.is_zero() => {
            text.line(Style::Bad, "no parse");
            return text;
        }
        Ok(parses) => trees(parses),
    };
    text.push(Style::Good, parses)
        .push(Style::Plain, format!(", {}", counted(categories.len(), "category", "categories")));
    text.line(Style::Faint, if categories.len() > most { format!(" ({most} shown)") } else { String::new() });
    text
}

/// The first c-structures with their f-structures, and how many there are.
pub(crate) fn analyses(grammar: &Grammar, analyses: &[Analysis], verdict: &Verdict, columns: usize) -> Text {
    let mut text = Text::default();
    for analysis in analyses {
        text.append(&super::annotation::parses::text(analysis, &grammar.preferences.lens, columns)).end_line();
    }
    with_summary(text, verdict, analyses.len())
}

/// Each reading's tree, if it is given, and its meaning.
pub(crate) fn readings(grammar: &Grammar, trees: &[Tree], verdict: &Verdict, columns: usize) -> Text {
    let readings = verdict.readings.as_deref().unwrap_or_default();
    let text = super::ranking::readings(grammar, (trees, readings), &verdict.words, columns);
    with_summary(text, verdict, readings.len())
}

fn with_summary(mut text: Text, verdict: &Verdict, shown: usize) -> Text {
    let is_all = verdict.parses.as_ref().is_ok_and(|parses| parses.to_string() == shown.to_string());
    let note = match verdict.parses {
        Err(_) => format!(" (the best {shown} shown; `best --top N` shows more)"),
        Ok(_) if is_all => String::new(),
        Ok(_) => format!(" ({shown} shown; `tree N` shows any one)"),
    };
    text.push(Style::Good, summary(verdict)).line(Style::Faint, note);
    text
}

pub(crate) fn table(with_categories: bool, with_probabilities: bool) -> Table {
    let counts = ["line", "parses"].into_iter().chain(with_categories.then_some("categories")).chain(["expected"]);
    let counts = counts.chain(["best", "total"].into_iter().filter(|_| with_probabilities));
    Table::new(counts.map(Column::number).chain([Column::text(""), Column::text("sentence")]))
}

pub(crate) fn add_row(
    table: &mut Table,
    line: usize,
    verdict: &Verdict,
    with_categories: bool,
    with_probabilities: bool,
) {
    let (style, mark) = match (&verdict.parses, expectation(verdict)) {
        (Err(_), _) => (Style::Bad, "LIMIT"),
        _ if !verdict.is_ok() => (Style::Bad, "FAIL"),
        (_, Some(_)) => (Style::Plain, "ok"),
        (_, None) => (Style::Plain, ""),
    };
    let unknown =
        if verdict.unknown.is_empty() { String::new() } else { format!("  (unknown: {})", verdict.unknown.join(" ")) };
    let mut cells = vec![line.to_string(), verdict.parses.as_ref().map(Count::to_string).unwrap_or_default()];
    cells.extend(
        with_categories
            .then(|| verdict.categories.as_ref().map(|categories| categories.len().to_string()).unwrap_or_default()),
    );
    cells.push(expectation(verdict).unwrap_or_default());
    if with_probabilities {
        let logarithms = verdict.likelihood.map(|likelihood| [likelihood.best, likelihood.total]);
        cells.extend(logarithms.map(|logarithms| logarithms.map(probability::text)).unwrap_or_default());
    }
    cells.extend([mark.to_owned(), verdict.words.join(" ") + &unknown]);
    table.add(style, cells);
}
