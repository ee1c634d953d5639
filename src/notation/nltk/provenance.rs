//! Says where each value and each link of a production is written, by reading it again.

use rustc_hash::FxHashMap;

use super::category::{Categories, Dialect, Note};
use super::cursor::{ReadError, TextCursor};
use super::{PRINTED_HEADER, has_features};
use crate::fs::{Symbol, Symbols};
use crate::grammar::{Clause, Grammar, Site, Tracer};
use crate::limits::Limits;
use crate::source::Span;

pub(super) fn trace(tracer: &mut Tracer) {
    let Ok(categories) = read(tracer.grammar, tracer.clause) else { return };
    let mut variables: FxHashMap<&str, Site> = FxHashMap::default();
    for (root, (_, notes)) in categories.into_iter().enumerate() {
        for Note { path, at, link } in notes {
            let (site, span) = (Site::category(root).then(&path), Span::new(tracer.span.file, at.start, at.end));
            match link {
                Some(name) => {
                    let variable = variables.entry(name).or_insert_with(|| tracer.variable());
                    tracer.link(&site, variable, span);
                }
                None => tracer.whatever_is_at(&site, span),
            }
        }
    }
}

/// Where the mother and each daughter stand.
pub(super) fn layout(grammar: &Grammar, clause: Clause) -> Option<Vec<Span>> {
    Some(read(grammar, clause).ok()?.into_iter().map(|(span, _)| span).collect())
}

/// The text of the mother and of each daughter, with the notes on it.
fn read<'a>(grammar: &'a Grammar, clause: Clause) -> Result<Vec<(Span, Vec<Note<'a>>)>, ReadError> {
    let span = grammar.span_of(clause);
    let since =
        |start: usize, cursor: &TextCursor| Span::new(span.file, start, start + cursor.since(start).trim_end().len());
    let fs = match clause {
        Clause::Rule(rule) => &grammar.rule(rule).fs,
        Clause::Entry(entry) => grammar.lexicon.category(grammar.lexicon.entry(entry)),
    };
    let text = &grammar.sources.get(span.file).text;
    let dialect = Dialect {
        reads_features: !fs.is_atomic() && has_features(grammar.sources.get(span.file)),
        builds_maps: !fs.is_atomic(),
        has_slashes: fs.follow(fs.root(0), &[Symbol::SLASH]).is_some(),
        is_printed: text.trim_start().starts_with(PRINTED_HEADER),
        ..Dialect::default()
    };
    let (mut categories, mut symbols) =
        (Categories::new(dialect, Limits::highest()), Symbols::extending(&grammar.symbols));
    let mut notes_on = |cursor: &mut TextCursor<'a>| {
        let start = cursor.position();
        categories.notes = Some(Vec::new());
        categories.read(cursor, &mut symbols)?;
        Ok((since(start, cursor), categories.notes.take().unwrap_or_default()))
    };
    // The span runs from the mother to the end of the clause's own alternative, so that is the last.
    let mut cursor = TextCursor::new(&text[..span.end as usize]);
    cursor.jump_to(span.start as usize);
    cursor.reads_hash_as_tag = true;
    let mut found = vec![notes_on(&mut cursor)?];
    let Clause::Rule(rule) = clause else { return Ok(found) };
    cursor.skip_space();
    cursor.eat("->");
    let quote_is_tag = grammar.symbols.get("''").is_some() && !dialect.reads_features;
    while !cursor.at_statement_end() {
        match cursor.peek() {
            _ if cursor.eat("|") => found.truncate(1),
            Some(b'[') if !dialect.reads_features => {
                cursor.until(|next| next == ']');
                cursor.eat("]");
            }
            Some(b'\'' | b'"') if !(quote_is_tag && cursor.rest_of_line().starts_with("''")) => {
                let start = cursor.position();
                let word = if dialect.is_printed { cursor.string(false)?.into() } else { cursor.terminal()? };
                found.extend((!word.is_empty()).then(|| (since(start, &cursor), Vec::new())));
            }
            _ => found.push(notes_on(&mut cursor)?),
        }
    }
    debug_assert_eq!(found.len(), grammar.rule(rule).arity + 1);
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fs::Step;
    use crate::grammar::{EntryId, Grammar, RuleId};
    use crate::testing::grammar;

    fn site(grammar: &Grammar, root: usize, path: &[&str]) -> Site {
        let steps: Vec<Step> = path.iter().map(|name| Step::Feature(grammar.symbols.get(name).unwrap())).collect();
        Site::category(root).then(&steps)
    }

    /// The text of a span, and its column.
    fn place(grammar: &Grammar, span: Span) -> String {
        format!("{} {}", &grammar.sources.get(span.file).text[span.range()], grammar.sources.locate(span).column)
    }

    #[test]
    fn each_value_and_link_has_its_own_span() {
        let text = "S[N=?n] -> A[F=x] | 'w' A[F=x, G=[N=?n], +H] B[N=sg, L=(1)[K=3], R->(1)]/A\nA[F='x', T=(a, b), S=<owl>] -> 'a'";
        let grammar = grammar("fcfg", text);
        let value = |clause, root, path: &[&str]| {
            let provenance = grammar.provenance(clause);
            let trails = provenance.of_value(&site(&grammar, root, path));
            trails.iter().map(|trail| place(&grammar, trail.fact.spans[0])).collect::<Vec<_>>().join(", ")
        };
        let (first, second, entry) = (Clause::Rule(RuleId(0)), Clause::Rule(RuleId(1)), Clause::Entry(EntryId(0)));
        assert_eq!(
            [value(first, 1, &["F"]), value(second, 2, &["F"]), value(second, 2, &["H"])],
            ["x 16", "x 29", "+H 42"]
        );
        assert_eq!([value(second, 3, &["R", "K"]), value(second, 3, &["*slash*", "*type*"])], ["3 62", "A 74"]);
        assert_eq!(
            [value(entry, 0, &["F"]), value(entry, 0, &["T"]), value(entry, 0, &["S"])],
            ["'x' 5", "(a, b) 12", "<owl> 22"]
        );

        let provenance = grammar.provenance(second);
        let links = provenance.of_link(&site(&grammar, 0, &["N"]), &site(&grammar, 2, &["G", "N"])).unwrap();
        assert_eq!(links.iter().map(|link| place(&grammar, link.spans[0])).collect::<Vec<_>>(), ["?n 5", "?n 37"]);
        assert!(provenance.of_link(&site(&grammar, 0, &["N"]), &site(&grammar, 3, &["N"])).is_none());
    }
}
