//! A table of lemma, form and tags, as UniMorph publishes and spreadsheets save.

use rustc_hash::FxHashMap;

use super::builder::{ArcSymbol, Side, TransducerBuilder};
use super::transducer::START;
use super::{Problems, Transducer};
use crate::limits::{Budget, Stop};
use crate::source::{Diagnostic, FileId, Span};

/// What a header may call the lemma, the form and the tags.
const HEADINGS: [&[&str]; 3] = [
    &["lemma", "stem", "lexeme", "root"],
    &["form", "word", "surface", "wordform", "inflected", "inflection"],
    &["tags", "tag", "features", "feats", "msd", "analysis"],
];

fn rows(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim().is_empty() && (!line.starts_with('#') || line.contains('\t')))
}

/// Without the quotes round it, if it has any.
fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}

/// Other columns, such as a segmentation, are passed over.
fn cells(row: &str, columns: [usize; 3]) -> Option<[&str; 3]> {
    let cells = columns.map(|column| row.split('\t').nth(column).map_or("", unquoted));
    (!cells.contains(&"")).then_some(cells)
}

/// The columns of the lemma, the form and the tags, and the rows after the header if there is one.
fn body(text: &str) -> ([usize; 3], impl Iterator<Item = &str>) {
    let first = rows(text).next().unwrap_or_default().to_lowercase();
    let named = HEADINGS.map(|names| first.split('\t').position(|cell| names.contains(&unquoted(cell))));
    let (columns, header_rows) = match named {
        [Some(lemma), Some(form), Some(tags)] => ([lemma, form, tags], 1),
        _ => ([0, 1, 2], 0),
    };
    (columns, rows(text).skip(header_rows))
}

/// Whether the first rows look like `sing sang V;PST`.
pub(crate) fn is_table(text: &str) -> bool {
    let are_tags = |tags: &str| !tags.contains([' ', '\'', '"']) && !tags.ends_with([';', '.']);
    let (columns, rows) = body(text);
    let first: Vec<_> = rows.take(5).map(|row| cells(row, columns)).collect();
    first.iter().all(|row| row.is_some_and(|[.., tags]| are_tags(tags)))
        && first.iter().flatten().any(|[.., tags]| tags.contains(';'))
}

pub(crate) fn read_table(
    file: FileId,
    text: &str,
    problems: &mut Problems,
    budget: &mut Budget,
) -> Result<Transducer, Stop> {
    let span = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        Span::new(file, start, start + part.len())
    };
    // A spreadsheet doubles a quote inside quotes.
    let letters = |text: &str| text.replace("\"\"", "\"").chars().map(ArcSymbol::Letter).collect::<Vec<_>>();
    let mut builder = TransducerBuilder::default();
    builder.names_are_tags = true;
    let end = builder.state();
    builder.accept(end, 0.0);
    // Many words end alike, and share the path for that.
    let mut endings = FxHashMap::default();
    let (columns, rows) = body(text);
    for row in rows {
        budget.spend(16 * row.len())?;
        let Some([lemma, form, tags]) = cells(row, columns) else {
            let error = Diagnostic::error("expected a lemma, a form and tags, with tabs between");
            problems.add(span(row), error.help("the tags have `;` between them, as in `V;PST`".to_owned()));
            if problems.is_full() {
                break;
            }
            continue;
        };
        let common = lemma.chars().zip(form.chars()).take_while(|(left, right)| left == right);
        let shared: usize = common.take_while(|&(letter, _)| letter != '"').map(|(letter, _)| letter.len_utf8()).sum();
        let (lemma_end, form_end) = (&lemma[shared..], &form[shared..]);
        let ending = *endings.entry((lemma_end, form_end, tags)).or_insert_with(|| {
            let mut analysis = letters(lemma_end);
            for tag in tags.split(';').map(str::trim).filter(|tag| !tag.is_empty()) {
                analysis.push(builder.named(tag, span(tag)));
            }
            let ending = builder.state();
            builder.path(ending, [&analysis, &letters(form_end)], end, 0.0);
            ending
        });
        let mut stem = letters(&lemma[..shared]);
        stem.push(ArcSymbol::Epsilon);
        builder.path(START, [&stem, &stem], ending, 0.0);
    }
    builder.finish(Side::Right, budget)
}
