//! A table of lemma, form and tags, as UniMorph publishes.

use rustc_hash::FxHashMap;

use super::builder::{Builder, Side, Symbol};
use super::transducer::START;
use super::{MOST_PROBLEMS, Problems, Transducer};
use crate::source::{Diagnostic, FileId, Span};

fn rows(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim().is_empty() && (!line.starts_with('#') || line.contains('\t')))
}

/// Further columns, such as a segmentation, are passed over.
fn cells(row: &str) -> Option<[&str; 3]> {
    let mut cells = row.split('\t').map(str::trim);
    Some([cells.next()?, cells.next()?, cells.next()?]).filter(|cells| !cells.contains(&""))
}

/// Whether the first rows look like `sing sang V;PST`.
pub(crate) fn is_table(text: &str) -> bool {
    let are_tags = |tags: &str| !tags.contains([' ', '\'', '"']) && !tags.ends_with([';', '.']);
    let first: Vec<_> = rows(text).take(5).map(cells).collect();
    first.iter().all(|row| row.is_some_and(|[.., tags]| are_tags(tags)))
        && first.iter().flatten().any(|[.., tags]| tags.contains(';'))
}

pub(crate) fn read_table(file: FileId, text: &str, problems: &mut Problems) -> Transducer {
    let span = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        Span::new(file, start, start + part.len())
    };
    let letters = |text: &str| text.chars().map(Symbol::Letter).collect::<Vec<_>>();
    let mut builder = Builder::default();
    let end = builder.state();
    builder.accept(end, 0.0);
    // Many words end alike, and share the path for that.
    let mut endings = FxHashMap::default();
    for row in rows(text) {
        let Some([lemma, form, tags]) = cells(row) else {
            let error = Diagnostic::error("expected a lemma, a form and tags, with tabs between");
            problems.push((span(row), error.help("the tags have `;` between them, as in `V;PST`".to_owned())));
            if problems.len() >= MOST_PROBLEMS {
                break;
            }
            continue;
        };
        let common = lemma.chars().zip(form.chars()).take_while(|(left, right)| left == right);
        let shared: usize = common.map(|(letter, _)| letter.len_utf8()).sum();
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
        stem.push(Symbol::Epsilon);
        builder.path(START, [&stem, &stem], ending, 0.0);
    }
    builder.finish(Side::Right)
}
