//! PC-PATR's rules: one for each expansion of the right side and each branch of the equations.

use rustc_hash::FxHashMap;

use super::describe::{Describer, Draft};
use super::formulas::Formulas;
use super::syntax::{Description, Equation, EquationForm, Form, Part};
use crate::fs::{Fs, Node, Symbol, Value, Workspace};
use crate::grammar::{Action, Formula, Place, Procedure, Procedures, Rule, assign};
use crate::limits::{Limit, Stop, deeper};
use crate::notation::clause::At;
use crate::source::Diagnostic;

/// `NP` for `NP_2`.
pub(super) fn without_index(symbol: &str) -> &str {
    symbol.rsplit_once('_').map(|(name, _)| name).filter(|name| !name.is_empty()).unwrap_or(symbol)
}

pub(super) struct Rules<'d, 'a, 'b> {
    pub describer: &'d mut Describer<'a, 'b>,
    pub constraints: &'d FxHashMap<String, Formula>,
    pub category_feature: Symbol,
}

/// One expansion's symbols, the mother first. In a draft each is a feature of the root.
struct Expansion<'t> {
    written: Vec<&'t str>,
    slots: Vec<Symbol>,
}

impl Expansion<'_> {
    /// A repeated symbol means its first use on the right side.
    fn find(&self, symbol: &str) -> Option<usize> {
        (1..self.written.len()).chain([0]).find(|&index| self.written[index] == symbol)
    }
}

impl<'a> Rules<'_, 'a, '_> {
    fn expand(&self, part: &Part) -> Result<Vec<Vec<At>>, Stop> {
        let mut expansions = Vec::new();
        match part {
            Part::Symbol(at) => expansions.push(vec![*at]),
            Part::Choice(choices) => {
                for choice in choices {
                    expansions.extend(deeper(|| self.expand(choice))?);
                    self.describer.loader.reading.limits.check(Limit::Solutions, expansions.len())?;
                }
            }
            Part::Sequence(parts) => {
                expansions.push(Vec::new());
                for part in parts {
                    let endings = deeper(|| self.expand(part))?;
                    self.describer.loader.reading.limits.check(Limit::Solutions, expansions.len() * endings.len())?;
                    expansions = expansions
                        .iter()
                        .flat_map(|start| endings.iter().map(move |end| [&start[..], end].concat()))
                        .collect();
                }
            }
        }
        Ok(expansions)
    }

    fn quirk(&mut self, at: At, message: &'static str) {
        self.describer.loader.builder.quirks.push((at.span(self.describer.file), message));
    }

    pub fn rule(&mut self, whole: At, mother: At, daughters: &Part, equations: &[Equation]) -> Result<(), Stop> {
        let (text, before) = (self.describer.text, self.describer.loader.builder.rules.len());
        for daughters in self.expand(daughters)? {
            let places: Vec<At> = [mother].into_iter().chain(daughters).collect();
            let symbols = &mut self.describer.loader.builder.symbols;
            let slots = (0..places.len()).map(|slot| symbols.intern(&format!("*symbol {slot}*"))).collect();
            let expansion = Expansion { written: places.iter().map(|at| at.text(text)).collect(), slots };
            if let Some(repeat) = (0..places.len()).find(|&slot| expansion.find(expansion.written[slot]) != Some(slot))
            {
                let help = format!("to tell them apart, call one {}_2", expansion.written[repeat]);
                let message = format!(
                    "`{}` occurs twice, and equations reach only its first use on the right",
                    expansion.written[repeat]
                );
                self.describer.warn(places[repeat], message, Some(help));
            }
            let mut drafts = vec![Draft::new()];
            for (&slot, written) in expansion.slots.iter().zip(&expansion.written) {
                let name = Some(without_index(written))
                    .filter(|&name| name != "X")
                    .map(|name| self.describer.loader.builder.symbols.intern(name));
                self.describer.put(&mut drafts, &[slot, self.category_feature], |draft| {
                    name.map_or_else(|| draft.workspace.variable(), Value::atom)
                });
            }
            self.equations(&mut drafts, &expansion, equations, false)?;
            if places.len() == 1 && without_index(expansion.written[0]) == "X" {
                self.quirk(mother, "an empty X whose category stays open fills only a daughter X");
            }
            let (procedures, used) = self.procedures(&expansion, equations)?;
            let names = self.describer.symbols(&places).into_boxed_slice();
            for fs in drafts
                .into_iter()
                .filter_map(|draft| compile(draft, &expansion, procedures, &used, self.describer))
                .collect::<Vec<_>>()
            {
                let plain = Rule::new(fs, places.len() - 1, whole.span(self.describer.file));
                let finishing = plain.extra_root().map(|_| crate::grammar::Finishing::Procedures);
                let rule = Rule { names: names.clone(), finishing, ..plain };
                self.describer.loader.builder.rules.push(rule);
            }
        }
        if self.describer.loader.builder.rules.len() == before {
            let message = format!("this rule is unsatisfiable: {}", self.describer.last_clash());
            self.describer.warn(whole, message, None);
        }
        Ok(())
    }

    /// `None` if the expansion lacks the symbol, which drops the equation.
    fn place(&mut self, expansion: &Expansion, path: &[At]) -> Option<Place> {
        let (symbol, features) = path.split_first()?;
        if let Some(&sign) = features.iter().find(|feature| feature.text(self.describer.text) == "=") {
            self.quirk(sign, "a path that lacks its `>` runs on to the next one");
        }
        Some((expansion.find(symbol.text(self.describer.text))?, self.describer.symbols(features)))
    }

