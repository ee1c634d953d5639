//! The one loop that every command on a file of trees shares.

use crate::annotation::{Analysis, Annotator};
use crate::corpus::Supply;
use crate::equations::Frames;
use crate::limits::{Budget, Stop};
use crate::shell::streams::Position;
use crate::shell::{Outcome, Output, State};
use crate::source::Diagnostic;
use crate::treebank::{Tree, Trees};

/// The trees of a file with their numbers from 1, or only the one that is `wanted`.
struct Numbered<'a> {
    trees: Trees<'a, 'static>,
    last: usize,
    wanted: Option<usize>,
}

impl Iterator for Numbered<'_> {
    type Item = Result<(usize, Position, Tree), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let skipped = self.wanted.map_or(Some(0), |wanted| wanted.checked_sub(self.last + 1))?;
        let tree = self.trees.nth(skipped)?;
        self.last += skipped + 1;
        Some(tree.map(|tree| (self.last, Position { line: tree.line, offset: self.trees.offset }, tree)))
    }
}

impl Supply for Numbered<'_> {
    type Case = (usize, Position, Tree);
    const LARGEST_BATCH: usize = 8;

    fn is_ready(&self) -> bool {
        self.trees.is_ready()
    }
}

pub(super) fn analyse(annotator: &mut Annotator, tree: Tree, budget: &mut Budget) -> Result<Analysis, Stop> {
    Analysis::of(annotator.annotate(tree, budget)?, Frames::default(), budget)
}

/// `work` gets each tree's number. Returns how many trees were malformed or reached a limit.
pub(super) fn each_tree<T: Send>(
    state: &mut State,
    output: &mut Output,
    (typed, wanted): (&str, Option<usize>),
    work: impl Fn(&mut Annotator, usize, Tree, &mut Budget) -> Result<T, Stop> + Sync,
    take: impl FnMut(&mut Output, T) -> Outcome,
) -> Result<usize, Diagnostic> {
    let (templates, mut file) = (state.tools.templates.get(), None);
    let (lines, stream) = state.open(output, typed, &mut file)?;
    let trees = Numbered { trees: Trees::new(lines, stream.name.clone(), stream.reading.limits), last: 0, wanted };
    stream.each(
        output,
        (trees, "trees", |case| case.1),
        || Annotator::new(templates.clone()),
        |annotator, (number, _, tree), budget| {
            work(annotator, number, tree, budget).map_err(|stop| stop.blame(&format!("tree {number}")))
        },
        take,
    )
}
