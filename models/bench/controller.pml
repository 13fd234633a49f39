/* controller.coda for SPIN; -DN=n. A case whose readings no longer hold is restarted. */
short level, temp;
active proctype world() {
end: do
  :: d_step { temp < N -> temp++ }
  :: d_step { temp > 0 -> temp-- }
  od
}
active proctype follow() {
  short l, t;
end: do
  :: d_step { l = level; t = temp };
     d_step {
       if
       :: l == level && t == temp -> level = (t > l -> l + 1 : (l > 0 -> l - 1 : l))
       :: else
       fi;
       assert(level <= N); l = 0; t = 0
     }
  od
}
