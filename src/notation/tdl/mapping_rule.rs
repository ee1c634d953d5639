//! Compiles the instances that are chart-mapping rules.

use rustc_hash::FxHashMap;

use super::config::Config;
use super::instances::Compiler;
use crate::fs::{Node, Symbol, Symbols, Value, Workspace, steps};
use crate::grammar::typed::definition::Defined;
use crate::grammar::typed::describer::Describer;
use crate::grammar::typed::mapping_rule::{EdgePattern, MappingRule, Operand, OutputPiece, Placement};
use crate::grammar::typed::pattern::Pattern;
use crate::grammar::typed::signature::{Signature, dotted, items_of, text_of};
use crate::source::Diagnostic;

impl Compiler<'_, '_> {
    pub fn mapping_rule(&mut self, defined: &Defined, is_filter: bool) -> Option<MappingRule> {
        let mut describer = Describer::new(self.signature);
        describer.patterns = Some(Vec::new());
        let root = self.checked(defined, |defined| describer.instance(defined))?;
        let whole = self.checked(defined, |defined| describer.extract(defined, &[root]));
        let compiled = whole.map(|_| {
            compile(
                self.signature,
                self.config,
                &self.loader.builder.symbols,
                &mut describer,
                defined,
                (root, is_filter),
            )
        })?;
        compiled.map_err(|error| self.loader.report(defined.parts[0].name_span(), Diagnostic::error(error))).ok()
    }
}

fn compile(
    signature: &Signature,
    config: &Config,
    symbols: &Symbols,
    describer: &mut Describer,
    defined: &Defined,
    (root, is_filter): (Value, bool),
) -> Result<MappingRule, String> {
    let workspace = &mut describer.workspace;
    let mut at = |part: &str, default: &str| {
        workspace.descend(root, &signature.path(config, &format!("lattice-mapping-{part}-path"), default)?)
    };
    let lists = [at("input", "+INPUT"), at("context", "+CONTEXT"), at("output", "+OUTPUT")];
    let strings = [at("position", "+POSITION"), at("jump", "+JUMP")];
    let [inputs, contexts, outputs] =
        lists.map(|list| list.map_or(Vec::new(), |list| items_of(signature, workspace, list)));
    let [position, jump] = strings.map(|string| {
        let sort = workspace.sort(string?);
        signature.types.id(sort).is_none().then(|| text_of(symbols, sort))
    });
    let roots = [&inputs[..], &contexts].concat();
    if roots.is_empty() {
        return Err("this rule has neither an input nor a context".to_owned());
    }
    let mut slots = Vec::new();
    for &root in &roots {
        let mut slot = EdgePattern { probes: Vec::new(), patterns: Vec::new() };
        survey(workspace, root, &mut Vec::new(), &mut |path, value| {
            for &(_, pattern) in
                describer.patterns.iter().flatten().filter(|&&(node, _)| workspace.resolve(node) == value)
            {
                let written = symbols.name(pattern);
                if !slot.patterns.iter().any(|(other_path, other, _)| (&other_path[..], *other) == (path, pattern)) {
                    slot.patterns.push((
                        path.to_vec(),
                        pattern,
                        Pattern::new(&format!("^(?:{})$", &written[1..written.len() - 1]))?,
                    ));
                }
            }
            let sort = workspace.sort(value);
            if signature.says_more_than_its_feature(path, sort) {
                slot.probes.push((path.to_vec(), sort));
            }
            Ok(())
        })?;
        slot.probes.sort_by_key(|(path, sort)| (signature.types.mask(*sort).count_ones(), path.len()));
        slots.push(slot);
    }
    let mut size = |roots: &[Value]| workspace.extract(roots).map_or(0, |fs| fs.size() - roots.len() - 1);
    let is_joint = size(&roots) < roots.iter().map(|&root| size(&[root])).sum();
    let fs = workspace.extract(&[&roots[..], &outputs].concat()).map_err(|_| "this rule has a cycle")?.to_fs();

    let operand = |written: &str| {
        let number = || written.get(1..)?.parse::<usize>().ok()?.checked_sub(1);
        let operand = match written.chars().next() {
            Some('^') => Some(Operand::Start),
            Some('$') => Some(Operand::End),
            Some('I') => number().filter(|&number| number < inputs.len()).map(Operand::Slot),
            Some('C') => {
                number().filter(|&number| number < contexts.len()).map(|number| Operand::Slot(inputs.len() + number))
            }
            Some('O') => number().filter(|&number| number < outputs.len()).map(Operand::Output),
            _ => None,
        };
        operand.ok_or_else(|| format!("this rule has no `{written}`"))
    };
    let mut templates = FxHashMap::default();
    for string in
        fs.symbols().filter(|&symbol| symbol >= signature.types.first_string() && symbols.name(symbol).contains("${"))
    {
        templates.insert(string, template(text_of(symbols, string), symbols, &slots, &operand)?);
    }
    let positions = positions(position.unwrap_or_default(), &operand)?;
    let (name, span, jump) = (defined.name, defined.parts[0].span(), jump.map(str::to_lowercase));
    Ok(MappingRule {
        name,
        span,
        fs,
        inputs: inputs.len(),
        slots,
        needs_unifying: is_joint || !is_filter,
        positions,
        templates,
        jump,
    })
}

