//! Two slips in instances that ACE passes over, so that grammars in use have them. Each gets a warning, and the
//! words that make it are left out.

use std::sync::Arc;

use super::describer::{Kind, Mistake};
use super::syntax::{Defined, Definition, Op, Parsed, Part};
use crate::fs::Cause;

/// The definition without what makes the mistake, and what has been done, if it is such a slip.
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
        Kind::WrongType(..) if open.is_empty() => (index, "the feature is passed over, as in ACE"),
        Kind::Failure(Cause::Types(..)) if left.contains(&path_of(&open)) => {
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
    let definitions = vec![Definition { code: 0..code.len(), ..part.definition().clone() }];
    let mut mended = defined.clone();
    mended.parts[number] =
        Part { file: part.file, parsed: Arc::new(Parsed { definitions, code, ..Parsed::default() }), index: 0 };
    Some((mended, what))
}
