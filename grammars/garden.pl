% A definite clause grammar with agreement, case, left recursion and a lexicon of facts.

s --> np(Number, subject), vp(Number).

np(Number, _) --> det(Number), nominal(Number).
np(plural, _) --> nominal(plural).
np(Number, Case) --> [Word], { pronoun(Word, Number, Case) }.

nominal(Number) --> [Word], { noun(Word, Number) }.
nominal(Number) --> nominal(Number), pp.

vp(Number) --> verb(Number, intransitive) | verb(Number, transitive), np(_, object).
vp(Number) --> vp(Number), pp.

pp --> ([in] ; [next, to]), np(_, object).

det(singular) --> [a].
det(_) --> [the].

verb(Number, Kind) --> [Word], { verb_form(Word, Number, Kind) }.

verb_form(Word, singular, Kind) :- forms(Word, _, Kind).
verb_form(Word, plural, Kind) :- forms(_, Word, Kind).

forms(digs, dig, intransitive).
forms(waters, water, transitive).

noun(gardener, singular).
noun(gardeners, plural).
noun(shed, singular).
noun(roses, plural).

pronoun(she, singular, subject).
pronoun(her, singular, object).
pronoun(they, plural, subject).
pronoun(them, plural, object).