/// Shows `visit` each path below a node, as far as the rule spells it out.
fn survey(
    workspace: &Workspace,
    value: Value,
    path: &mut Vec<Symbol>,
    visit: &mut impl FnMut(&[Symbol], Value) -> Result<(), String>,
) -> Result<(), String> {
    const DEEPEST: usize = 10;
    visit(path, workspace.resolve(value))?;
    if let node @ Node::Map(_) = workspace.node(value) {
        for (step, child) in steps(node).into_iter().skip(1).filter(|_| path.len() < DEEPEST).collect::<Vec<_>>() {
            path.push(step.symbol());
            survey(workspace, child, path, visit)?;
            path.pop();
        }
    }
    Ok(())
}

/// `I1<I2, O1@I1`, where a chain such as `I1<I2<I3` is one constraint for each step.
fn positions(
    written: &str,
    operand: &dyn Fn(&str) -> Result<Operand, String>,
) -> Result<Vec<(Operand, Placement, Operand)>, String> {
    let is_operator = |character: char| "<>@".contains(character);
    let mut positions = Vec::new();
    for chain in written.split(',').filter(|chain| !chain.trim().is_empty()) {
        let operands = chain.split(is_operator).map(str::trim).filter(|part| !part.is_empty());
        let operands: Vec<Operand> = operands.map(operand).collect::<Result<_, _>>()?;
        let operators: Vec<&str> =
            chain.split(|character| !is_operator(character)).filter(|part| !part.is_empty()).collect();
        for (pair, operator) in operands.windows(2).zip(&operators) {
            positions.push(match *operator {
                "<" => (pair[0], Placement::Meets, pair[1]),
                ">" => (pair[1], Placement::Meets, pair[0]),
                "<<" => (pair[0], Placement::Precedes, pair[1]),
                ">>" => (pair[1], Placement::Precedes, pair[0]),
                "@" => (pair[0], Placement::Covers, pair[1]),
                _ => return Err(format!("`{operator}` is none of <, >, <<, >> and @")),
            });
        }
        if operators.is_empty() || operands.len() != operators.len() + 1 {
            return Err(format!("`{}` is no constraint on positions, such as `I1<I2`", chain.trim()));
        }
    }
    Ok(positions)
}

/// `${I1:+FORM:2}` is the second group of the pattern at +FORM in the first input. `lc(` or `uc(` may stand round it.
fn template(
    mut rest: &str,
    symbols: &Symbols,
    slots: &[EdgePattern],
    operand: &dyn Fn(&str) -> Result<Operand, String>,
) -> Result<Vec<OutputPiece>, String> {
    let mut pieces = Vec::new();
    while let Some((text, after)) = rest.split_once("${") {
        let (written, after) = after.split_once('}').ok_or("a `${` lacks its `}`")?;
        let (reference, change): (_, fn(&str) -> String) = match written.split_once('(') {
            Some(("lc", inner)) => (inner, str::to_lowercase),
            Some(("uc", inner)) => (inner, str::to_uppercase),
            _ => (written, str::to_owned),
        };
        let wrong = || format!("`${{{written}}}` names no group of a regular expression");
        let [owner, path, group] = reference.trim_end_matches(')').split(':').collect::<Vec<_>>()[..] else {
            return Err(wrong());
        };
        let Operand::Slot(slot) = operand(owner)? else { return Err(wrong()) };
        let pattern = slots[slot].patterns.iter().position(|(own, ..)| dotted(symbols, own).eq_ignore_ascii_case(path));
        pieces.push(OutputPiece::Text(text.to_owned()));
        pieces.push(OutputPiece::Capture(
            slot,
            pattern.ok_or_else(wrong)?,
            group.parse().map_err(|_| wrong())?,
            change,
        ));
        rest = after;
    }
    pieces.push(OutputPiece::Text(rest.to_owned()));
    Ok(pieces)
}
