//! Where the trees of the last sentence differ, and narrowing them down to the one that is meant.

use super::edges::span;
use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::explain::choice_points;
use crate::forest::{Counts, Discriminant, halving_discriminant, phrase_names};
use crate::report::{Record, Style, Text, compare, verdict};
use crate::shell::state::LastChart;
use crate::source::{Diagnostic, did_you_mean};

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "ambiguity [--all] [WORDS]",
        aliases: &[],
        summary: "Show where the trees of a sentence, by default the last one, part ways.",
        details: "Each choice has its competing rules or entries, and the number of trees that take each. The \
                  question at the end is the one whose answer, by `keep` or `drop`, comes nearest to halving the trees.",
        example: "ambiguity old knights and ladies dance",
        takes: Takes::Words,
        run: explain_ambiguity,
    },
    Command {
        usage: "keep I J [LABEL]",
        aliases: &[],
        summary: "Go on with only those trees of the last sentence that have this phrase.",
        details: "LABEL is one that `draw` shows, or the name of a rule or an entry. `tree`, `draw` and `ambiguity` then show \
                  what is left, and `ambiguity` suggests the next question. `rec` starts again.",
        example: "keep 0 2",
        takes: Takes::Nothing,
        run: |state, output, arguments| choose(state, output, arguments, true),
    },
    Command {
        usage: "drop I J [LABEL]",
        aliases: &[],
        summary: "Go on with only those trees that lack this phrase.",
        details: "The arguments are those of `keep`. A choice that would leave no tree is refused.",
        example: "drop 1 3",
        takes: Takes::Nothing,
        run: |state, output, arguments| choose(state, output, arguments, false),
    },
];

const WIDEST_CHOICES: usize = 8;

fn explain_ambiguity(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let (mut options, rest) = arguments.split_options(&[])?;
    let most = if options.flag("--all") { usize::MAX } else { WIDEST_CHOICES };
    options.finish(0..=0)?;
    if !rest.text().is_empty() {
        state.parse_quietly(rest.words()?)?;
    }
    let parsed = state.parsed()?;
    let (grammar, counts, columns) = (parsed.session.parser.grammar(), parsed.counts()?, output.columns());
    let points = choice_points(parsed.session.parser.forest(), counts, &mut state.budget())
        .map_err(|stop| stop.blame("this forest"))?;
    // Stored transcripts were blessed without the question.
    let question = match output.is_transcript {
        true => None,
        false => halving_discriminant(grammar, parsed.session.parser.forest(), counts, &mut state.budget())
            .map_err(|stop| stop.blame("this forest"))?,
    };
    let total = counts.total();
    output.result(
        || {
            compare::ambiguity_json(grammar, &total, &points)
                .raw("question", &compare::question_json(question.as_ref()))
        },
        || {
            let mut text = compare::ambiguity(grammar, &parsed.words, &total, &points, most, columns);
            question
                .iter()
                .for_each(|question| _ = text.append(&compare::question(&parsed.words, counts, question, columns)));
            text
        },
    )
}

fn choose(state: &mut State, output: &mut Output, arguments: &Arguments, keeps: bool) -> Outcome {
    let (typed, mut budget) = (arguments.list()?.finish(2..=3)?, state.budget());
    let parsed = state.parsed_mut()?;
    let phrase = Discriminant { span: span(parsed, &typed[0], &typed[1])?, label: typed.get(2).cloned() };
    let before = parsed.counts()?.total();
    if before.is_zero() {
        return Err(Diagnostic::error("the last sentence has no tree to choose from"));
    }
    let LastChart { session, counts, words } = parsed;
    let Some(counts) = counts else { return Ok(()) };
    let [with, without] =
        session.parser.divide(counts, &phrase, &mut budget).map_err(|stop| stop.blame("this forest"))?;
    let (span, label) = (phrase.span, phrase.label.as_deref());
    let described =
        format!("{} from {} to {} ({})", label.unwrap_or("phrase"), span.0, span.1, words[span.0..span.1].join(" "));
    if with.total().is_zero() && (keeps || label.is_some()) {
        let advice = labels_over(parsed, &phrase);
        let message = format!("no tree has a {described}");
        if keeps {
            return Err(Diagnostic::error(message).help(advice));
        }
        output.report(&Diagnostic::warning(message).help(advice));
    }
    if !keeps && without.total().is_zero() {
        return Err(Diagnostic::error(format!("every tree has a {described}, so none would be left")));
    }
    let left = parsed.counts.insert(if keeps { with } else { without }).total();
    output.result(
        || {
            let record =
                Record::new(if keeps { "keep" } else { "drop" }).field("span", [span.0, span.1]).field("label", label);
            record.count("before", Some(&before)).count("parses", Some(&left))
        },
        || Text::of_line(Style::Good, format!("{} left, of {before}", verdict::trees(&left))),
    )
}

/// What the trees do have over a phrase's words.
fn labels_over(parsed: &LastChart, phrase: &Discriminant) -> Option<String> {
    let (grammar, forest, counts): (_, _, &Counts) =
        (parsed.session.grammar(), parsed.session.parser.forest(), parsed.counts.as_ref()?);
    let mut names = std::collections::BTreeSet::new();
    for node in counts.bottom_up(forest) {
        for way in forest.ways(node).filter(|&way| Discriminant::is_over(phrase.span, forest, node, way)) {
            names.extend(phrase_names(grammar, forest, node, way));
        }
    }
    let near = did_you_mean(phrase.label.as_ref()?, names.iter().map(String::as_str));
    near.or_else(|| (!names.is_empty()).then(|| format!("there they have {}", Vec::from_iter(names).join(", "))))
}
