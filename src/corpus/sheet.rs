//! A corpus saved from a spreadsheet: a header row, and then a count and a sentence in each row.

const COUNT_NAMES: [&str; 7] = ["count", "parses", "expected", "trees", "n", "number", "analyses"];
const SENTENCE_NAMES: [&str; 6] = ["sentence", "words", "text", "string", "input", "example"];

#[derive(Clone, Copy)]
pub(super) struct Sheet {
    separator: char,
    count: usize,
    sentence: usize,
}

/// Cells may be in double quotes, inside which a quote is doubled.
fn cells(row: &str, separator: char) -> Vec<String> {
    let (mut cells, mut cell, mut is_quoted) = (Vec::new(), String::new(), false);
    let mut characters = row.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' if is_quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' if is_quoted || cell.trim().is_empty() => is_quoted = !is_quoted,
            _ if character == separator && !is_quoted => cells.push(std::mem::take(&mut cell)),
            _ => cell.push(character),
        }
    }
    cells.push(cell);
    cells
}

impl Sheet {
    /// The layout, if this row is a header that names a column of counts and one of sentences.
    pub fn of_header(row: &str) -> Option<Self> {
        ['\t', ';', ','].into_iter().find_map(|separator| {
            let titles = cells(&row.to_lowercase(), separator);
            let is_named = |title: &str, names: &[&str]| {
                let words = title.split(|next: char| !next.is_alphabetic());
                words.clone().count() <= 4
                    && words
                        .into_iter()
                        .any(|word| names.contains(&word) || names.contains(&word.trim_end_matches('s')))
            };
            let sentence = titles.iter().position(|title| is_named(title, &SENTENCE_NAMES))?;
            let count =
                (0..titles.len()).find(|&column| column != sentence && is_named(&titles[column], &COUNT_NAMES))?;
            Some(Sheet { separator, count, sentence })
        })
    }

    /// The count and the sentence of a row, either of which may be empty.
    pub fn read(self, row: &str) -> (String, String) {
        let mut cells = cells(row, self.separator);
        [self.count, self.sentence]
            .map(|column| cells.get_mut(column).map(|cell| cell.trim().to_owned()).unwrap_or_default())
            .into()
    }
}
