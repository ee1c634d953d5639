//! The log-linear model that ranks edits. Its features are called *cues*, as a grammar has features of its own.
//!
//! An edit's score is the sum of its cues' strengths times their weights, and reads as the logarithm of odds.
//! `benches/why_fit.py` fits the weights and rewrites them here. The number in brackets is the weight that it starts from
//! and is pulled towards, which is a guess. To add a cue, give it a line and a guess, and set it in a proposer.

macro_rules! cues {
    ($($(#[$about:meta])* $cue:ident $weight:literal [$guess:literal],)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Cue { $($(#[$about])* $cue),* }
        const WEIGHTS: &[f32] = &[$($weight),*];
        const NAMES: &[&str] = &[$(stringify!($cue)),*];
    };
}

cues! {
    // The kind of edit.
    ValueReplaced 0.20 [0.2],
    OtherMacro -1.31 [-0.9],
    ValueDropped -0.15 [-2.2],
    EntryLoosened -3.40 [-3.4],
    Relinked -1.57 [-1.6],
    Unlinked -1.51 [-2.8],
    Relabelled -3.00 [-3.1],
    EntryRelabelled -1.08 [-1.7],
    Swapped 2.10 [2.0],
    DaughterDropped -1.87 [-1.8],
    DaughterAdded -1.28 [-2.5],
    RuleAdded -5.01 [-3.0],
    RuleCopied -2.65 [-2.5],
    EntryAdded -2.34 [-2.0],
    EntryCopied 0.00 [0.0],
    ValueAdded 0.95 [0.75],
    LinkAdded 2.21 [2.8],
    Removed 0.23 [-0.5],
    LeftOut 0.10 [0.1],

    // The kind of edit, in a typed grammar.
    TypeReplaced -0.53 [0.0],
    TypeWidened -0.05 [0.3],
    SupertypeAdded 0.48 [0.0],
    SupertypeChanged -1.79 [-1.5],
    InstanceAdded 3.38 [2.5],
    AffixAdded 0.68 [0.5],
    Retyped -1.87 [-1.0],
    TypedEntryAdded 0.48 [0.0],
    TypeConstrained -1.41 [0.0],
    Coreferenced 1.17 [0.0],

    // Where the edit is.
    InMacro -1.28 [-1.0],
    /// In a file that came with a toolkit.
    InLibrary -5.55 [-5.0],
    /// In the definition of a typed entry, and not in a type.
    InEntry -1.42 [0.0],
    /// In the definition of a typed phrase.
    InPhrase -1.66 [-0.5],
    /// The logarithm of the number of rules and entries that inherit from the definition.
    Heirs -1.03 [0.0],
    /// The logarithm of the length of the definition.
    Length 1.07 [0.2],
    /// In a line that was changed at the last reload.
    Changed 5.00 [5.0],
    /// In a dead clause: one with a daughter that nothing fills, or that fills none itself.
    Dead -2.86 [-1.4],

    // How the edited clause compares with the rest of the grammar.
    /// How much likelier its new text is than the old, by an n-gram model.
    TextGain 0.13 [0.23],
    /// The same for its sequence of labels.
    ShapeGain 0.12 [0.18],
    /// How likely the labels of a new rule are.
    ShapeFit 0.15 [0.15],
    /// How many daughters a new rule has beyond two.
    Long -1.30 [-1.3],
    /// Another rule has the labels of the new one.
    Variant -0.55 [-0.6],
    /// A daughter of a new rule is named like a head of its mother.
    Headed 0.63 [1.0],
    /// A new rule has its mother as a daughter, as adjunction and coordination do.
    Recursive 0.48 [0.7],
    /// It defines or replaces a label that rules ask for and nothing gives, or uses a type that nothing uses.
    Undefined 1.70 [0.5],
    /// Other forms of the word have the new label rather than the old.
    OtherForms 3.28 [3.1],
    /// The clauses before and after it do.
    Neighbours 3.25 [2.5],
    /// The new name is spelt almost like the old.
    NearSpelling 1.27 [1.4],
    /// The rule's constraints already mention the daughter that comes in.
    Mentioned 7.26 [6.7],
    /// The daughter that is taken out has no constraints, and two others have.
    Unconstrained 3.60 [3.8],
    /// The rule's constraints describe the daughters in their new order.
    InOrder 1.90 [1.9],
    /// The two daughters that change places are not adjacent.
    Apart -1.50 [-1.5],
    /// A changed link now joins features of one name.
    Agrees 2.42 [1.8],
    /// A variable that stood alone gets a partner.
    LoneVariable 2.25 [1.9],
    /// The name of the macro or type suggests the new value rather than the old.
    Named 2.27 [2.3],
    /// The share of the clause's siblings that have a constraint where the new one is.
    Siblings 2.72 [3.4],
    /// The share that have the very value.
    SameValue 1.01 [0.8],
    /// The logarithm of the number of clauses that have the new link, or of words that have the new category.
    Frequency 0.30 [0.3],
    /// How likely the path of a new constraint is, by an n-gram model of the paths that are written.
    UsualPath 0.29 [0.4],
    /// A new constraint says what kind of sign this is, which is seldom forgotten.
    Categorial -1.86 [-1.5],
    /// The share that a new constraint rules out of the other sentences that use its definition.
    Sweeping -1.34 [-1.5],
    /// A new value takes the place of a link.
    Linked -3.33 [-3.1],
    /// From -1 to 0: how like the word's own category its new one is, or a new rule like an old one.
    Similarity 3.19 [2.0],
    /// The logarithm of the number of other edits of its kind that would do as well.
    Choices -0.26 [-0.4],

    // How it bears on the sentence.
    /// What the clash that it removes costs, beyond the likeliest one.
    ClashCost -0.17 [-1.0],
    /// It was proposed for a tree with several clashes.
    Several -1.43 [-1.2],
    /// It was proposed for a clash in a phrase, and not in a whole parse.
    Local -1.51 [-1.5],
    /// No clash points to it. This counts most where one clash would explain the failure.
    Blind -1.38 [-2.0],
    /// The clause is wrong in several places in the sentence, or something else is wrong too.
    Indirect -1.16 [-1.3],
    /// It builds a phrase that is not known to fit in on either side.
    Loose -1.27 [-1.1],
    /// The number of words in the phrase that it builds, as a share of the sentence.
    Width -1.57 [-1.2],
    /// The logarithm of the number of parses that it gives.
    Parses -0.25 [-0.29],
    /// Two edits are needed.
    Pair -1.97 [-3.0],
    /// It is not enough, and no second edit was found to finish the job.
    Unfinished -7.44 [-6.3],

    // What loading the edited grammar shows, each as a logarithm of a difference.
    /// Fewer clauses are dead.
    Revived 3.20 [3.3],
    /// The same for a new rule, which fits more than it should while it lacks constraints.
    RevivedByNewRule 2.48 [2.6],
    /// Fewer words of the sentence say just what another form of them does.
    FewerSyncretisms 3.37 [2.6],
    FewerWarnings 2.57 [2.4],
    /// Fewer macros say the same as another.
    FewerTwins 4.61 [3.7],

    // What it does to other sentences, each as a logarithm of their number.
    /// Lines of the corpus that still fail.
    Unmended -3.10 [-3.0],
    /// Lines of the corpus, or sentences that were parsed earlier, that it spoils.
    Broken -4.40 [-4.0],
    /// The same for a new rule.
    BrokenByNewRule -1.82 [-1.5],
    /// Generated sentences that lose their parses.
    Lost -0.70 [-0.7],
    /// The same where the question is how to take a parse away.
    LostByConstraint -0.33 [-0.6],
    /// Strings near those that had no parse, and get one.
    Admitted -0.83 [-0.4],
}

/// The strength of each cue for one edit. Most are 0.
#[derive(Clone, Debug)]
pub(super) struct Cues([f32; WEIGHTS.len()]);

impl Default for Cues {
    fn default() -> Self {
        Cues([0.0; WEIGHTS.len()])
    }
}

impl Cues {
    pub fn of(kind: Cue) -> Self {
        Cues::default().with(kind, true)
    }

    pub fn get(&self, cue: Cue) -> f32 {
        self.0[cue as usize]
    }

    pub fn has(&self, cue: Cue) -> bool {
        self.get(cue) > 0.0
    }

    pub fn set(&mut self, cue: Cue, strength: impl Into<f32>) {
        self.0[cue as usize] = strength.into();
    }

    pub fn with(mut self, cue: Cue, strength: impl Into<f32>) -> Self {
        self.set(cue, strength);
        self
    }

    pub fn add(&mut self, other: &Cues) {
        self.0.iter_mut().zip(other.0).for_each(|(own, more)| *own += more);
    }

    pub fn score(&self) -> f32 {
        self.0.iter().zip(WEIGHTS).map(|(strength, weight)| strength * weight).sum()
    }

    pub fn by_name(&self) -> impl Iterator<Item = (&'static str, f32)> {
        NAMES.iter().copied().zip(self.0).filter(|&(_, strength)| strength != 0.0)
    }
}

/// A count as the strength of a cue.
pub(super) fn damped(count: usize) -> f32 {
    (count as f32).ln_1p()
}

/// A fall in a count as the strength of a cue.
pub(super) fn fall(before: usize, after: usize) -> f32 {
    if after > before { -damped((after - before).min(8)) } else { damped((before - after).min(8)) }
}

/// The score of one thing or another.
pub(in crate::explain) fn either(left: f32, right: f32) -> f32 {
    let (higher, lower) = (left.max(right), left.min(right));
    if lower == f32::NEG_INFINITY { higher } else { higher + (lower - higher).exp().ln_1p() }
}
