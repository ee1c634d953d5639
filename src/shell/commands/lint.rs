//! Checking a grammar.

use super::Command;

pub(super) const COMMANDS: &[Command] = &[];
