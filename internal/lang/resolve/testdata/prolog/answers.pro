% answers(File): prints every answer of each predicate of a file, with its atoms as lists of codes.
answers(File) :-
    absolute_file_name(File, Path),
    load_files(subject:Path, [silent(true), encoding(utf8)]),
    forall((source_file(subject:Head, Path), Head =.. [Name|Arguments], \+ sub_atom(Name, _, _, _, '$'), \+ sub_atom(Name, _, _, _, ' tabled'), subject:Head),
           (maplist(shown, Arguments, Shown), format("~w ~w~n", [Name, Shown]))).

shown(Value, Codes) :- atom(Value), !, atom_codes(Value, Codes).
shown(Value, Value).

% terms(File): prints the clauses of a file as Prolog reads them.
terms(File) :-
    read_file_to_terms(File, Terms, [encoding(utf8)]),
    forall(member(Term, Terms), (write_canonical(Term), nl)).
