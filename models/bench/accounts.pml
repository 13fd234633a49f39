/* Money moves between accounts; the same system as accounts.coda. */
byte balance[N] = EACH;
hidden int i, sum;
active [N] proctype account() {
end: do
  :: d_step { balance[_pid] > 0 -> balance[_pid]--; balance[(_pid + 1) % N]++ }
  od
}
active proctype audit() {
end: do
  :: d_step { sum = 0; for (i : 0 .. N - 1) { sum = sum + balance[i] }; assert(sum == N * EACH) }
  od
}
