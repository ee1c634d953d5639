//! Draws a labelled tree in box characters: top down if it fits, and otherwise as an outline.

use std::ops::Range;

use super::text::width;
use super::{Style, Text};

/// A node. The root comes first, and parents before their children.
pub(super) struct Shape {
    pub label: String,
    pub style: Style,
    pub children: Range<usize>,
}

const GAP: usize = 2;

pub(super) fn draw(shapes: &[Shape], columns: usize) -> Text {
    let mut widths = vec![0; shapes.len()];
    for (index, shape) in shapes.iter().enumerate().rev() {
        widths[index] = spread(&widths, shape).max(width(&shape.label));
    }
    if widths[0] <= columns { top_down(shapes, &widths) } else { outline(shapes) }
}

/// The width of a node's children side by side.
fn spread(widths: &[usize], shape: &Shape) -> usize {
    widths[shape.children.clone()].iter().map(|width| width + GAP).sum::<usize>().saturating_sub(GAP)
}

fn top_down(shapes: &[Shape], widths: &[usize]) -> Text {
    let mut lefts = vec![0; shapes.len()];
    for (index, shape) in shapes.iter().enumerate() {
        let mut left = lefts[index] + (widths[index] - spread(widths, shape)) / 2;
        for child in shape.children.clone() {
            lefts[child] = left;
            left += widths[child] + GAP;
        }
    }
    let mut centres = vec![0; shapes.len()];
    for (index, shape) in shapes.iter().enumerate().rev() {
        centres[index] = match &centres[shape.children.clone()] {
            [] => lefts[index] + widths[index].saturating_sub(1) / 2,
            below => (below[0] + below[below.len() - 1]) / 2,
        };
    }

    // Leaves wait for the last row, so that the sentence reads along it.
    let mut text = Text::default();
    let mut row = vec![0];
    loop {
        let is_last = row.iter().all(|&index| shapes[index].children.is_empty());
        for &index in &row {
            let (shape, length) = (&shapes[index], width(&shapes[index].label));
            if shape.children.is_empty() && !is_last {
                text.pad_to(centres[index]).push(Style::Faint, "│");
            } else {
                let left = centres[index].saturating_sub(length.saturating_sub(1) / 2);
                text.pad_to(left.clamp(lefts[index], lefts[index] + widths[index] - length))
                    .push(shape.style, &shape.label);
            }
        }
        text.end_line();
        if is_last {
            return text;
        }
        for &index in &row {
            branches(&mut text, centres[index], &centres[shapes[index].children.clone()]);
        }
        text.end_line();
        let below = |&index: &usize| {
            if shapes[index].children.is_empty() { index..index + 1 } else { shapes[index].children.clone() }
        };
        row = row.iter().flat_map(below).collect();
    }
}

fn branches(text: &mut Text, parent: usize, children: &[usize]) {
    let &[first, .., last] = children else {
        text.pad_to(parent).push(Style::Faint, "│");
        return;
    };
    let piece = |column: usize| match (column == parent, children.contains(&column)) {
        _ if column == first => '┌',
        _ if column == last => '┐',
        (true, true) => '┼',
        (true, false) => '┴',
        (false, true) => '┬',
        (false, false) => '─',
    };
    text.pad_to(first).push(Style::Faint, (first..=last).map(piece).collect::<String>());
}

fn outline(shapes: &[Shape]) -> Text {
    let mut text = Text::default();
    let mut pending = vec![(0, String::new(), "")];
    while let Some((index, mut margin, branch)) = pending.pop() {
        let shape = &shapes[index];
        text.push(Style::Faint, &margin).push(Style::Faint, branch).push(shape.style, &shape.label);
        if let [only] = &shapes[shape.children.clone()]
            && only.children.is_empty()
            && only.style != Style::Name
        {
            text.push(Style::Plain, " ").line(only.style, &only.label);
            continue;
        }
        text.end_line();
        margin += &branch.replace("├─", "│ ").replace("└─", "  ");
        let branch_to = |child: usize| if child + 1 == shape.children.end { "└─ " } else { "├─ " };
        pending.extend(shape.children.clone().rev().map(|child| (child, margin.clone(), branch_to(child))));
    }
    text
}
