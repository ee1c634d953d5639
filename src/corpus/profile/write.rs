//! Writes a corpus run as a profile. One that came from a skeleton keeps that skeleton's items and schema.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Profile, Schema, text_of};
use crate::corpus::Verdict;
use crate::grammar::Grammar;
use crate::notation::Interpretation;
use crate::source::Diagnostic;

/// The tables that a run fills, as other tools expect them. `#` marks a number, `*` a number that is a key, and `~` a date.
const TABLES: [(&str, &str); 4] = [
    (
        "item",
        "*i-id i-origin i-register i-format #i-difficulty i-category i-input i-tokens i-gloss i-translation #i-wf #i-length i-comment i-author ~i-date",
    ),
    (
        "run",
        "*run-id run-comment platform #protocol tsdb application environment grammar #avms #sorts #templates #lexicon #lrules #rules user host os ~start ~end #items status",
    ),
    (
        "parse",
        "*parse-id *run-id *i-id #ninputs p-input #ntokens p-tokens #readings #first #total #tcpu #tgc #treal #words #l-stasks #p-ctasks #p-ftasks #p-etasks #p-stasks \
               #aedges #pedges #raedges #rpedges #tedges #eedges #ledges #sedges #redges #unifications #copies #conses #symbols #others #gcs #i-load #a-load ~date error comment",
    ),
    (
        "result",
        "*parse-id #result-id #time #r-ctasks #r-ftasks #r-etasks #r-stasks #size #r-aedges #r-pedges derivation surface tree mrs flags",
    ),
];

/// The tables that describe a test suite, and not a run over it.
const OF_A_SKELETON: [&str; 8] =
    ["item", "analysis", "phenomenon", "parameter", "set", "item-phenomenon", "item-set", "output"];

const APPLICATION: &str = concat!("chartwright ", env!("CARGO_PKG_VERSION"));

/// Whether a file lies in a profile that we wrote.
pub(crate) fn is_ours(file: &Path) -> bool {
    std::fs::read_to_string(file.with_file_name("run")).is_ok_and(|run| run.contains("@chartwright "))
}

/// A profile that is being filled.
pub(crate) struct Recording {
    relations: String,
    schema: Schema,
    tables: FxHashMap<String, String>,
    /// The numbers that a skeleton gives its items, by line.
    numbers: Option<FxHashMap<usize, String>>,
    items: usize,
}

fn declaration(table: &str, columns: &str) -> String {
    let column = |column: &str| match column.split_at(1) {
        ("*", name) => format!("  {name} :integer :key\n"),
        ("#", name) => format!("  {name} :integer\n"),
        ("~", name) => format!("  {name} :date\n"),
        _ => format!("  {column} :string\n"),
    };
    format!("{table}:\n{}\n", columns.split_whitespace().map(column).collect::<String>())
}

impl Recording {
    pub fn new(skeleton: Option<&Profile>) -> Result<Self, Diagnostic> {
        let (mut relations, mut tables, mut numbers) = (String::new(), FxHashMap::default(), None);
        if let Some(skeleton) = skeleton {
            relations = format!("{}\n\n", skeleton.relations.trim_end());
            for table in OF_A_SKELETON {
                tables.insert(table.to_owned(), text_of(&skeleton.folder, table, &skeleton.limits)?);
            }
            let rows = skeleton.rows("item", ["i-id"])?.into_iter();
            numbers = Some(rows.map(|super::Row { line, cells: [number] }| (line, number)).collect());
        }
        let declared = Schema::read(&relations);
        for (table, columns) in TABLES.into_iter().filter(|(table, _)| declared.columns(table).is_empty()) {
            relations += &declaration(table, columns);
        }
        Ok(Recording { schema: Schema::read(&relations), relations, tables, numbers, items: 0 })
    }

    fn add_row(&mut self, table: &str, given: &[(&str, &str)]) {
        let cell = |(column, is_number): &(String, bool)| match given.iter().find(|(name, _)| name == column) {
            Some((_, value)) => value.replace('\\', r"\\").replace('@', r"\s").replace('\n', r"\n"),
            None => if *is_number { "-1" } else { "" }.to_owned(),
        };
        let row: Vec<String> = self.schema.columns(table).iter().map(cell).collect();
        *self.tables.entry(table.to_owned()).or_default() += &(row.join("@") + "\n");
    }

    pub fn add(&mut self, line: usize, verdict: &Verdict, readings: &[Interpretation]) {
        self.items += 1;
        let number = self
            .numbers
            .as_ref()
            .and_then(|numbers| numbers.get(&line).cloned())
            .unwrap_or_else(|| self.items.to_string());
        if self.numbers.is_none() {
            let judgement = match &verdict.expected {
                Some(count) if count.is_zero() => "0",
                _ if verdict.has_expectation() => "1",
                _ => "2",
            };
            let (input, length) = (verdict.words.join(" "), verdict.words.len().to_string());
            self.add_row("item", &[("i-id", &number), ("i-input", &input), ("i-wf", judgement), ("i-length", &length)]);
        }
        let (count, error) = match &verdict.parses {
            Ok(crate::forest::Count::Infinite) => ("-1".to_owned(), "infinitely many readings".to_owned()),
            Ok(count) if verdict.unknown.is_empty() => (count.to_string(), String::new()),
            Ok(count) => (count.to_string(), format!("unknown: {}", verdict.unknown.join(" "))),
            Err(limit) => ("-1".to_owned(), limit.message.clone()),
        };
        self.add_row(
            "parse",
            &[("parse-id", &number), ("run-id", "1"), ("i-id", &number), ("readings", &count), ("error", &error)],
        );
        for (result, Interpretation { meaning, derivation, .. }) in readings.iter().enumerate() {
            self.add_row(
                "result",
                &[
                    ("parse-id", &number),
                    ("result-id", &result.to_string()),
                    ("derivation", derivation),
                    ("mrs", meaning),
                ],
            );
        }
    }

    /// Every table gets a file, so that nothing of an earlier run is left.
    pub fn into_files(mut self, folder: &Path, grammar: &Grammar) -> Vec<(PathBuf, String)> {
        let [items, entries, rules] =
            [self.items, grammar.lexicon.entries().len(), grammar.rules.len()].map(|count| count.to_string());
        self.add_row(
            "run",
            &[
                ("run-id", "1"),
                ("application", APPLICATION),
                ("items", &items),
                ("lexicon", &entries),
                ("rules", &rules),
            ],
        );
        // A schema is the user's text, and must not name a file outside the folder.
        let is_plain = |name: &&String| name.chars().all(|character| character.is_alphanumeric() || character == '-');
        let tables = self.schema.0.iter().map(|(name, _)| name).filter(|name| !name.is_empty()).filter(is_plain);
        let tables = tables.map(|name| (folder.join(name), self.tables.remove(name).unwrap_or_default()));
        tables.chain([(folder.join("relations"), self.relations)]).collect()
    }
}
