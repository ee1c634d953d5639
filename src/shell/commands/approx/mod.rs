//! Building, querying and saving the approximation.

use super::Command;

pub(super) const COMMANDS: &[Command] = &[];

/// The approximation of the present grammar, once it has been built.
#[derive(Default)]
pub(in crate::shell) struct Built;
