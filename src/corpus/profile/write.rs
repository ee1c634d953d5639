//! Writes a corpus run as a profile. One that came from a skeleton keeps that skeleton's items and schema.
//!
//! People go on to treebank in a profile and to correct its items. So the comment of the run has a checksum of each
//! table, by which a later run can tell that the profile is no longer ours to replace.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Profile, ProfileRow, Schema, file_of, text_of};
use crate::corpus::Verdict;
use crate::forest::Reading;
use crate::grammar::Grammar;
use crate::limits::Limits;
use crate::source::{Diagnostic, checksum};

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

/// The tables in which treebanking tools keep a person's choices.
const OF_A_TREEBANK: [&str; 3] = ["decision", "preference", "tree"];

/// How the comment of a run begins. `table=checksum` follows for each table that has rows.
const CHECKSUMS: &str = "checksums:";

const APPLICATION: &str = concat!("chartwright ", env!("CARGO_PKG_VERSION"));

/// Whether a file lies in a profile that we wrote.
pub(crate) fn is_ours(file: &Path) -> bool {
    std::fs::read_to_string(file.with_file_name("run")).is_ok_and(|run| run.contains("@chartwright "))
}

/// The file of a table that holds something which we did not write there. `new` are the files that are to replace
/// the profile, if they are known yet.
pub(crate) fn edited_table(folder: &Path, new: Option<&[(PathBuf, String)]>, limits: &Limits) -> Option<PathBuf> {
    let read = |table: &str| text_of(folder, table, limits).ok();
    let run = read("run").unwrap_or_default();
    let comment = run.split(['@', '\n']).find(|cell| cell.starts_with(CHECKSUMS));
    let schema = Schema::read(&read("relations").unwrap_or_default());
    let new_tables = || new.into_iter().flatten().filter_map(|(path, text)| Some((path.file_name()?.to_str()?, text)));
    let is_edited = |table: &str| {
        let Some(old) = read(table) else { return true };
        if old.trim().is_empty() || new_tables().any(|(name, text)| name == table && *text == old) {
            return false;
        }
        match comment {
            Some(comment) => {
                let old = if table == "run" { old.replacen(comment, "", 1) } else { old };
                !comment.split(' ').any(|noted| noted == format!("{table}={}", checksum(&old)))
            }
            // Without checksums, only the results of a run are known to be nobody's work.
            None if ["run", "parse", "result", "relations"].contains(&table) => false,
            None => new.is_some() || !OF_A_SKELETON.contains(&table),
        }
    };
    let declared = schema.0.iter().map(|(name, _)| name.as_str()).filter(|name| is_plain(name));
    let mut tables = OF_A_TREEBANK.into_iter().chain(declared).chain(new_tables().map(|(name, _)| name));
    file_of(folder, tables.find(|table| is_edited(table))?)
}

/// A schema is the user's text, and must not name a file outside the folder.
fn is_plain(table: &str) -> bool {
    !table.is_empty() && table.chars().all(|character| character.is_alphanumeric() || character == '-')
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
            numbers = Some(rows.map(|ProfileRow { line, cells: [number] }| (line, number)).collect());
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

    pub fn add(&mut self, line: usize, verdict: &Verdict, readings: &[Reading]) {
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
        for (result, Reading { mrs, derivation, .. }) in readings.iter().enumerate() {
            self.add_row(
                "result",
                &[
                    ("parse-id", &number),
                    ("result-id", &result.to_string()),
                    ("derivation", derivation),
                    ("mrs", &mrs.to_string()),
                ],
            );
        }
    }

    /// Every table gets a file, so that nothing of an earlier run is left.
    pub fn into_files(mut self, folder: &Path, grammar: &Grammar) -> Vec<(PathBuf, String)> {
        let [items, entries, rules] =
            [self.items, grammar.lexicon.entries().len(), grammar.rules.len()].map(|count| count.to_string());
        let mut run = vec![("run-id", "1"), ("application", APPLICATION)];
        run.extend([("items", &*items), ("lexicon", &entries), ("rules", &rules)]);
        self.add_row("run", &run);
        self.tables.insert("relations".to_owned(), std::mem::take(&mut self.relations));
        let declared = self.schema.0.iter().map(|(name, _)| name.clone()).filter(|name| is_plain(name));
        let names: Vec<String> = declared.chain(["relations".to_owned()]).collect();

        // The checksum of `run` is that of its row without the comment.
        let mut comment = CHECKSUMS.to_owned();
        for name in &names {
            if let Some(text) = self.tables.get(name).filter(|text| !text.is_empty()) {
                comment += &format!(" {name}={}", checksum(text));
            }
        }
        run.push(("run-comment", &comment));
        self.tables.remove("run");
        self.add_row("run", &run);
        names.iter().map(|name| (folder.join(name), self.tables.remove(name).unwrap_or_default())).collect()
    }
}
