//! English lemmas, from a word and its tag. There is no dictionary: irregular forms are listed, and
//! the rest go by their spelling.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// A line has `v` or `n`, a lemma, and its forms.
const IRREGULAR: &str = include_str!("irregular.txt");

static LEMMAS: LazyLock<FxHashMap<(&str, &str), &str>> = LazyLock::new(|| {
    let entries = IRREGULAR.lines().filter_map(|line| line.split_once(' '));
    let forms = |(kind, words): (&'static str, &'static str)| {
        words.split(", ").flat_map(move |entry| {
            entry.split(' ').map(move |form| ((kind, form), entry.split(' ').next().unwrap_or(form)))
        })
    };
    entries.flat_map(forms).collect()
});

/// Stems that end so have lost an `e`, though the rule for short stems would not restore it.
const LOST_E: &str = "bl cl dl fl gl kl pl tl zl iz yz ys ur ir rg dg lg ag eg ang eng ung c v u s z ut ib ud id od ad os ok \
                      ak ik ap ip ar in ot um am im om il ul ob ath uad iat uat uot";
/// But not those that end so.
const WHOLE: &str = "ss zz tz cus ias ing ong our air ear oar ain oin ein ail oil aul oid ead oad aid oud ood ook eak \
                     oak eap oap oot out eam oam aim oom ollar arit edit imit isit osit ofit efit ibit erit dit ivot ilot \
                     allot ossip orship ustom ottom argin";

fn is_vowel(letter: u8) -> bool {
    b"aeiou".contains(&letter)
}

/// What is left of a verb without `-ed` or `-ing`, mended.
fn restored(stem: &str) -> String {
    let ends_in = |endings: &str| endings.split(' ').any(|ending| stem.ends_with(ending));
    let syllables = stem
        .as_bytes()
        .chunk_by(|&left, &right| is_vowel(left) == is_vowel(right))
        .filter(|run| is_vowel(run[0]))
        .count();
    let lost_e = match *stem.as_bytes() {
        [.., before, first, last] if first == last && last.is_ascii() && !is_vowel(last) => {
            let is_own =
                b"sfz".contains(&last) || stem.len() < 4 || last == b'l' && (syllables < 2 || !b"eo".contains(&before));
            let is_own = is_own || ends_in("sell spell tell nroll") && !ends_in("nsell");
            return stem[..stem.len() - usize::from(!is_own)].to_owned();
        }
        _ if ends_in(WHOLE) => false,
        [.., before, b'a', b't'] => !b"eo".contains(&before),
        [.., before, vowel, last] if syllables == 1 && !is_vowel(before) && is_vowel(vowel) => {
            !is_vowel(last) && !b"wxy".contains(&last)
        }
        _ => ends_in(LOST_E),
    };
    if lost_e { format!("{stem}e") } else { stem.to_owned() }
}

fn without_s(word: &str) -> String {
    match word.strip_suffix("ies") {
        Some(stem) if stem.len() > 1 => format!("{stem}y"),
        _ if ["sses", "shes", "ches", "xes", "zzes"].iter().any(|ending| word.ends_with(ending)) => {
            word[..word.len() - 2].to_owned()
        }
        _ if ["ss", "us", "is", "ics"].iter().any(|ending| word.ends_with(ending)) => word.to_owned(),
        _ => word.strip_suffix('s').filter(|stem| !stem.is_empty()).unwrap_or(word).to_owned(),
    }
}

/// Proper nouns keep their capitals.
pub(super) fn lemma(word: &str, tag: &str) -> String {
    if tag.starts_with("NNP") {
        return word.to_owned();
    }
    let word = word.to_lowercase();
    let kind = match tag {
        "VBD" | "VBG" | "VBN" | "VBP" | "VBZ" | "AUX" | "AUXG" => "v",
        "NNS" => "n",
        "MD" | "RB" => "m",
        _ => return word,
    };
    if let Some(lemma) = LEMMAS.get(&(kind, &word)) {
        return (*lemma).to_owned();
    }
    let stem = |ending: &str| word.strip_suffix(ending).filter(|stem| stem.len() > 1);
    match (tag, stem("ied"), stem("ed"), stem("ing")) {
        ("NNS" | "VBZ", ..) => without_s(&word),
        ("VBD" | "VBN", Some(stem), ..) => format!("{stem}y"),
        ("VBD" | "VBN", _, Some(stem), _) | ("VBG", _, _, Some(stem)) => restored(stem),
        _ => word,
    }
}
