//! The hierarchies of a semantic interface (SEM-I). They order the names in a grammar's MRSs, which need not be the
//! names of its types. What a SEM-I says of each predicate's roles is passed over.

use rustc_hash::{FxHashMap, FxHashSet};

/// Names in a partial order.
#[derive(Debug, Default)]
pub(crate) struct NameHierarchy {
    parents: FxHashMap<String, Vec<String>>,
    /// Only for the names that have any.
    descendants: FxHashMap<String, FxHashSet<String>>,
}

impl NameHierarchy {
    fn close(&mut self) {
        for (name, parents) in &self.parents {
            let mut pending: Vec<&String> = parents.iter().collect();
            while let Some(ancestor) = pending.pop() {
                if self.descendants.entry(ancestor.clone()).or_default().insert(name.clone()) {
                    pending.extend(self.parents.get(ancestor).into_iter().flatten());
                }
            }
        }
    }

    pub fn has_descendants(&self, name: &str) -> bool {
        self.descendants.contains_key(name)
    }

    pub fn subsumes(&self, general: &str, specific: &str) -> bool {
        general == specific || self.descendants.get(general).is_some_and(|below| below.contains(specific))
    }

    /// Whether some name is at or below both.
    pub fn are_compatible(&self, left: &str, right: &str) -> bool {
        let both = self.descendants.get(left).zip(self.descendants.get(right));
        self.subsumes(left, right)
            || self.subsumes(right, left)
            || both.is_some_and(|(left, right)| !left.is_disjoint(right))
    }
}

#[derive(Debug, Default)]
pub(crate) struct SemanticInterface {
    pub predicates: NameHierarchy,
    /// The sorts of variables, and the values of their properties.
    pub values: NameHierarchy,
    is_in_predicates: bool,
}

impl SemanticInterface {
    /// Takes in one line of a `.smi` file. Returns the name of the file that it includes, if it does.
    pub fn read_line<'a>(&mut self, line: &'a str) -> Option<&'a str> {
        let mut words = line.split_ascii_whitespace().take_while(|word| !word.starts_with(';'));
        match (words.next()?, words.next()) {
            ("include:", file) => return file,
            (section, None) if section.ends_with(':') => self.is_in_predicates = section == "predicates:",
            (name, Some("<")) => {
                let parents = words.take_while(|&word| word != ":").filter(|&word| word != "&");
                let parents = parents.map(|parent| parent.trim_end_matches('.').to_lowercase()).collect();
                let hierarchy = if self.is_in_predicates { &mut self.predicates } else { &mut self.values };
                hierarchy.parents.insert(name.to_lowercase(), parents);
            }
            _ => {}
        }
        None
    }

    /// To be called after the last line.
    pub fn finish(&mut self) {
        self.predicates.close();
        self.values.close();
    }
}

/// The order of the sorts of variables that all DELPH-IN grammars share.
pub(crate) fn sort_subsumes(general: &str, specific: &str) -> bool {
    general == specific
        || matches!((general, specific), ("u", "i" | "p" | "e" | "x" | "h") | ("i", "e" | "x") | ("p", "h" | "x"))
}
