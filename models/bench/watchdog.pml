/* A supervisor with watchdogs; the same system as watchdog.coda, for N up to 4. A timer holds 1 + its ticks left, or 0 when off. */
byte timer[3 * N], delay[N] = 1, started;
#define HEART(w) timer[w]
#define DOG(w) timer[N + w]
#define RESTART(w) timer[2 * N + w]
hidden int i;
#define DUE(w) (w < N && (HEART(w) == 1 || DOG(w) == 1 || RESTART(w) == 1))
inline launch(w) { HEART(w) = BEAT + 1; DOG(w) = PATIENCE + 1 }
inline check(w) { assert(!(HEART(w) && DOG(w) == 1) && (!(started & (1 << w)) || DOG(w) || RESTART(w))) }
#define WORKER(w) \
  :: d_step { w < N && !(started & (1 << w)) -> started = started | (1 << w); launch(w); check(w) } \
  :: d_step { w < N && HEART(w) -> HEART(w) = 0; check(w) } \
  :: d_step { w < N && HEART(w) == 1 -> launch(w); delay[w] = 1; check(w) } \
  :: d_step { w < N && DOG(w) == 1 -> DOG(w) = 0; RESTART(w) = delay[w] + 1; \
       if :: 2 * delay[w] <= LONGEST -> delay[w] = 2 * delay[w] :: else fi; check(w) } \
  :: d_step { w < N && RESTART(w) == 1 -> RESTART(w) = 0; launch(w); check(w) }
active proctype supervisor() {
end: do
  WORKER(0) WORKER(1) WORKER(2) WORKER(3)
  :: d_step { started && !DUE(0) && !DUE(1) && !DUE(2) && !DUE(3) ->
       for (i : 0 .. 3 * N - 1) { if :: timer[i] -> timer[i]-- :: else fi };
       for (i : 0 .. N - 1) { check(i) }; skip }
  od
}
