//! Opening the files that a user names, and the examples that are built in.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::Diagnostic;

static EXAMPLES: [(&str, Dir); 2] = [
    ("grammars", include_dir!("$CARGO_MANIFEST_DIR/grammars")),
    ("sessions", include_dir!("$CARGO_MANIFEST_DIR/sessions")),
];

/// Each built-in file, by its path in the project.
pub(crate) fn examples() -> Vec<(PathBuf, &'static str)> {
    let (mut found, mut pending) = (Vec::new(), EXAMPLES.iter().map(|(top, folder)| (top, folder)).collect::<Vec<_>>());
    while let Some((top, folder)) = pending.pop() {
        pending.extend(folder.dirs().map(|inner| (top, inner)));
        found.extend(folder.files().filter_map(|file| Some((Path::new(top).join(file.path()), file.contents_utf8()?))));
    }
    found.sort_unstable();
    found
}

/// A folder of the user's own hides the examples' whole, so that a file of theirs that has gone
/// missing is never replaced by one of ours.
fn example(path: &Path) -> Option<(PathBuf, &'static str)> {
    let mut parts = path.components().filter(|part| *part != Component::CurDir).peekable();
    parts.peek().filter(|top| !Path::new(top).exists() && EXAMPLES.iter().any(|(name, _)| top.as_os_str() == *name))?;
    let mut plain = PathBuf::new();
    for part in parts {
        if part == Component::ParentDir { plain.pop().then_some(())? } else { plain.push(part) }
    }
    examples().into_iter().find(|(known, _)| *known == plain)
}

/// The same for every way of naming a file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| example(path).map_or_else(|| path.to_owned(), |(plain, _)| plain))
}

/// Eight hexadecimal digits that change with a text, but not with its kind of line ends. Written files hold these,
/// so the function must stay as it is.
pub(crate) fn checksum(text: &str) -> String {
    let mut crc = flate2::Crc::new();
    text.split('\r').for_each(|part| crc.update(part.as_bytes()));
    format!("{:08x}", crc.sum())
}

/// Also gives the size of a plain file.
pub(crate) fn open(path: &Path) -> Result<(Box<dyn Read>, Option<u64>), Diagnostic> {
    if let Some((_, text)) = example(path) {
        return Ok((Box::new(text.as_bytes()), Some(text.len() as u64)));
    }
    let file = std::fs::File::open(path).map_err(|error| {
        let meant = examples().into_iter().find(|(known, _)| known.ends_with(path) && example(known).is_some());
        Diagnostic::io("read", path, &error)
            .help(meant.map(|(known, _)| format!("the built-in example is {}", known.display())))
    })?;
    let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    Ok((Box::new(file), size))
}
