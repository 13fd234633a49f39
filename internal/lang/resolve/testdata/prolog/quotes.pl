% Escapes and quotes. The model that imports this has `const limit = 3`.
text('\x41\'). text('\x42\c'). text('\103\'). text('a\sb'). text('\e[0m'). text('\u00e9').
text('it''s'). text('tab\there'). text('back\\slash'). text('\`'). text('50% off'). text('a // b').
text('one \
two').
text('one \c
      line').
text(limit). text('Hall'). text(007).
flag(true). flag('false').
raised(F) :- flag(F), F = false.
'quoted name'(a).
named(X) :- 'quoted name'(X).
bounded(X) :- text(X), X == limit.

end_of_file.

text(after_the_end).
This is not even Prolog: [ ' "
