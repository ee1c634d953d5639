//! PC-PATR's rules: one for each expansion of the right side and each branch of the equations.

use rustc_hash::{FxHashMap, FxHashSet};

use super::describe::{PartialStructure, PatrDescriber};
use super::formulas::Formulas;
use super::optionals::{bound_to_first_branch, mentions, warn_of_early_unions};
use super::syntax::{Description, DescriptionKind, Equation, EquationForm, RightSide};
use crate::fs::{Fs, Symbol, Value};
use crate::grammar::{Action, ArgumentPath, Finishing, Formula, Procedure, Procedures, Rule};
use crate::limits::{Limit, Stop, deeper};
use crate::source::At;
use crate::source::{Diagnostic, Span};

/// `NP` for `NP_2`.
fn without_index(symbol: &str) -> &str {
    symbol.split_once('_').map(|(name, _)| name).filter(|name| !name.is_empty()).unwrap_or(symbol)
}

/// The first exports wrote `NP_sg_1` for a category `NP_sg`, and PC-PATR could not read that.
fn without_exported_index(symbol: &str) -> &str {
    match symbol.rsplit_once('_') {
        Some((name, index)) if !name.is_empty() && index.parse::<usize>().is_ok() => name,
        _ => without_index(symbol),
    }
}

pub(super) fn category_of(symbol: &str, is_exported: bool) -> &str {
    if is_exported { without_exported_index(symbol) } else { without_index(symbol) }
}

/// Field grammars have long runs of optional daughters, so this many expansions count as one solution.
const EXPANSIONS_PER_SOLUTION: usize = 16;

pub(super) struct RuleCompiler<'d, 'a, 'b> {
    pub describer: &'d mut PatrDescriber<'a, 'b>,
    pub constraints: &'d FxHashMap<String, Formula>,
    pub category_feature: Symbol,
    pub is_exported: bool,
    /// Collects the defaults that stay open, each with its last feature.
    pub defaults: &'d mut Vec<(Span, Symbol)>,
}

/// One expansion's symbols, the mother first. In a draft each is a feature of the root.
struct RuleExpansion<'t> {
    written: Vec<&'t str>,
    slots: Vec<Symbol>,
    /// The daughters that get the equations of a disjunction's first branch in all its branches.
    bound: Vec<&'t str>,
}

/// Which equations are applied: all of them, or inside a disjunction either those that mention a [bound](Expansion::bound)
/// daughter or those that do not.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Share {
    Whole,
    OfBound,
    OfOthers,
}

impl RuleExpansion<'_> {
    /// A repeated symbol means its first use.
    fn find(&self, symbol: &str) -> Option<usize> {
        self.written.iter().position(|&written| written == symbol)
    }
}

impl<'a> RuleCompiler<'_, 'a, '_> {
    fn check_expansions(&self, count: usize) -> Result<(), Stop> {
        self.describer.loader.reading.cancel.check()?;
        self.describer.loader.reading.limits.check(Limit::Solutions, count.div_ceil(EXPANSIONS_PER_SOLUTION))
    }

    fn expand(&self, part: &RightSide) -> Result<Vec<Vec<At>>, Stop> {
        let mut expansions = Vec::new();
        match part {
            RightSide::Symbol(at) => expansions.push(vec![*at]),
            RightSide::Optional(inner) => {
                expansions = deeper(|| self.expand(inner))?;
                expansions.push(Vec::new());
            }
            RightSide::Choice(choices) => {
                for choice in choices {
                    expansions.extend(deeper(|| self.expand(choice))?);
                    self.check_expansions(expansions.len())?;
                }
            }
            RightSide::Sequence(parts) => {
                expansions.push(Vec::new());
                for part in parts {
                    let endings = deeper(|| self.expand(part))?;
                    self.check_expansions(expansions.len() * endings.len())?;
                    let longest = expansions.iter().map(Vec::len).max().unwrap_or(0);
                    let symbols = expansions.len() * endings.len() * longest;
                    self.describer.loader.reading.limits.check(Limit::Size, symbols / EXPANSIONS_PER_SOLUTION)?;
                    expansions = expansions
                        .iter()
                        .flat_map(|start| endings.iter().map(move |end| [&start[..], end].concat()))
                        .collect();
                }
            }
        }
        Ok(expansions)
    }

