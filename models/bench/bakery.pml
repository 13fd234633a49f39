/* bakery.coda for SPIN; -DN=4 -DTOP=top. */
mtype = { idle, choosing, waiting, comparing, critical };
mtype at[N] = idle;
byte ticket[N], other[N], highest[N];
#define THEIRS(p) ticket[other[p]]
#define IN(p) (at[p] == critical)
#define PROCESS(p) \
  :: d_step { at[p] == idle -> at[p] = choosing } \
  :: d_step { at[p] == choosing && other[p] < N -> highest[p] = (THEIRS(p) > highest[p] -> THEIRS(p) : highest[p]); other[p]++ } \
  :: d_step { at[p] == choosing && other[p] == N && highest[p] < TOP -> ticket[p] = highest[p] + 1; highest[p] = 0; other[p] = 0; at[p] = waiting } \
  :: d_step { at[p] == waiting && other[p] < N && at[other[p]] != choosing -> at[p] = comparing } \
  :: d_step { at[p] == comparing && (THEIRS(p) == 0 || ticket[p] < THEIRS(p) || ticket[p] == THEIRS(p) && p <= other[p]) -> other[p]++; at[p] = waiting } \
  :: d_step { at[p] == waiting && other[p] == N -> at[p] = critical; other[p] = 0; assert(IN(0) + IN(1) + IN(2) + IN(3) < 2) } \
  :: d_step { IN(p) -> at[p] = idle; ticket[p] = 0 }
active proctype world() {
end: do PROCESS(0) PROCESS(1) PROCESS(2) PROCESS(3) od
}
