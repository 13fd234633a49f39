:- dynamic absent/1.
:- table reach/2.
node(a). node(b). node(c). node(d).
edge(a, b). edge(b, c). edge(c, b).
reach(X, Y) :- edge(X, Y).
reach(X, Z) :- reach(X, Y), edge(Y, Z).
sink(X) :- node(X), not(edge(X, _)).
source(X) :- node(X), \+ edge(_, X).
alone(X) :- node(X), \+(edge(X, _)), \+ (edge(_, X)), \+ absent(X).
no_loop(X) :- node(X), \+ (edge(X, Y), edge(Y, X)).
all_reach(X) :- node(X), \+ (edge(_, Y), \+ reach(X, Y)).
pair(X, Y) :- node(X), node(Y), X \= Y, \+ X == a, Y \== d.
same(X, Y) :- node(X), Y = X.   /* a comment */
symmetric(_A) :- edge(_A, _B), edge(_B, _A).
always :- true.
never :- false.
