//! Reads the files of REPP, the tokeniser.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::config::{Config, beside};
use super::includes::{Includes, lines};
use crate::grammar::typed::pattern::Pattern;
use crate::grammar::typed::repp::{Replacement, Repp, ReppRule};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Span};

/// The numbered groups of a module that is being read.
struct GroupNesting {
    /// Those that the lines go into, the innermost last.
    open: Vec<usize>,
    numbered: FxHashMap<String, usize>,
}

impl Repp {
    pub(super) fn read(loader: &mut Loader, config: &Config) -> Repp {
        let mut repp = Repp::default();
        if let Some((punctuation, span)) = config.values("lkb-punctuation").first() {
            let members: String = punctuation.chars().map(|member| format!(r"\x{{{:x}}}", u32::from(member))).collect();
            repp.separator = Pattern::new(&format!(r"[\s{members}]")).ok().map(|pattern| (pattern, *span));
        }
        let files =
            [config.files("preprocessor", &loader.sources), config.files("preprocessor-modules", &loader.sources)];
        let mut includes = Includes::default();
        for (path, named_at) in files.concat() {
            let group = repp.new_group();
            repp.modules.insert(path.file_prefix().unwrap_or_default().to_string_lossy().into_owned(), group);
            let mut nesting = GroupNesting { open: vec![group], numbered: FxHashMap::default() };
            repp.read_file(loader, &mut includes, (&path, named_at), &mut nesting);
        }
        repp
    }

    fn new_group(&mut self) -> usize {
        self.groups.push(Vec::new());
        self.groups.len() - 1
    }

    fn read_file(
        &mut self,
        loader: &mut Loader,
        includes: &mut Includes,
        (path, named_at): (&Path, Span),
        nesting: &mut GroupNesting,
    ) {
        let Some(file) = includes.enter(loader, path, named_at) else { return };
        let source = loader.sources.get(file).clone();
        for (line, span) in lines(&source.text, file) {
            if loader.should_give_up() {
                break;
            } else if let Some(name) = line.strip_prefix('<') {
                let path = beside(&loader.sources, file, name.trim());
                self.read_file(loader, includes, (&path, span), nesting);
            } else if let Err(problem) = self.read_line(line, span, nesting) {
                loader.report(span, problem);
            }
        }
        includes.leave();
    }

    fn read_line(&mut self, line: &str, span: Span, nesting: &mut GroupNesting) -> Result<(), Diagnostic> {
        let (mut characters, group) = (line.chars(), nesting.open[nesting.open.len() - 1]);
        let (operator, rest) = (characters.next(), characters.as_str());
        let mut numbered =
            |repp: &mut Repp| *nesting.numbered.entry(rest.trim().to_owned()).or_insert_with(|| repp.new_group());
        match operator {
            Some(';' | '@') => {}
            _ if line.trim().is_empty() => {}
            Some('!') => self.groups[group].push((rewrite(rest).map_err(Diagnostic::error)?, span)),
            Some('>') if rest.trim().bytes().all(|byte| byte.is_ascii_digit()) => {
                let repeated = numbered(self);
                self.groups[group].push((ReppRule::Repeat(repeated), span));
            }
            Some('>') => self.groups[group].push((ReppRule::Module(rest.trim().to_owned()), span)),
            Some('#') if rest.trim().is_empty() => nesting.open.truncate((nesting.open.len() - 1).max(1)),
            Some('#') => {
                let opened = numbered(self);
                nesting.open.push(opened);
            }
            Some(':') => {
                let pattern = Pattern::new(rest.trim_end_matches('\t')).map_err(Diagnostic::error)?;
                if self.separator.replace((pattern, span)).is_some_and(|(_, earlier)| earlier.file == span.file) {
                    return Err(Diagnostic::warning(
                        "this replaces an earlier `:` line, as only the last one parts tokens",
                    ));
                }
            }
            _ => {
                return Err(Diagnostic::warning(
                    "this line is passed over: a rule here starts with one of ! : > # < @ ;",
                ));
            }
        }
        Ok(())
    }
}

fn rewrite(rule: &str) -> Result<ReppRule, String> {
    let (pattern, replacement) =
        rule.split_once('\t').ok_or("a tab must stand between a pattern and its replacement")?;
    let (mut pieces, mut characters) = (Vec::new(), replacement.trim_start_matches('\t').chars().peekable());
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            if let Some(digit) = characters.next_if(char::is_ascii_digit) {
                pieces.push(Replacement::Group(digit as usize - '0' as usize));
                continue;
            }
            character = characters.next_if_eq(&'\\').unwrap_or(character);
        }
        match pieces.last_mut() {
            Some(Replacement::Text(text)) => text.push(character),
            _ => pieces.push(Replacement::Text(character.into())),
        }
    }
    Ok(ReppRule::Rewrite(Box::new(Pattern::new(pattern)?), pieces))
}
