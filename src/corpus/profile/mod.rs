//! [incr tsdb()] profiles: a folder of tables, whose columns its `relations` file names.
//!
//! A skeleton has only items. A profile also has the number of readings of each, and their meanings.

mod treebank;
mod write;

use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

pub(crate) use treebank::TreebankedItem;
pub(crate) use write::{Recording, edited_table, is_ours};

use super::line::split;
use super::{Analysis, Baseline, Case};
use crate::forest::Count;
use crate::limits::{Limit, Limits};
use crate::semantics::Mrs;
use crate::source::{Diagnostic, Location};

/// The tables in their order, each with its columns and whether those hold numbers.
#[derive(Clone, Debug, Default)]
struct Schema(Vec<(String, Vec<(String, bool)>)>);

impl Schema {
    fn read(text: &str) -> Self {
        let mut schema = Schema::default();
        for line in text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()) {
            match (line.strip_suffix(':'), line.split_whitespace().next(), schema.0.last_mut()) {
                (Some(table), ..) => schema.0.push((table.to_owned(), Vec::new())),
                (_, Some(column), Some((_, columns))) => columns.push((column.to_owned(), line.contains(":integer"))),
                _ => {}
            }
        }
        schema
    }

    fn columns(&self, table: &str) -> &[(String, bool)] {
        self.0.iter().find(|(name, _)| name == table).map_or(&[], |(_, columns)| columns)
    }
}

#[derive(Debug)]
pub(crate) struct Profile {
    folder: PathBuf,
    relations: String,
    schema: Schema,
    limits: Limits,
}

/// Some cells of one line of a table.
struct ProfileRow<const N: usize> {
    line: usize,
    cells: [String; N],
}

/// The file that holds a table: the newer, if it is there both plain and gzipped.
fn file_of(folder: &Path, table: &str) -> Option<PathBuf> {
    let files = [format!("{table}.gz"), table.to_owned()].map(|name| folder.join(name));
    let dated = files
        .into_iter()
        .filter(|file| file.is_file())
        .map(|file| (file.metadata().and_then(|about| about.modified()).ok(), file));
    dated.max_by_key(|(modified, _)| *modified).map(|(_, file)| file)
}

/// A table that has no file is empty.
fn text_of(folder: &Path, table: &str, limits: &Limits) -> Result<String, Diagnostic> {
    let Some(path) = file_of(folder, table) else { return Ok(String::new()) };
    let (file, _) = crate::source::open(&path)?;
    let reader: Box<dyn Read> = match path.extension() {
        Some(extension) if extension == "gz" => Box::new(flate2::read::MultiGzDecoder::new(file)),
        _ => Box::new(file),
    };
    let mut bytes = Vec::new();
    let read = reader.take(limits.get(Limit::FileSize) as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Diagnostic::io("read", &path, &error))?;
    limits.check(Limit::FileSize, bytes.len()).map_err(|stop| stop.blame(&format!("reading {}", path.display())))?;
    let text = String::from_utf8(bytes).map_err(|error| {
        let before = String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]).into_owned();
        let (number, line) = (1..).zip(before.split('\n')).last().unwrap_or((1, ""));
        let place = Location::in_line(path.display().to_string(), number, line, line.len()..line.len());
        Diagnostic::error("a profile must be UTF-8, and this is not").at(place)
    })?;
    Ok(text.strip_prefix('\u{feff}').unwrap_or(&text).to_owned())
}

