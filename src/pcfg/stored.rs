//! Model files: a header, and then a JSON array a line for each symbol, rule and word.
//!
//! They hold counts, not probabilities, so that a later release can smooth them in a better way.

use serde_json::{Value, json};

use super::model::{Counts, Meaning, START};
use crate::source::{Diagnostic, Location, Source};
use crate::treebank::Label;

const FORMAT: &str = "chartwright model";
const VERSION: u64 = 1;

impl Counts {
    pub fn to_text(&self) -> String {
        let lines = self.meanings.len() + self.rules.len() + self.words.len();
        let header = json!({"format": FORMAT, "version": VERSION, "integrated": self.is_integrated, "trees": self.trees, "lines": lines});
        let symbols = self.meanings.iter().map(|meaning| match meaning {
            Some(Meaning { label, equations, class }) => {
                json!(["symbol", label.name, label.function_tags().collect::<Vec<_>>(), equations, class])
            }
            None => json!(["step"]),
        });
        let rules = self.rules.iter().map(|(rule, count)| json!(["rule", rule, count]));
        let words = self.words.iter().map(|(word, tag, count)| json!(["word", word, tag, count]));
        [header].into_iter().chain(symbols).chain(rules).chain(words).map(|line| format!("{line}\n")).collect()
    }

    /// `check` says what is wrong with a symbol's equations, if anything.
    pub fn read(source: &Source, check: impl Fn(&str) -> Result<(), String>) -> Result<Counts, Diagnostic> {
        let mut lines = (1..).zip(source.text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let at = |(number, line): (usize, &str), problem: String| {
            Diagnostic::error(problem).at(Location::in_line(source.name(), number, line, 0..line.len()))
        };
        let first = lines.next().unwrap_or((1, ""));
        let header: Value = serde_json::from_str(first.1.trim()).unwrap_or_default();
        if header["format"] != FORMAT {
            return Err(
                at(first, "this is not a model".to_owned()).help("`train --save FILE TREES` makes one".to_owned())
            );
        } else if header["version"] != VERSION {
            return Err(at(first, format!("this model is from a later chartwright; this one reads version {VERSION}")));
        }
        let (is_integrated, trees) = (header["integrated"] == true, header["trees"].as_u64().unwrap_or(0) as usize);
        let mut counts = Counts { is_integrated, trees, meanings: Vec::new(), rules: Vec::new(), words: Vec::new() };
        let mut read = 0;
        for line in lines {
            read += 1;
            counts.add(line.1.trim()).ok_or_else(|| at(line, "this line of the model is damaged".to_owned()))?;
            let equations = counts.meanings.last().and_then(Option::as_ref).filter(|_| counts.meanings.len() == read);
            equations.map_or(Ok(()), |meaning| check(&meaning.equations)).map_err(|problem| at(line, problem))?;
        }
        if header["lines"] != read || counts.words.is_empty() {
            return Err(at(
                first,
                format!("this model is not whole: it should have {} more lines, and has {read}", header["lines"]),
            ));
        }
        Ok(counts)
    }

    /// Symbols come first, so that every number can be checked as it is read.
    fn add(&mut self, line: &str) -> Option<()> {
        let Value::Array(parts) = serde_json::from_str(line).ok()? else { return None };
        let symbol = |number: &Value| {
            number.as_u64().map(|number| number as usize).filter(|&number| number < self.meanings.len())
        };
        let count = |number: &Value| number.as_u64().filter(|&count| count > 0);
        let is_tag = |symbol: usize| self.meanings[symbol].as_ref().is_some_and(|meaning| meaning.class.is_some());
        let has_only_symbols = self.rules.is_empty() && self.words.is_empty();
        match (parts.first()?.as_str()?, &parts[1..]) {
            ("step", []) if has_only_symbols => self.meanings.push(None),
            ("symbol", [name, Value::Array(tags), equations, class])
                if has_only_symbols && self.meanings.len() > START =>
            {
                let tags: String = tags.iter().filter_map(Value::as_str).map(|tag| format!("-{tag}")).collect();
                let label = Label { name: name.as_str()?.to_owned(), ..Label::read(&format!("X{tags}"), false) };
                let (equations, class) = (equations.as_str()?.to_owned(), class.as_str().map(str::to_owned));
                self.meanings.push(Some(Meaning { label, equations, class }));
            }
            ("rule", [Value::Array(rule), seen]) => {
                let rule: Vec<usize> = rule.iter().map(symbol).collect::<Option<_>>()?;
                // A tree has one root, so the start symbol has one daughter, which is a node.
                let is_rooted = rule.first() != Some(&START) || rule.len() == 2 && self.meanings[rule[1]].is_some();
                ((2..=3).contains(&rule.len()) && is_rooted && !is_tag(rule[0])).then_some(())?;
                self.rules.push((rule, count(seen)?));
            }
            ("word", [word, tag, seen]) => {
                self.words.push((word.as_str()?.to_owned(), symbol(tag).filter(|&tag| is_tag(tag))?, count(seen)?))
            }
            _ => return None,
        }
        Some(())
    }
}