    pub fn rule(&mut self, whole: At, mother: At, daughters: &RightSide, equations: &[Equation]) -> Result<(), Stop> {
        let (text, before) = (self.describer.text, self.describer.loader.builder.rules.len());
        let mut all_written = FxHashSet::default();
        let mut last_written = Vec::new();
        let bound = bound_to_first_branch(self.describer, daughters, equations);
        for daughters in self.expand(daughters)? {
            let places: Vec<At> = [mother].into_iter().chain(daughters).collect();
            let symbols = &mut self.describer.loader.builder.symbols;
            let slots = (0..places.len()).map(|slot| symbols.intern(&format!("*symbol {slot}*"))).collect();
            let is_first_use = |at: &&At| places.iter().find(|other| other.text(text) == at.text(text)) == Some(at);
            let bound = places
                .iter()
                .skip(2)
                .filter(|at| bound.contains(at))
                .filter(is_first_use)
                .map(|at| at.text(text))
                .collect();
            let expansion = RuleExpansion { written: places.iter().map(|at| at.text(text)).collect(), slots, bound };
            self.check_symbols(&expansion, &places);
            self.add_expansion(whole, &expansion, &places, equations)?;
            self.check_expansions(self.describer.loader.builder.rules.len() - before)?;
            all_written.extend(expansion.written.iter().copied());
            last_written = expansion.written;
        }
        self.note_absent_symbols(&all_written, equations);
        warn_of_early_unions(self.describer, daughters, equations);
        if self.describer.loader.builder.rules.len() == before {
            let mut clash = self.describer.last_clash();
            for (slot, written) in last_written.iter().enumerate() {
                clash = clash.replace(&format!("*symbol {slot}*"), written);
            }
            self.describer.warn(whole, format!("this rule is unsatisfiable: {clash}"), None);
        }
        Ok(())
    }

    fn check_symbols(&mut self, expansion: &RuleExpansion, places: &[At]) {
        let mut seen = FxHashSet::default();
        if let Some(repeat) = expansion.written.iter().position(|&written| !seen.insert(written)) {
            let symbol = expansion.written[repeat];
            let message = format!("`{symbol}` occurs twice, and equations reach only the first");
            let help = format!("to tell them apart, call one {}_2", without_index(symbol));
            self.describer.warn(places[repeat], message, Some(help));
        }
        if places.len() == 1 && without_index(expansion.written[0]) == "X" {
            self.describer.quirk(places[0], "an empty X whose category stays open fills only a daughter X");
        }
    }

    /// An equation is dropped from an expansion that lacks its symbol, even if they all do.
    fn note_absent_symbols(&mut self, written: &FxHashSet<&str>, equations: &[Equation]) {
        for equation in equations {
            let (left, right) = match &equation.form {
                EquationForm::Equal(left, right)
                | EquationForm::Overwrite(left, right)
                | EquationForm::Overlay(left, right) => (left, Some(&right.form)),
                EquationForm::Test(left, ..) => (left, None),
                EquationForm::Choice(choices) => {
                    choices.iter().for_each(|choice| deeper(|| self.note_absent_symbols(written, choice)));
                    continue;
                }
            };
            let other = if let Some(DescriptionKind::Path(path)) = right { path.first() } else { None };
            for &symbol in left.first().into_iter().chain(other) {
                if !written.contains(symbol.text(self.describer.text)) {
                    self.describer.quirk(symbol, "an equation with a symbol that its rule lacks is dropped");
                }
            }
        }
    }

