/* An earliest-deadline-first scheduler; the same system as deadlines.coda, for HORIZON up to 20. A refused job changes nothing. */
byte queued, due[SLOTS], work[SLOTS];
hidden int i, total, ok, at;
inline check() { total = 0; for (i : 0 .. queued - 1) { total = total + work[i]; assert(total <= due[i]) }; skip }
inline submit(d, w) {
  total = w; at = 0;
  do :: at < queued && due[at] <= d -> total = total + work[at]; at++ :: else -> break od;
  ok = total <= d;
  for (i : at .. queued - 1) { total = total + work[i]; ok = ok && total <= due[i] };
  if
  :: ok ->
     i = queued; do :: i > at -> due[i] = due[i - 1]; work[i] = work[i - 1]; i-- :: else -> break od;
     due[at] = d; work[at] = w; queued++; check()
  :: else
  fi
}
#define JOB(d, w) :: d_step { d <= HORIZON && w <= d && queued < SLOTS -> submit(d, w) }
#define DUE(d) JOB(d, 1) JOB(d, 2) JOB(d, 3)
active proctype scheduler() {
end: do
  :: d_step { queued > 0 -> work[0]--;
       for (i : 0 .. queued - 1) { due[i]-- };
       if
       :: work[0] == 0 -> queued--; for (i : 0 .. queued - 1) { due[i] = due[i + 1]; work[i] = work[i + 1] }; due[queued] = 0; work[queued] = 0
       :: else
       fi; check() }
  DUE(1) DUE(2) DUE(3) DUE(4) DUE(5) DUE(6) DUE(7) DUE(8) DUE(9) DUE(10)
  DUE(11) DUE(12) DUE(13) DUE(14) DUE(15) DUE(16) DUE(17) DUE(18) DUE(19) DUE(20)
  od
}
