//! Generating sentences.

use super::Command;

pub(super) const COMMANDS: &[Command] = &[];
