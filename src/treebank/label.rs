//! The parts of a label such as `NP-SBJ-1`, and the labels that English treebanks use.

const FUNCTION_TAGS: [&str; 20] = [
    "SBJ", "PRD", "TPC", "LGS", "DTV", "PUT", "NOM", "CLF", "HLN", "TTL", "ADV", "VOC", "BNF", "DIR", "EXT", "LOC",
    "MNR", "TMP", "CLR", "PRP",
];

const PHRASES: &str = "ADJP ADVP CONJP FRAG INTJ LST NAC NML NP NPB NX PP PRN PRT QP RRC S SBAR SBARQ SG SINV SQ TOP \
                       UCP VP WHADJP WHADVP WHNP WHPP X";
const TAGS: &str = "CC CD DT EX FW HYPH IN JJ JJR JJS LS MD NFP NN NNP NNPS NNS PDT POS PRP PRP$ PUNC RB RBR RBS RP SYM \
                    TO UH VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB $ # , . : `` '' -LRB- -RRB- -NONE-";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Label {
    /// What rules show: a tag, or a category with Collins's marks, as in `NP-A`.
    pub name: String,
    /// A bit for each of the [`FUNCTION_TAGS`].
    pub functions: u32,
    /// What traces call this node.
    pub index: Option<u32>,
}

impl Label {
    pub fn named(name: impl Into<String>) -> Self {
        Label { name: name.into(), ..Label::default() }
    }

    /// Takes off indices and a head suffix such as `~sleeps~2~2`. Function tags stay in the name
    /// only if `keeps_tags`.
    pub fn read(written: &str, keeps_tags: bool) -> Self {
        let written = written.split('~').next().filter(|label| !label.is_empty()).unwrap_or(written);
        if written.starts_with(['-', '=']) || !written.contains(['-', '=']) {
            return Label::named(written);
        }
        let ends = written.match_indices(['-', '=']).map(|(at, _)| at).chain([written.len()]);
        let mut start = 0;
        let mut label = Label::default();
        for part in ends.map(|end| &written[std::mem::replace(&mut start, end)..end]) {
            let suffix = part.strip_prefix(['-', '=']).unwrap_or_default();
            let function = FUNCTION_TAGS.iter().position(|&tag| tag == suffix);
            label.functions |= function.map_or(0, |bit| 1 << bit);
            match suffix.parse() {
                Ok(index) if part.starts_with('-') => label.index = Some(index),
                Err(_) if keeps_tags || function.is_none() => label.name += part,
                _ => {}
            }
        }
        label
    }

    /// The name without marks or tags: `NP` for `NP-A`.
    pub fn category(&self) -> &str {
        self.name.split(['-', '|']).next().filter(|category| !category.is_empty()).unwrap_or(&self.name)
    }

    pub fn function_tags(&self) -> impl Iterator<Item = &'static str> + use<> {
        let functions = self.functions;
        FUNCTION_TAGS.into_iter().enumerate().filter(move |(bit, _)| functions & 1 << bit != 0).map(|(_, tag)| tag)
    }

    pub fn has(&self, tag: &str) -> bool {
        self.function_tags().any(|own| own == tag)
    }

    /// Whether a function tag says that the phrase is no argument.
    pub(super) fn is_adverbial(&self) -> bool {
        let first = FUNCTION_TAGS.iter().position(|&tag| tag == "ADV").unwrap_or_default();
        self.functions >> first != 0
    }

    pub(super) fn has_collins_mark(&self) -> bool {
        matches!(self.category(), "NPB" | "SG") || self.name.split('-').skip(1).any(|mark| mark == "A")
    }
}

/// The Penn Treebank's spelling of a tag that templates and parsers write in letters.
pub(crate) fn standard_tag(tag: &str) -> &str {
    match tag {
        "PRPS" => "PRP$",
        "WPS" => "WP$",
        "DLR" => "$",
        "LRB" | "(" => "-LRB-",
        "RRB" | ")" => "-RRB-",
        _ => tag,
    }
}

pub(super) fn is_standard_tag(name: &str) -> bool {
    TAGS.split(' ').any(|tag| tag == standard_tag(name))
}

/// Whether the Penn Treebank or Collins's parser could have this label.
pub(crate) fn is_standard_label(name: &str) -> bool {
    let mut parts = name.split('-');
    let is_phrase = parts.next().is_some_and(|category| PHRASES.split(' ').any(|phrase| phrase == category));
    is_standard_tag(name) || is_phrase && parts.all(|mark| matches!(mark, "A" | "g") || FUNCTION_TAGS.contains(&mark))
}
