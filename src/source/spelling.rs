//! Near spellings, for "did you mean".

const MOST_SUGGESTIONS: usize = 3;

/// The few candidates nearest to `typed`, ignoring letter case; none if nothing is close.
pub(crate) fn near_spellings<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let typed = typed.to_lowercase();
    let length = typed.chars().count();
    let allowed = (length / 3).clamp(1, 3);
    let mut near: Vec<(usize, &str)> = candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&typed, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance < length)
        .collect();
    near.sort_unstable();
    near.dedup();
    let nearest = near.iter().take_while(|(distance, _)| *distance == near[0].0);
    nearest.take(MOST_SUGGESTIONS).map(|&(_, candidate)| candidate).collect()
}

pub(crate) fn did_you_mean<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let near = near_spellings(typed, candidates);
    (!near.is_empty()).then(|| format!("did you mean `{}`?", near.join("` or `")))
}