    fn add_expansion(
        &mut self,
        whole: At,
        expansion: &RuleExpansion,
        places: &[At],
        equations: &[Equation],
    ) -> Result<(), Stop> {
        let mut drafts = vec![PartialStructure::new()];
        for (&slot, written) in expansion.slots.iter().zip(&expansion.written) {
            let path = [slot, self.category_feature];
            match category_of(written, self.is_exported) {
                "X" => self.describer.put(&mut drafts, &path, |draft| draft.workspace.variable()),
                name => {
                    let name = self.describer.loader.builder.symbols.intern(name);
                    self.describer.put(&mut drafts, &path, |_| Value::atom(name));
                }
            }
        }
        self.equations(&mut drafts, expansion, equations, Share::Whole)?;
        let (procedures, used) = self.procedures(expansion, equations)?;
        let (names, span) = (self.describer.symbols(places).into_boxed_slice(), whole.span(self.describer.file));
        for mut draft in drafts {
            self.defaults.extend(draft.open_defaults().iter().filter_map(|(path, _)| Some((span, *path.last()?))));
            if let Some(fs) = compile(draft, expansion, procedures, &used, self.describer) {
                let plain = Rule::new(fs, places.len() - 1, span);
                let rule = Rule {
                    names: names.clone(),
                    finishing: plain.extra_root().map(|_| Finishing::Procedures),
                    ..plain
                };
                self.describer.loader.builder.rules.push(rule);
            }
        }
        Ok(())
    }

    /// `None` if the expansion lacks the symbol, which drops the equation.
    fn place(&mut self, expansion: &RuleExpansion, path: &[At]) -> Option<ArgumentPath> {
        let (symbol, features) = path.split_first()?;
        if let Some(&sign) = features.iter().find(|feature| feature.text(self.describer.text) == "=") {
            self.describer.quirk(sign, "a path that lacks its `>` runs on to the next one");
        }
        Some((expansion.find(symbol.text(self.describer.text))?, self.describer.symbols(features)))
    }

    /// Applies the equations with `=`.
    fn equations(
        &mut self,
        drafts: &mut Vec<PartialStructure>,
        expansion: &RuleExpansion,
        equations: &[Equation],
        part: Share,
    ) -> Result<(), Stop> {
        let text = self.describer.text;
        for equation in equations {
            match &equation.form {
                EquationForm::Equal(left, right) | EquationForm::Overwrite(left, right) => {
                    let is_bound = expansion.bound.iter().any(|symbol| mentions(equation, &[symbol], text));
                    if part == Share::Whole || is_bound == (part == Share::OfBound) {
                        self.equation(drafts, expansion, left, right)?;
                    }
                }
                EquationForm::Choice(choices) => {
                    if part != Share::OfOthers && !expansion.bound.is_empty() {
                        deeper(|| self.equations(drafts, expansion, &choices[0], Share::OfBound))?;
                    }
                    if part == Share::OfBound {
                        continue;
                    }
                    let before = std::mem::take(drafts);
                    for choice in choices {
                        let mut chosen = before.clone();
                        deeper(|| self.equations(&mut chosen, expansion, choice, Share::OfOthers))?;
                        drafts.append(&mut chosen);
                        self.describer.loader.reading.limits.check(Limit::Solutions, drafts.len())?;
                    }
                }
                _ if part == Share::Whole => {}
                _ => self.error(equation.at, Diagnostic::error("only `=` can stand inside a disjunction")),
            }
        }
        Ok(())
    }

    fn equation(
        &mut self,
        drafts: &mut Vec<PartialStructure>,
        expansion: &RuleExpansion,
        left: &[At],
        right: &Description,
    ) -> Result<(), Stop> {
        let path = |(slot, features): ArgumentPath| [&[expansion.slots[slot]], &features[..]].concat();
        let Some(left) = self.place(expansion, left).map(path) else { return Ok(()) };
        if let DescriptionKind::Path(right) = &right.form {
            if let Some(right) = self.place(expansion, right).map(path) {
                self.describer.link(drafts, &left, &right);
            }
            return Ok(());
        }
        if right.at.text(self.describer.text) == "=" {
            self.describer.quirk(right.at, "a second `=` is taken as an atom");
        }
        self.describer.describe(drafts, &left, right)
    }

    fn error(&mut self, at: At, error: Diagnostic) {
        self.describer.loader.report_once(at.span(self.describer.file), error);
    }

