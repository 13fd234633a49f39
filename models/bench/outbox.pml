/* A broker with growing sequence numbers; the same system as outbox.coda. size[i] belongs to message first + i. */
short first;
byte kept, offset[2], backlog[2], size[WINDOW];
hidden int i;
#define PUBLISH(s) :: d_step { first + kept < MESSAGES && kept < WINDOW && backlog[0] + s <= 2 * WINDOW && backlog[1] + s <= 2 * WINDOW -> \
  size[kept] = s; kept++; backlog[0] = backlog[0] + s; backlog[1] = backlog[1] + s }
#define CONSUME(c) :: d_step { offset[c] < kept -> assert(size[offset[c]] > 0); backlog[c] = backlog[c] - size[offset[c]]; offset[c]++ }
active proctype broker() {
end: do
  PUBLISH(1) PUBLISH(2) PUBLISH(3) CONSUME(0) CONSUME(1)
  :: d_step { offset[0] > 0 && offset[1] > 0 -> first++; kept--; offset[0]--; offset[1]--;
       for (i : 0 .. kept - 1) { size[i] = size[i + 1] }; size[kept] = 0;
       for (i : (offset[0] < offset[1] -> offset[0] : offset[1]) .. kept - 1) { assert(size[i] > 0) }; skip }
  od
}
