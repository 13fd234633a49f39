/* Single-decree Paxos; the same system as paxos.coda, for up to 5 acceptors, 5 ballots and 3 values.
   A vote's value is that of its ballot's proposal, so only the ballot is stored. */
byte prepared, promised[N], voted[N], proposal[BALLOTS], joined[BALLOTS], accepted[BALLOTS];
byte promise[BALLOTS * N];   /* 1 + the ballot of the sender's last vote, or 0 if not sent */
hidden int i, j, m, chosen;
#define ONES(x) (((x) & 1) + ((x) >> 1 & 1) + ((x) >> 2 & 1) + ((x) >> 3 & 1) + ((x) >> 4 & 1))
#define ACCEPTOR(a, b) \
  :: d_step { a < N && b <= BALLOTS && (prepared & (1 << b)) && b > promised[a] -> \
       promised[a] = b; promise[(b - 1) * N + a] = voted[a] + 1; joined[b - 1]++ } \
  :: d_step { a < N && b <= BALLOTS && proposal[b - 1] && b >= promised[a] && !(accepted[b - 1] & (1 << a)) -> \
       promised[a] = b; voted[a] = b; accepted[b - 1] = accepted[b - 1] | (1 << a); agree() }
#define PROPOSE(b, v) \
  :: d_step { b <= BALLOTS && v <= VALUES && !proposal[b - 1] && joined[b - 1] > N / 2 -> \
       m = 1; for (i : 0 .. N - 1) { j = promise[(b - 1) * N + i]; m = (j > m -> j : m) }; \
       proposal[b - 1] = (m == 1 -> v : proposal[m - 2]) }
#define BALLOT(b) \
  :: d_step { b <= BALLOTS && !(prepared & (1 << b)) -> prepared = prepared | (1 << b) } \
  PROPOSE(b, 1) PROPOSE(b, 2) PROPOSE(b, 3) ACCEPTOR(0, b) ACCEPTOR(1, b) ACCEPTOR(2, b) MORE(b)
#if N > 3
#define MORE(b) ACCEPTOR(3, b) ACCEPTOR(4, b)
#else
#define MORE(b)
#endif
inline agree() {
  chosen = 0;
  for (i : 0 .. BALLOTS - 1) { if :: ONES(accepted[i]) > N / 2 -> chosen = chosen | (1 << proposal[i]) :: else fi };
  assert((chosen & (chosen - 1)) == 0)
}
active proctype paxos() {
end: do
  BALLOT(1) BALLOT(2) BALLOT(3)
#if BALLOTS > 3
  BALLOT(4)
#endif
#if BALLOTS > 4
  BALLOT(5)
#endif
  od
}
