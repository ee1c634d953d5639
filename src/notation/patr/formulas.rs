//! PC-PATR's logical constraints.

use rustc_hash::FxHashMap;

use super::describe::{PartialStructure, PatrDescriber};
use super::syntax::{Description, DescriptionKind, Logic};
use crate::fs::{Node, Value, Workspace};
use crate::grammar::{Connective, Formula};
use crate::limits::{Limit, Stop, deeper};
use crate::source::{Diagnostic, did_you_mean};

/// What one test counts for against `max-size`.
const CELLS_PER_TEST: usize = 16;

pub(super) struct Formulas<'d, 'a, 'b> {
    describer: &'d mut PatrDescriber<'a, 'b>,
    named: &'d FxHashMap<String, Formula>,
    tests: usize,
    depth: usize,
}

/// Halves are joined, so that a long list gives no deep formula.
fn joined(operator: Connective, mut parts: Vec<Formula>) -> Formula {
    if parts.len() < 2 {
        return parts.pop().unwrap_or(Formula::Anything);
    }
    let later = parts.split_off(parts.len() / 2);
    Formula::Binary(operator, Box::new([parts, later].map(|half| joined(operator, half))))
}

impl<'d, 'a, 'b> Formulas<'d, 'a, 'b> {
    pub fn compile(
        describer: &'d mut PatrDescriber<'a, 'b>,
        named: &'d FxHashMap<String, Formula>,
        logic: &Logic,
    ) -> Result<Formula, Stop> {
        Formulas { describer, named, tests: 0, depth: 0 }.formula(logic)
    }

    /// Names and templates can double a formula at each level, so every part is counted.
    fn part(&mut self, build: impl FnOnce(&mut Self) -> Result<Formula, Stop>) -> Result<Formula, Stop> {
        let limits = self.describer.loader.reading.limits;
        (self.tests, self.depth) = (self.tests + 1, self.depth + 1);
        limits.check(Limit::Size, self.tests * CELLS_PER_TEST)?;
        limits.check(Limit::Nesting, self.depth)?;
        deeper(|| build(self)).inspect(|_| self.depth -= 1)
    }

    fn formula(&mut self, logic: &Logic) -> Result<Formula, Stop> {
        self.part(|this| match logic {
            Logic::Structure(description) => this.pattern(description),
            Logic::Not(inner) => Ok(Formula::Not(Box::new(this.formula(inner)?))),
            Logic::Binary(operator, sides) => {
                Ok(Formula::Binary(*operator, Box::new([this.formula(&sides[0])?, this.formula(&sides[1])?])))
            }
            Logic::Named(at) => {
                let name = at.text(this.describer.text);
                let Some(formula) = this.named.get(name) else {
                    let help = did_you_mean(name, this.named.keys().map(String::as_str));
                    let error = Diagnostic::error(format!("no constraint `{name}` has been defined")).help(help);
                    this.describer.loader.report_once(at.span(this.describer.file), error);
                    return Ok(Formula::Anything);
                };
                if this.depth > 1 {
                    let message = "PC-PATR takes a constraint's name only by itself, and will not load this".to_owned();
                    this.describer.warn(*at, message, None);
                }
                this.copy(formula)
            }
        })
    }

    fn copy(&mut self, formula: &Formula) -> Result<Formula, Stop> {
        self.part(|this| {
            Ok(match formula {
                Formula::Not(inner) => Formula::Not(Box::new(this.copy(inner)?)),
                Formula::Binary(operator, sides) => {
                    Formula::Binary(*operator, Box::new([this.copy(&sides[0])?, this.copy(&sides[1])?]))
                }
                Formula::Features(features) => Formula::Features(
                    features
                        .iter()
                        .map(|(feature, inner)| Ok((*feature, this.copy(inner)?)))
                        .collect::<Result<_, _>>()?,
                ),
                leaf => leaf.clone(),
            })
        })
    }

    fn pattern(&mut self, description: &Description) -> Result<Formula, Stop> {
        let all = |this: &mut Self, parts: &[Description]| {
            parts.iter().map(|part| this.pattern(part)).collect::<Result<_, _>>()
        };
        self.part(|this| {
            if this.describer.drops(description) {
                return Ok(Formula::Anything);
            }
            Ok(match &description.form {
                DescriptionKind::Feature(_, value) if this.describer.drops(value) => Formula::Anything,
                DescriptionKind::Atom | DescriptionKind::Default => {
                    Formula::Atom(this.describer.symbols(&[description.at])[0])
                }
                DescriptionKind::Binding(number) => Formula::Binding(*number),
                DescriptionKind::Feature(path, value) => {
                    this.describer.loader.reading.limits.check(Limit::Nesting, this.depth + path.len())?;
                    this.depth += path.len();
                    let inner = this.pattern(value)?;
                    this.depth -= path.len();
                    this.describer
                        .symbols(path)
                        .into_iter()
                        .rfold(inner, |inner, feature| Formula::Features(vec![(feature, inner)]))
                }
                DescriptionKind::All(parts) => joined(|p, q| p && q, all(this, parts)?),
                DescriptionKind::Any(parts) => joined(|p, q| p || q, all(this, parts)?),
                DescriptionKind::Path(_) => {
                    let message = "a test does not look at sharing, and PC-PATR may read this otherwise".to_owned();
                    this.describer.warn(description.at, message, None);
                    Formula::Anything
                }
                DescriptionKind::Template => {
                    let mut drafts = vec![PartialStructure::new()];
                    this.describer.describe(&mut drafts, &[], description)?;
                    joined(
                        |p, q| p || q,
                        drafts
                            .iter()
                            .map(|draft| this.values(&draft.workspace, draft.root, 0))
                            .collect::<Result<_, _>>()?,
                    )
                }
            })
        })
    }

    /// Tests look at values and not at sharing, so a template is cut off where only sharing can take it.
    fn values(&mut self, workspace: &Workspace, value: Value, depth: usize) -> Result<Formula, Stop> {
        const DEEPEST: usize = 16;
        self.part(|this| {
            Ok(match workspace.node(value) {
                Node::Atom(atom) => Formula::Atom(atom),
                Node::Map(features) if depth < DEEPEST => Formula::Features(
                    features
                        .iter()
                        .map(|(feature, value)| Ok((feature, this.values(workspace, value, depth + 1)?)))
                        .collect::<Result<_, _>>()?,
                ),
                _ => Formula::Anything,
            })
        })
    }
}