fn unescaped(cell: &str) -> String {
    crate::source::nfc(cell)
        .split(r"\\")
        .map(|part| part.replace(r"\s", "@").replace(r"\n", "\n"))
        .collect::<Vec<_>>()
        .join(r"\")
}

impl Profile {
    pub fn open(folder: &Path, limits: Limits) -> Result<Self, Diagnostic> {
        if file_of(folder, "relations").is_none() || file_of(folder, "item").is_none() {
            let error = format!("{} is a folder, but no [incr tsdb()] profile", folder.display());
            return Err(Diagnostic::error(error).help("a profile has the files `relations` and `item`".to_owned()));
        }
        let relations = text_of(folder, "relations", &limits)?;
        Ok(Profile { folder: folder.to_owned(), schema: Schema::read(&relations), relations, limits })
    }

    pub fn file(&self, table: &str) -> PathBuf {
        file_of(&self.folder, table).unwrap_or_else(|| self.folder.join(table))
    }

    fn error(&self, table: &str, (line, text): (usize, &str), message: String) -> Diagnostic {
        Diagnostic::error(message).at(Location::in_line(
            self.file(table).display().to_string(),
            line,
            text,
            0..text.len(),
        ))
    }

    fn rows<const N: usize>(&self, table: &str, wanted: [&str; N]) -> Result<Vec<ProfileRow<N>>, Diagnostic> {
        let (text, columns) = (text_of(&self.folder, table, &self.limits)?, self.schema.columns(table));
        let mut rows = Vec::new();
        let places = wanted.map(|wanted| columns.iter().position(|(name, _)| name == wanted));
        for (line, row) in (1..).zip(text.lines()).filter(|(_, row)| !row.trim().is_empty()) {
            if let Some(missing) = places.iter().position(Option::is_none) {
                let message = format!("`relations` gives the table `{table}` no column `{}`", wanted[missing]);
                return Err(self.error(table, (line, row), message));
            }
            let cells: Vec<&str> = row.split('@').collect();
            if cells.len() != columns.len() {
                let message = format!("this row has {} fields, and `relations` names {}", cells.len(), columns.len());
                return Err(self
                    .error(table, (line, row), message)
                    .help(r"an `@` in a field is written `\s`".to_owned()));
            }
            rows.push(ProfileRow { line, cells: places.map(|place| unescaped(cells[place.unwrap_or_default()])) });
        }
        Ok(rows)
    }

    /// By item: the number of its last parse, and its readings. An item whose parse ended in an error has none.
    fn parses(&self) -> Result<FxHashMap<String, (String, Count)>, Diagnostic> {
        let mut parses = FxHashMap::default();
        for ProfileRow { line, cells: [item, parse, readings] } in
            self.rows("parse", ["i-id", "parse-id", "readings"])?
        {
            match readings.parse() {
                Ok(count) => _ = parses.insert(item, (parse, Count::Finite(count))),
                Err(_) if readings.is_empty() || readings == "-1" => {}
                Err(_) => {
                    return Err(self.error("parse", (line, &readings), "this is no number of readings".to_owned()));
                }
            }
        }
        Ok(parses)
    }

    /// An item expects the readings that the profile has for it, and otherwise what its judgement says.
    pub fn cases(&self) -> Result<Vec<Case>, Diagnostic> {
        let parses = self.parses()?;
        let case = |ProfileRow { line, cells: [item, input, judgement] }: ProfileRow<3>| {
            let counted = parses.get(&item).map(|(_, readings)| readings.clone());
            let must_parse = counted.is_none() && judgement == "1";
            let expected = counted.or_else(|| (judgement == "0").then(Count::zero));
            Case { words: split(&input), expected, must_parse, line, offset: 0 }
        };
        Ok(self.rows("item", ["i-id", "i-input", "i-wf"])?.into_iter().map(case).collect())
    }

    pub fn baseline(&self) -> Result<Baseline, Diagnostic> {
        let (parses, mut baseline) = (self.parses()?, Baseline::default());
        if parses.is_empty() {
            return Err(Diagnostic::error(format!("{} has no results, so it is no baseline", self.folder.display())));
        }
        let mut meanings: FxHashMap<String, Vec<String>> = FxHashMap::default();
        for ProfileRow { line, cells: [parse, written] } in self.rows("result", ["parse-id", "mrs"])? {
            match Mrs::read(&written).is_ok() {
                true => meanings.entry(parse).or_default().push(written),
                false if written.trim().is_empty() => {}
                false => return Err(self.error("result", (line, &written), "this MRS is not SimpleMRS".to_owned())),
            }
        }
        for ProfileRow { line, cells: [item, input] } in self.rows("item", ["i-id", "i-input"])? {
            let analysis = parses.get(&item).map(|(parse, readings)| Analysis {
                parses: readings.clone(),
                structure: None,
                meanings: meanings.remove(parse).unwrap_or_default(),
            });
            baseline.add(&split(&input), line, analysis);
        }
        for item in self.treebank()? {
            baseline.chosen.entry(item.words).or_default().extend(item.chosen);
        }
        Ok(baseline)
    }
}
