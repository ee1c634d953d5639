//! Collects pairs of symbols as a file has them, and makes a [`Transducer`] once the surface side is known.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::char::is_combining_mark;

use super::flags::{Flag, read_flag};
use super::looks_like_tag;
use super::transducer::{ArcOutput, State, Surface, Transducer, Transition};
use crate::limits::{Budget, Stop};
use crate::source::Span;

/// One of the two symbols of a pair, in the order in which they are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub fn name(self) -> &'static str {
        if self == Side::Left { "left" } else { "right" }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum ArcSymbol {
    Epsilon,
    Letter(char),
    /// An index into [`TransducerBuilder::names`].
    Named(u32),
    /// Any letter that the transducer does not mention, and the same on both sides.
    Identity,
    /// Any such letter, whatever the other side has.
    Unknown,
}

pub(super) type Pair = [ArcSymbol; 2];

#[derive(Default)]
pub(super) struct TransducerBuilder {
    /// The last state that has been made.
    last: State,
    arcs: Vec<(State, Pair, State, f32)>,
    finals: Vec<(State, f32)>,
    names: Vec<(String, Span)>,
    numbers: FxHashMap<String, u32>,
    /// Paths from one state share their beginnings.
    branches: FxHashMap<(State, Pair), State>,
    /// Letters that [`ArcSymbol::Identity`] does not stand for, though no arc may have them.
    mentioned: FxHashSet<char>,
    /// The format has no symbols of several letters but its tags.
    pub names_are_tags: bool,
}

/// What a named symbol is to the analysis.
#[derive(Clone, Copy)]
enum SymbolRole {
    Flag(u32),
    Tag(u32),
    /// Such as `ch`.
    Letters,
}

impl TransducerBuilder {
    pub fn state(&mut self) -> State {
        self.last += 1;
        self.last
    }

    pub fn named(&mut self, name: &str, span: Span) -> ArcSymbol {
        if let Some(&number) = self.numbers.get(name) {
            return ArcSymbol::Named(number);
        }
        self.numbers.insert(name.to_owned(), self.names.len() as u32);
        self.names.push((name.to_owned(), span));
        ArcSymbol::Named(self.names.len() as u32 - 1)
    }

    /// A letter, a symbol of several, or for an empty name none.
    pub fn symbol(&mut self, name: &str, span: Span) -> ArcSymbol {
        let mut letters = name.chars();
        match (letters.next(), letters.next()) {
            (None, _) => ArcSymbol::Epsilon,
            (Some(letter), None) => {
                self.mentioned.insert(letter);
                ArcSymbol::Letter(letter)
            }
            _ => self.named(name, span),
        }
    }

    pub fn is_flag(&self, symbol: ArcSymbol) -> bool {
        matches!(symbol, ArcSymbol::Named(name) if read_flag(&self.names[name as usize].0).is_some())
    }

    /// Every letter so far, those inside symbols too. [`ArcSymbol::Identity`] then stands for none of them.
    pub fn complete_alphabet(&mut self) -> BTreeSet<char> {
        let letter = |symbol| if let ArcSymbol::Letter(letter) = symbol { Some(letter) } else { None };
        self.mentioned.extend(self.arcs.iter().flat_map(|arc| arc.1).filter_map(letter));
        self.mentioned.extend(self.names.iter().flat_map(|(name, _)| name.chars()));
        self.mentioned.iter().copied().collect()
    }

    pub fn arc(&mut self, from: State, pair: Pair, to: State, weight: f32) {
        self.arcs.push((from, pair, to, weight));
    }

    pub fn accept(&mut self, state: State, weight: f32) {
        self.finals.push((state, weight));
    }

    /// Pairs two strings from the left.
    pub fn path(&mut self, mut from: State, sides: [&[ArcSymbol]; 2], to: State, weight: f32) {
        let pair = |index: usize| sides.map(|side| side.get(index).copied().unwrap_or(ArcSymbol::Epsilon));
        let last = sides[0].len().max(sides[1].len()).saturating_sub(1);
        for pair in (0..last).map(pair) {
            from = *self.branches.entry((from, pair)).or_insert_with(|| {
                self.last += 1;
                self.arcs.push((from, pair, self.last, 0.0));
                self.last
            });
        }
        self.arc(from, pair(last), to, weight);
    }