    /// Stores the priority unions and then the tests. Returns their name, and the symbols that they use.
    fn procedures(
        &mut self,
        expansion: &RuleExpansion,
        equations: &[Equation],
    ) -> Result<(Option<Symbol>, Vec<usize>), Stop> {
        let mut used = vec![0];
        let mut argument = |(slot, path): ArgumentPath| {
            used.extend((!used.contains(&slot)).then_some(slot));
            (used.iter().position(|&other| other == slot).unwrap_or_default(), path)
        };
        let (mut steps, mut tests) = (Vec::new(), Vec::new());
        for equation in equations {
            let (EquationForm::Overlay(left, _) | EquationForm::Test(left, ..)) = &equation.form else { continue };
            let action = match &equation.form {
                EquationForm::Overlay(_, Description { form: DescriptionKind::Path(right), .. }) => {
                    self.place(expansion, right).map(|right| Action::Overlay(argument(right)))
                }
                EquationForm::Overlay(
                    _,
                    Description { form: DescriptionKind::Atom | DescriptionKind::Binding(_), at },
                ) => Some(Action::OverlayAtom(self.describer.symbols(&[*at])[0])),
                EquationForm::Test(_, logic, at) => {
                    let written = at.text(self.describer.text).split_whitespace().collect::<Vec<_>>().join(" ");
                    Some(Action::Test(Formulas::compile(self.describer, self.constraints, logic)?, written.into()))
                }
                _ => {
                    let message = "`<=` takes a path or a plain atom, so this does nothing".to_owned();
                    self.describer.warn(equation.at, message, None);
                    None
                }
            };
            if let (Some(action), Some(place)) = (action, self.place(expansion, left)) {
                let list = if matches!(action, Action::Test(..)) { &mut tests } else { &mut steps };
                list.push(Procedure { place: argument(place), action, span: equation.at.span(self.describer.file) });
            }
        }
        let is_unindexed = without_index(expansion.written[0]) == expansion.written[0];
        let repeated: Vec<Procedure> = tests.iter().filter(|test| test.place.0 == 0 && is_unindexed).cloned().collect();
        for test in &repeated {
            let at = At(test.span.range().start, test.span.range().end);
            self.describer.quirk(at, "a test on an unindexed mother is run again on the finished tree, and can fail on what comes from above");
        }
        steps.append(&mut tests);
        let again = self.store(Procedures { steps: repeated, again: None });
        Ok((self.store(Procedures { steps, again }), used))
    }

    fn store(&mut self, procedures: Procedures) -> Option<Symbol> {
        let builder = &mut self.describer.loader.builder;
        let name = (!procedures.steps.is_empty())
            .then(|| builder.symbols.intern(&format!("*procedures {}*", builder.symbols.len())))?;
        builder.procedures.insert(name, procedures.into());
        Some(name)
    }
}

fn compile(
    mut draft: PartialStructure,
    expansion: &RuleExpansion,
    name: Option<Symbol>,
    used: &[usize],
    describer: &PatrDescriber,
) -> Option<Fs> {
    let mut roots: Vec<Value> = expansion.slots.iter().map(|&slot| draft.at(&[slot])).collect::<Option<_>>()?;
    let workspace = &mut draft.workspace;
    workspace.extract_dropping(&[], &roots).ok()?;
    if let Some(name) = name {
        let procedures = &describer.loader.builder.procedures[&name];
        let term = workspace.term(name, &used.iter().map(|&slot| roots[slot]).collect::<Vec<_>>());
        if roots.len() == 1 {
            // An empty rule has all its daughters already.
            roots[0] = Some(procedures.run(workspace, term)).filter(|finished| finished.failed.is_empty())?.mother;
        } else {
            let mut categories: Vec<Value> = used.iter().map(|&slot| roots[slot]).collect();
            procedures.leave_open(workspace, &mut categories);
            roots[0] = categories[0];
            roots.push(term);
        }
    }
    workspace.extract(&roots).ok().map(|fs| fs.to_fs())
}
