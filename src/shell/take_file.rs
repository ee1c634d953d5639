//! PC-PATR's take files (.tak), as far as their `load`, `set`, `parse` and `file parse` go.

use std::path::Path;

use super::arguments::quoted;

/// The command that a line stands for, which is empty if there is nothing to do; or why it is skipped.
pub(super) fn translate(line: &str, comment: &mut char) -> Result<String, String> {
    let mut words = line.split_whitespace();
    let (first, second) = (words.next().unwrap_or_default(), words.clone().next().unwrap_or_default());
    // Keywords may be shortened, in any letter case.
    let is = |typed: &str, keyword: &str| !typed.is_empty() && keyword.starts_with(&typed.to_lowercase());
    if is(first, "set") && second.len() > 2 && is(second, "comment") {
        *comment = words.nth(1).and_then(|value| value.chars().next()).unwrap_or(*comment);
        return Ok(format!("set comment {comment}"));
    }
    let line = line.split(*comment).next().unwrap_or_default();
    let rest: Vec<&str> = line.split_whitespace().skip(1).collect();
    let file = |name: &str, extension: &str| {
        let name = name.replace('\\', "/");
        quoted(&if Path::new(&name).extension().is_none() && !extension.is_empty() {
            format!("{name}.{extension}")
        } else {
            name
        })
    };
    Ok(match rest[..] {
        _ if line.trim().is_empty() => String::new(),
        [kind, name, ..] if is(first, "load") && is(kind, "grammar") => format!("load {}", file(name, "grm")),
        [kind, ref names @ ..] if is(first, "load") && is(kind, "lexicon") && !names.is_empty() => {
            format!("new_lex {}", names.iter().map(|name| file(name, "lex")).collect::<Vec<_>>().join(" "))
        }
        [_, ..] if is(first, "parse") => format!("rec {}", rest.join(" ")),
        [kind, name, ..] if is(first, "file") && is(kind, "parse") => format!("recfile {}", file(name, "")),
        [] if ["exit", "quit"].iter().any(|keyword| first.len() > 1 && is(first, keyword)) => "halt".to_owned(),
        _ => return Err(format!("chartwright has nothing like `{}`, so it is skipped", line.trim())),
    })
}
