n(-7). n(-2). n(0). n(3). n(7).
d(-3). d(2).
quotient(X, Y, Z) :- n(X), d(Y), Z is X // Y.
modulus(X, Y, Z) :- n(X), d(Y), Z is X mod Y.
odd(X) :- n(X), X mod 2 =:= 1.
half(X) :- n(X), X // 2 =:= 3.
mixed(X, Z) :- n(X), Z is - X * 2 + 7 // 2 - -1 - (X - 1) mod 4.
twice_negated(X, Z) :- n(X), Z is - - X.
bracketed(X, Z) :- n(X), Z is -(X) + -(3) + - (X + 1).
majority(X) :-
      n(X)
    , d(Y)
    , X > (Y + 10) // 2
    .
most(X) :- n(X), X >= 14 // 2
    .
differs(X) :- n(X), X + 1 =\= 4, X =< 3.
a_rule_with_a_head_that_is_long_enough_to_be_broken(X, Result) :- n(X), Result is X * 1000000 + X * 100000 + X * 10000 + X * 1000 + X * 100 + X * 1000000 + X * 100000 + X * 10000 // 7 - 1.
