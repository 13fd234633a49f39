/* Gossip with matrix clocks; the same system as matrix.coda, for N of 3 or 4. */
byte knows[N * N * N];
hidden int q, r, m;
#define K(p, q, r) knows[(p * N + q) * N + r]
#define WRITTEN (K(0, 0, 0) + K(1, 1, 1) + K(2, 2, 2) + (N > 3 -> knows[N * N * N - 1] : 0))
inline gossip(a, b) {
  for (r : 0 .. N - 1) {
    m = 255;
    for (q : 0 .. N - 1) {
      if
      :: q != b && K(a, q, r) > K(b, q, r) -> K(b, q, r) = K(a, q, r)
      :: q == b && K(a, a, r) > K(b, b, r) -> K(b, b, r) = K(a, a, r)
      :: else
      fi;
      m = (K(b, q, r) < m -> K(b, q, r) : m)
    };
    for (q : 0 .. N - 1) { assert(K(q, q, r) >= m) }
  }; skip
}
#define TO(a, b) :: d_step { a != b && a < N && b < N -> gossip(a, b) }
#define REPLICA(p) TO(p, 0) TO(p, 1) TO(p, 2) TO(p, 3) :: d_step { p < N && K(p, p, p) < WRITES && WRITTEN < TOTAL -> K(p, p, p)++ }
active proctype replicas() {
end: do REPLICA(0) REPLICA(1) REPLICA(2)
#if N > 3
  REPLICA(3)
#endif
  od
}
