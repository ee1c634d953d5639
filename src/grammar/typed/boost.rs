//! Translates regular expressions from the Perl syntax of Boost, which ACE uses, to that of `fancy_regex`.
//!
//! The two mostly agree. They differ in some escapes, in what named classes hold beyond ASCII, and in which
//! characters are special inside brackets. Groups and quantifiers pass through as they are.

/// Each class by its names, as it is written inside brackets. The members are those of the GNU C library.
const CLASSES: [(&[&str], &str); 15] = [
    (&["alpha"], r"\p{Alphabetic}[^\D0-9]"),
    (&["alnum"], r"\p{Alphabetic}\d"),
    (&["word", "w"], r"\p{Alphabetic}\d_"),
    (&["upper", "u"], r"\p{Uppercase}"),
    (&["lower", "l"], r"\p{Lowercase}"),
    (&["digit", "d"], "0-9"),
    (&["xdigit"], "0-9A-Fa-f"),
    (&["punct"], r"\p{P}\p{S}"),
    (&["space", "s"], r"\t-\r \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200a}\x{2028}\x{2029}\x{205f}\x{3000}"),
    (&["blank", "h"], r"\t \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200a}\x{205f}\x{3000}"),
    (&["v"], r"\n-\r\x{85}\x{2028}\x{2029}"),
    (&["cntrl"], r"\p{Cc}"),
    (&["graph"], r"\p{L}\p{M}\p{N}\p{P}\p{S}"),
    (&["print"], r"\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}"),
    (&["unicode"], r"\x{100}-\x{10ffff}"),
];

const WORD_START: &str = r"\b(?=\w)";
const WORD_END: &str = r"\b(?<=\w)";

#[derive(Debug)]
pub(crate) struct Translation {
    pub regex: String,
    /// If it looks at what comes before a match: the same for the rest of a text, at whose start `^` does not match.
    pub for_rest: Option<String>,
}

pub(crate) fn translate(written: &str) -> Translation {
    let translated = |line_start| {
        let mut translator = Translator { rest: written, regex: String::new(), looks_back: false };
        translator.run(line_start);
        translator
    };
    let whole = translated("^");
    Translation { for_rest: whole.looks_back.then(|| translated(r"(?:[^\s\S])").regex), regex: whole.regex }
}

struct Translator<'a> {
    rest: &'a str,
    regex: String,
    looks_back: bool,
}

fn literal(character: char) -> String {
    if character.is_alphanumeric() { character.into() } else { format!(r"\x{{{:x}}}", u32::from(character)) }
}

/// A named class in brackets of its own, which may stand inside other brackets.
fn class(name: &str, is_negated: bool) -> Option<String> {
    let (_, members) = CLASSES.iter().find(|(names, _)| names.iter().any(|known| known.eq_ignore_ascii_case(name)))?;
    Some(format!("[{}{members}]", if is_negated { "^" } else { "" }))
}

impl<'a> Translator<'a> {
    fn take(&mut self, wanted: &str) -> bool {
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    /// What stands between two marks, if they come next.
    fn between(&mut self, open: &str, close: &str) -> Option<&'a str> {
        let (inside, rest) = self.rest.strip_prefix(open)?.split_once(close)?;
        self.rest = rest;
        Some(inside)
    }

