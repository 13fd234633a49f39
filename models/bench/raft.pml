/* Raft on three servers; the same system as raft.coda. */
typedef Log { byte at[ENTRIES + 1] };
Log lg[3];
byte term[3], length[3], committed[3];
bool leader[3];
hidden int m, j;
#define LAST(s) lg[s].at[length[s]]
inline agree(s, f) { m = 0; do :: m < length[s] && lg[s].at[m + 1] == lg[f].at[m + 1] -> m++ :: else -> break od; skip }
inline same(a, b) { agree(a, b); assert(m >= committed[a] || m >= committed[b]) }
inline check() { same(0, 1); same(0, 2); same(1, 2) }
#define PAIR(s, f) \
  :: d_step { term[s] < TERMS && term[f] < TERMS && (LAST(s) > LAST(f) || LAST(s) == LAST(f) && length[s] >= length[f]) -> \
       term[s] = (term[s] > term[f] -> term[s] : term[f]) + 1; term[f] = term[s]; leader[s] = 1; leader[f] = 0 } \
  :: d_step { leader[s] && term[f] <= term[s] && lg[f].at[length[s]] != LAST(s) -> agree(s, f); \
       for (j : m + 2 .. length[f]) { lg[f].at[j] = 0 }; \
       lg[f].at[m + 1] = lg[s].at[m + 1]; length[f] = m + 1; term[f] = term[s]; leader[f] = 0; check() } \
  :: d_step { leader[s] && term[f] == term[s] && LAST(f) == term[s] && committed[s] < length[f] -> committed[s] = length[f]; check() }
#define SERVER(s, a, b) PAIR(s, a) PAIR(s, b) \
  :: d_step { leader[s] && length[s] < ENTRIES -> length[s]++; LAST(s) = term[s] }
active proctype cluster() {
end: do SERVER(0, 1, 2) SERVER(1, 0, 2) SERVER(2, 0, 1) od
}
