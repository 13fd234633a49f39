% The rules and the first property of joins.coda for clingo; -c n=N.
room(1..n, 1..20).
door(C, A, B) :- room(C, A), B = A + 1, room(C, B).
door(C, A, B) :- room(C, A), B = A + 3, room(C, B), (A + C) \ 4 = 0.
path(C, A, B) :- door(C, A, B).
path(C, A, Z) :- path(C, A, B), door(C, B, Z).
detour(C, A, Z) :- door(C, A, Z), door(C, A, B), path(C, B, Z).
:- path(C, A, A).
#show.
