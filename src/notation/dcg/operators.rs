//! Prolog's operators: those that SWI-Prolog starts with, and those that a file declares.

use rustc_hash::FxHashMap;

const STANDARD: &[(u32, &str, &str)] = &[
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous initialization meta_predicate module_transparent multifile public table"),
    (1150, "fx", "thread_initialization thread_local volatile"),
    (1100, "xfy", "; |"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (800, "xfx", ":="),
    (700, "xfx", "< = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== as is >:< :<"),
    (600, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod rdiv << >> rem div xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
];

/// Its own priority, and the highest that its operands may have.
#[derive(Clone, Copy)]
pub(super) struct Operator {
    pub priority: u32,
    pub left: u32,
    pub right: u32,
}

#[derive(Default)]
pub(super) struct Operators {
    pub prefix: FxHashMap<String, Operator>,
    pub infix: FxHashMap<String, Operator>,
    pub postfix: FxHashMap<String, Operator>,
}

impl Operators {
    pub fn standard() -> Self {
        let mut operators = Operators::default();
        for &(priority, kind, names) in STANDARD {
            names.split(' ').for_each(|name| operators.declare(priority, kind, name));
        }
        operators
    }

    /// `kind` is `xfy` or the like, and a priority of 0 takes the operator away.
    pub fn declare(&mut self, priority: u32, kind: &str, name: &str) {
        let table = match kind {
            "fx" | "fy" => &mut self.prefix,
            "xf" | "yf" => &mut self.postfix,
            "xfx" | "xfy" | "yfx" => &mut self.infix,
            _ => return,
        };
        if priority == 0 {
            table.remove(name);
            return;
        }
        let [left, right] = [kind.starts_with('x'), kind.ends_with('x')].map(|is_x| priority - u32::from(is_x));
        table.insert(name.to_owned(), Operator { priority, left, right });
    }
}
