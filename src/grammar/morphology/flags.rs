//! Flag diacritics, such as `@U.case.nom@`: transitions that set and test features along a path.

#[derive(Clone, Copy, Debug)]
pub(super) struct Flag {
    pub operator: u8,
    pub feature: usize,
    /// The number of its value, from 1, or 0 if it names none.
    pub value: i32,
}

/// The operator, the feature and the value, if a symbol is a flag.
pub(super) fn read_flag(symbol: &str) -> Option<(u8, &str, Option<&str>)> {
    let (operator, rest) = symbol.strip_prefix('@')?.strip_suffix('@')?.split_once('.')?;
    let (feature, value) = rest.split_once('.').map_or((rest, None), |(feature, value)| (feature, Some(value)));
    let is_whole = match operator {
        "P" | "N" | "U" | "E" => value.is_some(),
        "R" | "D" | "C" => true,
        _ => false,
    };
    (is_whole && !feature.is_empty()).then(|| (operator.as_bytes()[0], feature, value))
}

/// The features on the current path. A value is 0 while unset, and negative for "anything but".
pub(super) struct FlagValues {
    values: Vec<i32>,
    /// Each change, as a feature and its value before.
    trail: Vec<(usize, i32)>,
}

impl FlagValues {
    pub fn new(count: usize) -> Self {
        FlagValues { values: vec![0; count], trail: Vec::new() }
    }

    /// Whether the path may go on.
    pub fn obey(&mut self, Flag { operator, feature, value }: Flag) -> bool {
        let old = self.values[feature];
        let is_compatible = old == value || old < 0 && old != -value;
        let new = match operator {
            b'P' => value,
            b'N' => -value,
            b'C' => 0,
            b'U' if old == 0 || is_compatible => value,
            b'R' => return if value == 0 { old != 0 } else { old == value },
            b'D' => return if value == 0 { old == 0 } else { !is_compatible },
            // Its value is another feature.
            b'E' => return old == self.values[value as usize - 1],
            _ => return false,
        };
        if new != old {
            self.trail.push((feature, old));
            self.values[feature] = new;
        }
        true
    }

    pub fn values(&self) -> &[i32] {
        &self.values
    }

    pub fn checkpoint(&self) -> usize {
        self.trail.len()
    }

    pub fn go_back(&mut self, checkpoint: usize) {
        while self.trail.len() > checkpoint
            && let Some((feature, old)) = self.trail.pop()
        {
            self.values[feature] = old;
        }
    }

    pub fn are_as_at(&self, checkpoint: usize) -> bool {
        let mut then = self.values.clone();
        for &(feature, old) in self.trail[checkpoint..].iter().rev() {
            then[feature] = old;
        }
        then == self.values
    }
}