    fn equations(
        &mut self,
        drafts: &mut Vec<Draft>,
        expansion: &Expansion,
        equations: &[Equation],
        is_choice: bool,
    ) -> Result<(), Stop> {
        let path = |(slot, features): Place| [&[expansion.slots[slot]], &features[..]].concat();
        for equation in equations {
            match &equation.form {
                EquationForm::Equal(left, right) => {
                    let Some(left) = self.place(expansion, left).map(path) else { continue };
                    match &right.form {
                        Form::Path(right) => {
                            let Some(right) = self.place(expansion, right).map(path) else { continue };
                            self.describer.put(drafts, &right, |draft| draft.workspace.variable());
                            self.describer
                                .put(drafts, &left, |draft| draft.at(&right).expect("the path has just been made"));
                        }
                        Form::Any(choices)
                            if choices.len() > 1
                                && choices.iter().all(|choice| matches!(choice.form, Form::Atom | Form::Default)) =>
                        {
                            self.quirk(right.at, "in a rule, a list of values in braces constrains nothing");
                        }
                        _ => {
                            if right.at.text(self.describer.text) == "=" {
                                self.quirk(right.at, "a second `=` is taken as an atom");
                            }
                            self.describer.describe(drafts, &left, right)?;
                        }
                    }
                }
                EquationForm::Choice(choices) => {
                    let before = std::mem::take(drafts);
                    for choice in choices {
                        let mut chosen = before.clone();
                        deeper(|| self.equations(&mut chosen, expansion, choice, true))?;
                        drafts.append(&mut chosen);
                        self.describer.loader.reading.limits.check(Limit::Solutions, drafts.len())?;
                    }
                }
                _ if is_choice => self.error(equation.at, Diagnostic::error("only `=` can stand inside a disjunction")),
                _ => {}
            }
        }
        Ok(())
    }

    fn error(&mut self, at: At, error: Diagnostic) {
        self.describer.loader.report_once(at.span(self.describer.file), error);
    }

    /// Stores the priority unions and then the tests. Returns their name, and the symbols that they use.
    fn procedures(
        &mut self,
        expansion: &Expansion,
        equations: &[Equation],
    ) -> Result<(Option<Symbol>, Vec<usize>), Stop> {
        let mut used = vec![0];
        let mut argument = |(slot, path): Place| {
            used.extend((!used.contains(&slot)).then_some(slot));
            (used.iter().position(|&other| other == slot).unwrap_or_default(), path)
        };
        let (mut steps, mut tests) = (Vec::new(), Vec::new());
        for equation in equations {
            let (EquationForm::Overlay(left, _) | EquationForm::Test(left, _)) = &equation.form else { continue };
            let action = match &equation.form {
                EquationForm::Overlay(_, Description { form: Form::Path(right), .. }) => {
                    self.place(expansion, right).map(|right| Action::Overlay(argument(right)))
                }
                EquationForm::Overlay(_, Description { form: Form::Atom | Form::Default, at }) => {
                    Some(Action::OverlayAtom(self.describer.symbols(&[*at])[0]))
                }
                EquationForm::Test(_, logic) => {
                    Some(Action::Test(Formulas::compile(self.describer, self.constraints, logic)?))
                }
                _ => {
                    self.error(equation.at, Diagnostic::error("`<=` takes a path or an atom"));
                    None
                }
            };
            if let (Some(action), Some(place)) = (action, self.place(expansion, left)) {
                let list = if matches!(action, Action::Test(_)) { &mut tests } else { &mut steps };
                list.push(Procedure { place: argument(place), action, span: equation.at.span(self.describer.file) });
            }
        }
        let is_unindexed = without_index(expansion.written[0]) == expansion.written[0];
        let repeated: Vec<Procedure> = tests.iter().filter(|test| test.place.0 == 0 && is_unindexed).cloned().collect();
        for test in &repeated {
            self.describer.loader.builder.quirks.push((test.span, "a test on an unindexed mother is run again on the finished tree, and can fail on what comes from above"));
        }
        steps.append(&mut tests);
        let again = self.store(Procedures { steps: repeated, again: None });
        Ok((self.store(Procedures { steps, again }), used))
    }

    fn store(&mut self, procedures: Procedures) -> Option<Symbol> {
        let builder = &mut self.describer.loader.builder;
        let name = (!procedures.steps.is_empty())
            .then(|| builder.symbols.intern(&format!("*procedures {}*", builder.procedures.len())))?;
        builder.procedures.insert(name, procedures);
        Some(name)
    }
}

fn compile(
    mut draft: Draft,
    expansion: &Expansion,
    name: Option<Symbol>,
    used: &[usize],
    describer: &Describer,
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
            for step in
                procedures.steps.iter().filter(|step| step.place.0 == 0 && !matches!(step.action, Action::Test(_)))
            {
                roots[0] = opened(workspace, roots[0], &step.place.1);
            }
            roots.push(term);
        }
    }
    workspace.extract(&roots).ok().map(|fs| fs.to_fs())
}

/// A copy of a mother that says nothing at `path`, nor from where the path leaves its known features.
fn opened(workspace: &mut Workspace, mother: Value, path: &[Symbol]) -> Value {
    let mut node = Some(mother);
    let known = path.iter().take_while(|&&feature| {
        let map = node.map(|value| workspace.node(value)).filter(|node| matches!(node, Node::Map(_)));
        node = map.and_then(|map| map.feature(feature));
        map.is_some()
    });
    let (depth, anything) = (known.count(), workspace.variable());
    assign(workspace, mother, &path[..depth], anything)
}