    /// Whether some path leads from one state to another.
    pub fn connects(&self, from: State, to: State) -> bool {
        let mut targets = vec![Vec::new(); self.last as usize + 1];
        self.arcs.iter().for_each(|&(from, _, to, _)| targets[from as usize].push(to));
        let mut pending = vec![from];
        while let Some(state) = pending.pop() {
            if state == to {
                return true;
            }
            pending.append(&mut targets[state as usize]);
        }
        false
    }

    /// The side that looks less like analyses, and whether there is little doubt of that.
    pub fn likely_surface(&self) -> (Option<Side>, bool) {
        // What marks an analysis, the surest first: tags with a sign, the sign or capitals in a symbol, capital
        // letters, and other symbols of several letters.
        let mut evidence = [[0usize; 2]; 4];
        let mut differing = self.arcs.iter().map(|arc| arc.1).filter(|pair| pair[0] != pair[1]).peekable();
        let has_one_side = differing.peek().is_none();
        for (side, symbol) in differing.flat_map(|pair| pair.into_iter().enumerate()) {
            let rank = match symbol {
                _ if self.is_flag(symbol) => continue,
                ArcSymbol::Named(name) if has_sign_of_tag(&self.names[name as usize].0) => 0,
                ArcSymbol::Named(name) if self.names[name as usize].0.contains(char::is_uppercase) => 1,
                ArcSymbol::Letter('+' | '<' | '[') => 1,
                ArcSymbol::Letter(letter) if letter.is_uppercase() => 2,
                ArcSymbol::Named(_) => 3,
                _ => continue,
            };
            evidence[rank][side] += 1;
        }
        let Some(rank) = evidence.iter().position(|[left, right]| left != right) else { return (None, has_one_side) };
        let [left, right] = evidence[rank];
        (Some(if left < right { Side::Left } else { Side::Right }), rank == 0 && 10 * left.min(right) < left.max(right))
    }

    pub fn finish(mut self, surface: Side, budget: &mut Budget) -> Result<Transducer, Stop> {
        self.branches = FxHashMap::default();
        let mut arcs = std::mem::take(&mut self.arcs);
        if surface == Side::Right {
            arcs.iter_mut().for_each(|(_, pair, ..)| pair.reverse());
        }
        let mut transducer = Transducer { alphabet: std::mem::take(&mut self.mentioned), ..Transducer::default() };
        let roles = self.roles(&arcs, &mut transducer);
        let (mut transitions, mut steps) = (Vec::with_capacity(arcs.len()), Vec::new());
        for (mut from, pair, to, weight) in arcs {
            self.lower(pair, &roles, &mut steps);
            budget.spend(8 * steps.len())?;
            for (index, &(surface, output)) in steps.iter().enumerate() {
                let (target, weight) = if index + 1 == steps.len() { (to, weight) } else { (self.state(), 0.0) };
                transitions.push((from, Transition { surface, output, target, weight }));
                from = target;
                if let ArcOutput::Mark(mark) = output
                    && !transducer.marks.contains(&mark)
                {
                    transducer.marks.push(mark);
                }
            }
            for symbol in pair {
                if let ArcSymbol::Letter(letter) = symbol {
                    transducer.alphabet.insert(letter);
                }
            }
        }
        budget.check_room(size_of_val(&transitions[..]))?;
        transitions.sort_by_key(|(from, transition)| (*from, transition.surface));
        let states = self.last as usize + 1;
        transducer.starts = vec![0; states + 1];
        for (from, _) in &transitions {
            transducer.starts[*from as usize + 1] += 1;
        }
        for state in 0..states {
            transducer.starts[state + 1] += transducer.starts[state];
        }
        transducer.transitions = transitions.into_iter().map(|(_, transition)| transition).collect();
        transducer.finals = vec![None; states];
        for (state, weight) in self.finals {
            transducer.finals[state as usize] = Some(weight);
        }
        transducer.has_accents = transducer.alphabet.iter().copied().any(is_combining_mark);
        Ok(transducer)
    }

    /// Whether a symbol is a digraph such as `ng`, to judge by its spelling. Where tags have no sign, it might be one.
    fn looks_like_letters(&self, name: &str) -> bool {
        let is_small = |letter: char| letter.is_alphabetic() && !letter.is_uppercase() || is_combining_mark(letter);
        let is_capitalised = || name != name.to_lowercase() && self.numbers.contains_key(&name.to_lowercase());
        name.chars().all(|letter| is_small(letter) || "'’".contains(letter)) || is_capitalised()
    }

