% swipl peer_prolog.pl -- GRAMMAR SENTENCES: print 1 or 0 for each line, as it is
% recognised or not. GRAMMAR is written by convert.py, and n0/2 is its start symbol.

:- initialization(main, main).
:- dynamic word/3.

main([Grammar, Sentences]) :-
    load_files(Grammar, []),
    read_file_to_string(Sentences, Text, [encoding(utf8)]),
    split_string(Text, "\n", "", Lines),
    forall((member(Line, Lines), Line \== ""), recognise(Line)).

recognise(Line) :-
    abolish_all_tables,
    retractall(word(_, _, _)),
    atomic_list_concat(Words, ' ', Line),
    forall(nth0(I, Words, Word), (J is I + 1, assertz(word(I, Word, J)))),
    length(Words, Length),
    % With its end left open, a call shares its table with the recursive ones.
    (   n0(0, End), End == Length
    ->  writeln(1)
    ;   writeln(0)
    ).
