//! Strings, and their concatenation.
//!
//! A string is a term whose arguments are its characters, so the parser can make new ones without
//! new symbols. Concatenation is not unification: a rule lists its concatenations under one more
//! root, and they are worked out once the rule has all its daughters.

use super::cell::{self, TERM};
use super::{Fs, Node, Symbol, Symbols, Value, Workspace};

impl Symbols {
    /// Interns the characters of a string.
    pub fn characters(&mut self, string: &str) -> Vec<Value> {
        string.chars().map(|character| Value::atom(self.intern(character.encode_utf8(&mut [0; 4])))).collect()
    }

    /// `"knight"`, if the node is a string.
    pub fn string(&self, node: Node) -> Option<String> {
        let Node::Term(Symbol::STRING, _) = node else { return None };
        let characters = node.children().filter_map(|character| Node::read(&[], character).name());
        Some(format!("\"{}\"", characters.map(|character| self.name(character)).collect::<String>()))
    }
}

impl Fs {
    /// The structure with `word` in place of the string [`Symbol::SPELLING`], if it has that.
    pub fn spelled(&self, word: &str, symbols: &Symbols) -> Option<Fs> {
        let placeholder = [cell::header(TERM, 2), Value::atom(Symbol::STRING).0, Value::atom(Symbol::SPELLING).0];
        let offset = self.node_cells().windows(3).position(|cells| cells == placeholder)?;
        let characters = word.chars().map(|character| symbols.get(character.encode_utf8(&mut [0; 4])).map(Value::atom));
        let mut workspace = Workspace::default();
        let root = workspace.load(self).root(0);
        workspace.cells[offset] = workspace.term(Symbol::STRING, &characters.collect::<Option<Vec<_>>>()?).0;
        workspace.extract(&[root]).ok().map(|spelled| spelled.to_fs())
    }
}

impl Workspace {
    /// Works out the concatenations below `jobs`, and returns false if a result does not unify.
    /// One whose parts are not all known constrains nothing.
    pub fn concatenate(&mut self, jobs: Value) -> bool {
        let mut waiting: Vec<Value> = self.node(jobs).children().collect();
        while let Some((index, characters)) =
            waiting.iter().enumerate().find_map(|(index, &job)| Some((index, self.joined(job)?)))
        {
            let result = self.node(waiting.swap_remove(index)).children().next();
            let string = self.term(Symbol::STRING, &characters);
            if result.is_some_and(|result| self.unify(result, string).is_err()) {
                return false;
            }
        }
        true
    }

    /// A job is a term of the result and then the parts. [`Symbol::SPACE`] puts spaces between them.
    fn joined(&self, job: Value) -> Option<Vec<Value>> {
        let (job, mut characters) = (self.node(job), Vec::new());
        for part in job.children().skip(1).map(|part| self.node(part)) {
            let Node::Term(Symbol::STRING, letters) = part else { return None };
            if job.name() == Some(Symbol::SPACE) && letters.len() > 0 && !characters.is_empty() {
                characters.push(Value::atom(Symbol::SPACE));
            }
            characters.extend(part.children());
        }
        Some(characters)
    }
}
