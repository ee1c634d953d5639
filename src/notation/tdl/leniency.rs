//! Mistakes that ACE passes over, so that grammars in use have them.
//!
//! Those that can lose a whole definition or file are errors unless the user has `set lenient on`. Two that lose only a
//! few words of an instance are always warnings.

use crate::fs::Cause;
use crate::grammar::typed::definition::{Defined, DefinitionPart, Op};
use crate::grammar::typed::describer::{Mistake, MistakeKind};
use crate::notation::Setting;
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Span};

pub(in crate::notation) const LENIENT: Setting = Setting {
    name: "lenient",
    about: "load a TDL grammar despite the mistakes that ACE passes over",
    choices: &["on", "off"],
    reloads: true,
    get: |reading| if reading.is_lenient { "on" } else { "off" }.to_owned(),
    set: |reading, value| {
        if !["on", "off"].contains(&value) {
            return Err(Diagnostic::error(format!("expected `on` or `off`, found `{value}`")));
        }
        reading.is_lenient = value == "on";
        Ok(())
    },
};

/// Reports an error, or in a lenient load a warning that says what happens `instead`.
pub(super) fn report_passable(loader: &mut Loader, span: Span, error: Diagnostic, instead: &str) {
    if loader.reading.is_lenient {
        return loader.report(span, Diagnostic::warning(format!("{}; {instead}", error.message)).help(error.help));
    }
    let advice = format!("with `set lenient on` or --lenient, {instead}");
    let help = error.help.as_ref().map_or_else(|| advice.clone(), |help| format!("{help}; {advice}"));
    loader.report(span, error.help(help));
}

/// An instance without the words that make a mistake, and what has been done, if ACE passes over those words.
pub(super) fn passed_over(defined: &Defined, mistake: &Mistake) -> Option<(Defined, &'static str)> {
    let (number, part) = defined
        .parts
        .iter()
        .enumerate()
        .find(|(_, part)| part.code().iter().any(|own| part.span_of(own) == mistake.span))?;
    let code = part.code();
    // The instructions that have gone into the features on the way, and the paths that have been left.
    let (mut open, mut left): (Vec<usize>, Vec<Vec<Op>>) = (Vec::new(), Vec::new());
    let path_of = |open: &[usize]| open.iter().map(|&index| code[index].op).collect::<Vec<_>>();
    let mut index = 0;
    while part.span_of(&code[index]) != mistake.span || code[index].op == Op::Leave {
        match code[index].op {
            Op::Enter(_) => open.push(index),
            Op::Leave => {
                left.push(path_of(&open));
                open.pop();
            }
            _ => {}
        }
        index += 1;
        code.get(index)?;
    }
    let (first, what) = match mistake.kind {
        MistakeKind::WrongType(..) if open.is_empty() => (index, "the feature is passed over, as in ACE"),
        MistakeKind::Failure(Cause::Types(..)) if left.contains(&path_of(&open)) => {
            (*open.last()?, "the path is given twice, and its second value is passed over, as in ACE")
        }
        _ => return None,
    };
    let mut depth = 0;
    let length = code[first..].iter().position(|instruction| {
        match instruction.op {
            Op::Enter(_) => depth += 1,
            Op::Leave => depth -= 1,
            _ => {}
        }
        depth == 0
    })?;
    let code = [&code[..first], &code[first + length + 1..]].concat();
    let mut mended = defined.clone();
    mended.parts[number] = DefinitionPart::made_up(part.file, part.definition().clone(), code);
    Some((mended, what))
}
