//! `why`, `unify`, `subsumes` and `ambiguity`.