    /// A symbol of an analysis is a tag, unless it is made of letters and either stands in forms too or lacks the sign
    /// that the tags of this transducer have.
    fn roles(&self, arcs: &[(State, Pair, State, f32)], transducer: &mut Transducer) -> Vec<SymbolRole> {
        let mut is_on_side = vec![[false; 2]; self.names.len()];
        for (side, symbol) in arcs.iter().flat_map(|(_, pair, ..)| pair.iter().enumerate()) {
            if let ArcSymbol::Named(name) = *symbol {
                is_on_side[name as usize][side] = true;
            }
        }
        let (mut features, mut values) = (FxHashMap::default(), FxHashMap::default());
        let (mut roles, tags_have_signs) = (Vec::new(), self.names.iter().any(|(name, _)| has_sign_of_tag(name)));
        for ((name, span), [is_in_forms, is_in_analyses]) in self.names.iter().zip(is_on_side) {
            if let Some((operator, feature, value)) = read_flag(name) {
                let feature = number(&mut features, feature);
                let known = if operator == b'E' { &mut features } else { &mut values };
                let value = value.map_or(0, |value| number(known, value) as i32 + 1);
                roles.push(SymbolRole::Flag(transducer.flags.len() as u32));
                transducer.flags.push(Flag { operator, feature, value });
            } else if !is_in_analyses
                || is_in_forms && name.starts_with(char::is_alphanumeric)
                || tags_have_signs && !self.names_are_tags && self.looks_like_letters(name)
            {
                roles.push(SymbolRole::Letters);
            } else {
                roles.push(SymbolRole::Tag(transducer.tags.len() as u32));
                transducer.tags.push((name.clone(), *span));
            }
        }
        transducer.flag_features = features.len();
        roles
    }

    /// The transitions for one pair, whose surface is first, a letter at a time. As in foma's and HFST's look-up, a flag
    /// counts only on the surface side.
    fn lower(&self, [surface, output]: Pair, roles: &[SymbolRole], steps: &mut Vec<(Surface, ArcOutput)>) {
        steps.clear();
        let flag = |symbol| match symbol {
            ArcSymbol::Named(name) if let SymbolRole::Flag(flag) = roles[name as usize] => Some(flag),
            _ => None,
        };
        steps.extend(flag(surface).map(|flag| (Surface::Flag(flag), ArcOutput::Nothing)));
        let first = steps.len();
        let letters = |name: u32| self.names[name as usize].0.chars();
        match surface {
            ArcSymbol::Letter(letter) => steps.push((Surface::Letter(letter), ArcOutput::Nothing)),
            ArcSymbol::Identity | ArcSymbol::Unknown => steps.push((Surface::Other, ArcOutput::Nothing)),
            ArcSymbol::Named(name) if flag(surface).is_none() => {
                steps.extend(letters(name).map(|letter| (Surface::Letter(letter), ArcOutput::Nothing)));
            }
            ArcSymbol::Named(_) | ArcSymbol::Epsilon => {}
        }
        let mut give = |index: usize, given: ArcOutput| match steps.get_mut(first + index) {
            Some(step) => step.1 = given,
            None => steps.push((Surface::Nothing, given)),
        };
        match output {
            ArcSymbol::Letter(mark @ ('+' | '<')) if output != surface => give(0, ArcOutput::Mark(mark)),
            ArcSymbol::Letter(letter) => give(0, ArcOutput::Letter(letter)),
            ArcSymbol::Identity if surface == output => give(0, ArcOutput::Same),
            ArcSymbol::Identity | ArcSymbol::Unknown => give(0, ArcOutput::Letter('?')),
            ArcSymbol::Named(name) => match roles[name as usize] {
                SymbolRole::Tag(tag) => give(0, ArcOutput::Tag(tag)),
                SymbolRole::Letters => {
                    letters(name).enumerate().for_each(|(at, letter)| give(at, ArcOutput::Letter(letter)))
                }
                SymbolRole::Flag(_) => {}
            },
            ArcSymbol::Epsilon => {}
        }
        if steps.is_empty() {
            steps.push((Surface::Nothing, ArcOutput::Nothing));
        }
    }
}

/// `+Pl`, `<pl>` or `[Pl]`.
fn has_sign_of_tag(name: &str) -> bool {
    looks_like_tag(name) || name.len() > 2 && name.starts_with('[') && name.ends_with(']')
}

fn number<'a>(known: &mut FxHashMap<&'a str, usize>, name: &'a str) -> usize {
    let fresh = known.len();
    *known.entry(name).or_insert(fresh)
}
