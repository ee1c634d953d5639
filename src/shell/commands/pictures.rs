//! Saving trees, charts and reports.

use super::Command;

pub(super) const COMMANDS: &[Command] = &[];
