//! Whether a grammar builds one given derivation. Only the rules and entries in it are tried, so this costs little
//! even where the sentence has too many readings to count.

use super::Sieve;
use crate::chart::Parser;
use crate::forest::{Derivation, TreeNode};
use crate::grammar::{Lattice, Lexeme, RuleId};
use crate::limits::Budget;
use crate::source::Diagnostic;

impl Parser {
    /// The tree of the first derivation that the grammar builds over these tokens.
    pub fn find_any(
        &mut self,
        derivations: &[Derivation],
        lattice: &Lattice,
        budget: &mut Budget,
    ) -> Result<Option<Vec<TreeNode>>, Diagnostic> {
        for derivation in derivations {
            let (grammar, nodes) = (&self.grammar, derivation.nodes());
            let is_used = |name: &str| nodes.iter().any(|node| node.is_called(name));
            let is_used_rule =
                |&rule: &RuleId| grammar.rule(rule).name.is_some_and(|name| is_used(grammar.symbols.name(name)));
            let rules: Vec<RuleId> = grammar.rule_ids().filter(is_used_rule).collect();
            let own_tokens = lattice.keeping(|token| match &lattice.tokens()[token].lexeme {
                Lexeme::Analysis(word) => {
                    word.rules().iter().all(|rule| rules.contains(rule))
                        && grammar.entry_name(word.entry()).is_some_and(is_used)
                }
                Lexeme::Word(_) => true,
            });
            self.check_length(lattice, budget)?;
            let sieve = Sieve::anywhere(grammar, &rules, lattice.last());
            let counts = self.parse_confined(own_tokens, &sieve, budget)?;
            if let Some(tree) = derivation.find(&self.grammar, &self.forest, &counts) {
                return Ok(Some(tree));
            }
        }
        Ok(None)
    }
}
