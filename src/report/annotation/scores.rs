//! The result of `evaluate`.

use serde_json::json;

use crate::annotation::{MEASURES, Score, Scores};
use crate::report::{Column, Record, Style, Table, Text, counted};

pub(crate) fn score_json(score: Score) -> serde_json::Value {
    let [precision, recall, f_score] = score.shares();
    json!({"gold": score.gold, "given": score.given, "right": score.right, "precision": precision, "recall": recall, "f": f_score})
}

pub(crate) fn json(scores: &Scores, skipped: usize) -> Record {
    let record = Record::new("evaluation").field("sentences", scores.sentences).field("skipped", skipped);
    MEASURES.iter().enumerate().fold(record, |record, (index, name)| {
        let mut total = score_json(scores.total(index));
        total["by"] = scores.measures[index].iter().map(|(kind, &score)| (kind.clone(), score_json(score))).collect();
        record.field(name, (!scores.measures[index].is_empty()).then_some(total))
    })
}

/// Each measure in all, and then for its `most` commonest labels or functions.
pub(crate) fn text(scores: &Scores, skipped: usize, most: usize, columns: usize) -> Text {
    let numbers = ["gold", "given", "right", "precision", "recall", "F"].map(Column::number);
    let mut table = Table::new([Column::text("")].into_iter().chain(numbers));
    let mut is_cut = false;
    for (index, name) in MEASURES.iter().enumerate().filter(|&(index, _)| !scores.measures[index].is_empty()) {
        let mut kinds: Vec<_> = scores.measures[index].iter().collect();
        kinds.sort_by_key(|(_, score)| std::cmp::Reverse(score.gold));
        is_cut |= kinds.len() > most;
        let rows = kinds.into_iter().take(most).map(|(kind, &score)| (Style::Plain, kind.clone(), score));
        for (style, title, score) in
            [(Style::Heading, name.to_uppercase(), scores.total(index))].into_iter().chain(rows)
        {
            let counts = [score.gold, score.given, score.right].map(|count| count.to_string());
            table.add(
                style,
                [title].into_iter().chain(counts).chain(score.shares().map(|share| format!("{:.1}", 100.0 * share))),
            );
        }
    }
    let mut text = table.draw(columns);
    text.push(Style::Plain, counted(scores.sentences, "sentence", "sentences"));
    text.push(Style::Plain, if skipped > 0 { format!(", and {skipped} too long") } else { String::new() });
    text.line(Style::Faint, if is_cut { "; `--all` lists the rarer labels and functions" } else { "" });
    text
}
