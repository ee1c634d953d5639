//! Opening the files that a user names.

use std::io::Read;
use std::path::Path;

use super::Diagnostic;

/// Also gives the size of a plain file.
pub(crate) fn open(path: &Path) -> Result<(Box<dyn Read>, Option<u64>), Diagnostic> {
    let file = std::fs::File::open(path).map_err(|error| Diagnostic::io("read", path, &error))?;
    let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    Ok((Box::new(file), size))
}
