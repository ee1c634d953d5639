//! The signs that an edit undoes what somebody really got wrong, and what each is worth.
//!
//! A score is the sum of the weights of its signs, and reads as the logarithm of odds. The weights are set by
//! judgment, and then moved a little towards what makes the true edit likeliest among those that work, for
//! the mistakes that benches/why.py seeds in its tuning grammars. A closer fit does worse on other grammars.

macro_rules! signs {
    ($($(#[$about:meta])* $sign:ident $weight:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Sign { $($(#[$about])* $sign),* }
        const WEIGHTS: &[f32] = &[$($weight),*];
    };
}

signs! {
    // What kind of edit it is.
    ValueInRule 0.40,
    ValueInEntry 0.32,
    ValueInMacro -0.44,
    OtherMacro -0.5,
    ValueDropped -3.4,
    MacroDropped -2.4,
    Relinked -1.5,
    Unlinked -3.9,
    DaughterRenamed -3.0,
    MotherRenamed -2.2,
    EntryRenamed -1.2,
    Swapped 2.0,
    DaughterDropped -1.4,
    DaughterAdded -2.5,
    RuleAdded -3.9,
    ValueAdded 0.8,
    ValueAddedToEntry 0.7,
    ValueAddedToMacro -1.4,
    LinkAdded -0.1,
    /// In a clause that the load warned of.
    Warned 0.11,
    WarnedDropped -1.0,
    /// In its macros though it is the only such clause, or in itself though there are others.
    WarnedElsewhere -1.6,
    /// A link that no clash points to, above all where one clash is enough.
    Blind -2.0,
    OtherType 0.0,
    TypeDropped -2.0,
    /// In a file that came with a toolkit.
    Borrowed -5.0,

    /// Two edits are needed.
    Pair -3.0,
    /// It is not enough, and no second edit was found to finish the job.
    Unfinished -5.9,
    /// By itself it gives no words a new label.
    NoFurther -1.0,
    /// The logarithms of the number of places where such a slip could be made, and of the ways to make it there.
    Places -0.17,
    Ways -0.25,

    // How the clause compares with the rest of the grammar.
    /// How much likelier the new text is than the old.
    TextGain 0.23,
    /// The same in a macro, where each value is written once by design.
    MacroGain 0.24,
    /// The category's features are usual with its new label rather than its old.
    Belongs 0.41,
    /// The same where a name comes or goes.
    LengthGain 0.14,
    /// The same where a whole category is renamed or moved.
    LabelGain 0.29,
    /// How much likelier the rule's new sequence of labels is than the old.
    ShapeGain 0.18,
    /// How likely the labels of a new rule are.
    ShapeFit 0.15,
    /// How many daughters a new rule has beyond two.
    Long -1.3,
    /// Another rule has the new sequence of labels.
    NewTwin -0.16,
    OldTwin 0.31,
    /// The same for a new rule.
    Variant -0.6,
    /// Other forms of the word have the new label rather than the old.
    Kin 3.1,
    /// The clauses before and after it do.
    Neighbours 2.5,
    /// The clause has a daughter that nothing fills, or fills none itself.
    Dead 2.5,
    /// The same, beside what is [revived](Sign::Revived).
    WasDead -1.4,
    /// The edit defines a label that nothing does, uses one that nothing does, or may bring back a clause that is left out.
    Stranded 3.0,
    /// One of its daughters is named like a head of its mother.
    Headed 1.0,
    /// A new rule has the label of a daughter that nothing fills.
    Starved 0.5,
    /// The old name is written nowhere else.
    Foreign -0.7,
    NearSpelling 1.7,
    /// The rule's constraints speak of the daughter that comes in.
    Orphan 6.7,
    /// They do not speak of the one that goes.
    Bare 3.8,
    /// They take the daughters in their new order.
    InOrder 1.9,
    /// The two daughters that change places are not neighbours.
    Apart -1.5,
    /// The new name is one that the clause has elsewhere.
    Familiar 1.5,
    /// The link now joins features of one name.
    Agrees 1.8,
    /// It ends at a feature that such categories have elsewhere. Any other would be no link at all.
    Usual 2.0,
    /// A variable that stood alone gets a partner.
    Lonely 1.9,
    /// The line was changed at the last reload.
    Changed 5.0,
    /// The share of the clause's siblings that have the constraint.
    Siblings 3.4,
    /// The logarithm of the number of clauses that have it anywhere.
    Customary 0.4,
    /// The share that have the very value.
    SameValue 0.8,
    /// A new link joins features of one name.
    SameFeature 2.7,
    /// A new link is between two daughters.
    Sisters 0.7,
    /// Nothing links the two categories yet.
    Unheld -0.8,
    /// A new value takes the place of a link.
    Linked -3.1,
    /// A macro's name suggests the new value rather than the old.
    Named 2.3,

    // How it bears on the sentence.
    /// What the clash that it removes costs, beyond the likeliest one.
    ClashCost -1.0,
    /// The clause is wrong in several places in the sentence, or something else is wrong too.
    Indirect -1.3,
    /// It builds a phrase that is not known to fit in on either side.
    Loose -1.1,
    /// It was proposed for a tree with several clashes.
    Several -1.2,
    /// It was proposed for a clash in a phrase, and not in a whole parse.
    Local -1.5,
    /// It was proposed for another failure in the corpus too.
    Corroborated 1.0,
    /// It builds a phrase where nothing fitted.
    Fresh -0.09,
    /// The logarithm of the number of parses that it gives.
    Parses -0.29,
    /// The number of words in the phrase that it builds, as a share of the sentence.
    Width -1.2,

    // What loading the edited grammar shows.
    Revived 3.0,
    /// The same for a new rule, which fits more than it should while it lacks constraints.
    RevivedByNewRule 2.3,
    /// The logarithm of the factor by which dead clauses become fewer.
    Healed 1.0,
    /// Fewer rules apply only where another gives the same.
    FewerOverlaps 1.4,
    /// Fewer words of the sentence say just what another form of them does.
    FewerSyncretisms 2.6,
    FewerWarnings 2.4,
    /// An entry becomes just like that of another word, so that a distinction is lost.
    FewerCategories -1.7,
    /// The logarithm of the factor by which macros that say the same as another become fewer.
    FewerTwins 3.7,

    // What a corpus shows, each as a logarithm of a number of lines.
    /// Lines that pass, and use the clause. It only orders the trials.
    Trusted -0.7,
    Unmended -4.0,
    Broken -4.0,
    BrokenByNewRule -1.0,
}

#[derive(Clone, Debug)]
pub(super) struct Evidence([f32; WEIGHTS.len()]);

impl Default for Evidence {
    fn default() -> Self {
        Evidence([0.0; WEIGHTS.len()])
    }
}

impl Evidence {
    pub fn of(kind: Sign) -> Self {
        Evidence::default().with(kind, true)
    }

    pub fn set(&mut self, sign: Sign, strength: impl Into<f32>) {
        self.0[sign as usize] = strength.into();
    }

    pub fn with(mut self, sign: Sign, strength: impl Into<f32>) -> Self {
        self.set(sign, strength);
        self
    }

    /// Counts the strength of one sign as that of another.
    pub fn recast(&mut self, from: Sign, to: Sign) {
        self.0[to as usize] = std::mem::take(&mut self.0[from as usize]);
    }

    pub fn absorb(&mut self, other: &Evidence) {
        self.0.iter_mut().zip(other.0).for_each(|(own, more)| *own += more);
    }

    /// Without the signs that only foretell what loading the edit shows, or only order the trials.
    pub fn once_loaded(mut self) -> Self {
        self.recast(Sign::Dead, Sign::WasDead);
        self.with(Sign::Stranded, false).with(Sign::Trusted, false)
    }

    pub fn has(&self, sign: Sign) -> bool {
        self.0[sign as usize] > 0.0
    }

    pub fn score(&self) -> f32 {
        self.0.iter().zip(WEIGHTS).map(|(strength, weight)| strength * weight).sum()
    }
}

/// A count as the strength of a sign.
pub(super) fn damped(count: usize) -> f32 {
    (count as f32).ln_1p()
}

/// A fall in a count as the strength of a sign.
pub(super) fn fall(before: usize, after: usize) -> f32 {
    if after > before { -damped((after - before).min(8)) } else { damped((before - after).min(8)) }
}
