/* broadcast.coda for SPIN; -DTOP=top. */
byte seen[5], time;
bit deaf[5];
#define FOLLOW(i) seen[i] = seen[i] + (seen[i] < time && !deaf[i]); assert(seen[i] <= time)
#define TOGGLE(i) :: deaf[i] = !deaf[i]
active proctype world() {
end: do
  :: d_step { time < TOP -> time++ }
  TOGGLE(0) TOGGLE(1) TOGGLE(2) TOGGLE(3) TOGGLE(4)
  :: d_step { FOLLOW(0); FOLLOW(1); FOLLOW(2); FOLLOW(3); FOLLOW(4) }
  od
}
