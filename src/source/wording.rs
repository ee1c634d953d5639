//! Small helpers for messages.

use std::fmt::Display;

/// "1 parse", "2 parses".
pub(crate) fn counted(count: impl Display, singular: &str, plural: &str) -> String {
    let count = count.to_string();
    format!("{count} {}", if count == "1" { singular } else { plural })
}