    fn digits(&mut self, radix: u32, most: usize) -> &'a str {
        let (digits, rest) =
            self.rest.split_at(self.rest.chars().take(most).take_while(|digit| digit.is_digit(radix)).count());
        self.rest = rest;
        digits
    }

    fn run(&mut self, line_start: &str) {
        loop {
            self.looks_back |= self.rest.starts_with("(?<=") || self.rest.starts_with("(?<!");
            let translated = if self.take("[[:<:]]") || self.take(r"\<") {
                self.looking_back(WORD_START)
            } else if self.take("[[:>:]]") || self.take(r"\>") {
                self.looking_back(WORD_END)
            } else if self.between("(?#", ")").is_some() {
                continue;
            } else if let Some(name) = self.between("(?'", "'") {
                format!("(?<{name}>")
            } else {
                match self.next() {
                    None => return,
                    Some('\\') => self.escape_outside_brackets(),
                    Some('[') => self.brackets(),
                    Some('{') => self.repetition().unwrap_or_else(|| literal('{')),
                    Some(closer @ (']' | '}')) => literal(closer),
                    Some('^') => line_start.to_owned(),
                    Some(other) => other.into(),
                }
            };
            self.regex += &translated;
        }
    }

    fn looking_back(&mut self, assertion: &str) -> String {
        self.looks_back = true;
        assertion.to_owned()
    }

    /// After a `{`, which is a plain character unless a number follows.
    fn repetition(&mut self) -> Option<String> {
        let (bounds, rest) = self.rest.split_once('}')?;
        let bounds = bounds.replace(' ', "");
        let (least, most) = bounds.split_once(',').unwrap_or((&bounds, ""));
        (least.parse::<u32>().is_ok() && (most.is_empty() || most.parse::<u32>().is_ok())).then(|| {
            self.rest = rest;
            format!("{{{bounds}}}")
        })
    }

    fn escape_outside_brackets(&mut self) -> String {
        let Some(letter) = self.next() else { return r"\".to_owned() };
        match letter {
            'b' | 'B' => self.looking_back(&format!(r"\{letter}")),
            'A' | '`' => self.looking_back("^"),
            'z' | 'Z' | '\'' => "$".to_owned(),
            'C' => ".".to_owned(),
            'X' => r"(?>\P{M}\p{M}*)".to_owned(),
            'R' => r"(?>\r\n|[\n-\r\x{85}\x{2028}\x{2029}])".to_owned(),
            'K' | 'G' => format!(r"\{letter}"),
            '1'..='9' => format!(r"(?:\{letter})"),
            'g' | 'k' => {
                let group =
                    self.between("{", "}").or_else(|| self.between("<", ">")).or_else(|| self.between("'", "'"));
                let sign = if group.is_none() && self.take("-") { "-" } else { "" };
                format!(r"\k<{sign}{}>", group.unwrap_or_else(|| self.digits(10, 2)))
            }
            'Q' => {
                let (quoted, rest) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
                self.rest = rest;
                quoted.chars().map(literal).collect()
            }
            _ => self.escape(letter),
        }
    }

    /// A class or a character, which mean the same inside brackets.
    fn escape(&mut self, letter: char) -> String {
        let coded = |digits: &str, radix| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32).map(literal);
        let translated = match letter {
            'p' | 'P' => {
                let name = self.between("{", "}").map_or_else(|| self.next().into_iter().collect(), str::to_owned);
                // Boost takes `\p{L}` for `\l`, but whoever writes it means Unicode's category.
                let named = class(&name, letter == 'P').filter(|_| name.len() > 1 || name == name.to_lowercase());
                Some(named.unwrap_or_else(|| format!(r"\{letter}{{{name}}}")))
            }
            'x' => {
                let digits = self.between("{", "}").unwrap_or_else(|| self.digits(16, 2));
                Some(coded(digits, 16).unwrap_or_else(|| format!(r"\x{{{digits}}}")))
            }
            '0' => coded(&format!("0{}", self.digits(8, 3)), 8),
            'c' => self.next().map(|control| literal(char::from(control as u8 % 32))),
            'a' | 'f' | 'n' | 'r' | 't' => Some(format!(r"\{letter}")),
            'e' => Some(literal('\x1b')),
            _ => class(letter.encode_utf8(&mut [0; 4]), letter.is_ascii_uppercase()),
        };
        translated.unwrap_or_else(|| literal(letter))
    }

    /// After a `[`. Every plain member is escaped, as `fancy_regex` gives a meaning to `[`, `&&`, `~~` and `--`.
    fn brackets(&mut self) -> String {
        let mut set = if self.take("^") { "[^" } else { "[" }.to_owned();
        let (mut is_first, mut may_start_range) = (true, false);
        while is_first || !self.take("]") {
            is_first = false;
            if may_start_range && !self.rest.starts_with("-]") && !self.rest.starts_with("-[:") && self.take("-") {
                set.push('-');
                set.extend(self.member());
                may_start_range = false;
                continue;
            }
            let Some(member) = self.member() else { return set };
            may_start_range = !member.starts_with('[');
            set += &member;
        }
        set + "]"
    }

    fn member(&mut self) -> Option<String> {
        if let Some(name) = self.between("[:", ":]") {
            // An unknown name is left for the compiler to refuse.
            let known = class(name.trim_start_matches('^'), name.starts_with('^'));
            return Some(known.unwrap_or_else(|| format!(r"\p{{{name}}}")));
        }
        if let Some(collated) = self.between("[.", ".]").or_else(|| self.between("[=", "=]")) {
            return Some(collated.chars().map(literal).collect());
        }
        Some(match self.next()? {
            '\\' => match self.next()? {
                'b' => literal('\x08'),
                'v' => literal('\x0b'),
                letter => self.escape(letter),
            },
            plain => literal(plain),
        })
    }
}
