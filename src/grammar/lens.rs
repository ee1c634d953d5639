//! What the user has chosen to see of categories. It goes by names, so it outlasts any one grammar.

use crate::fs::Symbols;

/// The names of features, or of arguments such as `np.2`.
pub(crate) type NamePath = Vec<String>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Lens {
    /// If there are any, the only paths that are printed.
    pub show: Vec<NamePath>,
    /// `None` leaves it to the notation.
    pub hide: Option<Vec<NamePath>>,
    /// Levels of features. `None` is all of them, except that a typed category is cut to fit a screen.
    pub depth: Option<usize>,
    pub is_sorted: bool,
    /// The paths whose values join the label of a node.
    pub labels: Vec<NamePath>,
    /// The value at this path stands for the whole category.
    pub zoom: NamePath,
}

/// Colons divide a path. So do full stops, unless they are part of a name or stand before an argument's number.
pub(crate) fn read_path(typed: &str, symbols: Option<&Symbols>) -> NamePath {
    let mut path = NamePath::new();
    for part in typed.split(':') {
        if symbols.is_some_and(|symbols| symbols.get(part).is_some()) {
            path.push(part.to_owned());
            continue;
        }
        for (index, name) in part.split('.').enumerate() {
            match path.last_mut() {
                Some(functor) if index > 0 && name.parse::<usize>().is_ok() => functor.extend([".", name]),
                _ => path.push(name.to_owned()),
            }
        }
    }
    path
}
