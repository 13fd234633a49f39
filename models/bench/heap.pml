/* A binary heap; the same system as heap.coda, for KEYS up to 8. */
byte size, slot[CAP + 1];
hidden int i, c, k;
inline check() { for (i : 2 .. size) { assert(slot[i / 2] <= slot[i]) }; skip }
#define PUSH(x) :: d_step { x <= KEYS && size < CAP -> size++; i = size; \
  do :: slot[i / 2] > x -> slot[i] = slot[i / 2]; i = i / 2 :: else -> break od; slot[i] = x; check() }
active proctype queue() {
end: do
  PUSH(1) PUSH(2) PUSH(3) PUSH(4) PUSH(5) PUSH(6) PUSH(7) PUSH(8)
  :: d_step { size > 0 -> k = slot[size]; slot[size] = 0; size--; i = 1;
       do
       :: c = 2 * i; c = (c < size && slot[c + 1] < slot[c] -> c + 1 : c);
          if :: c <= size && slot[c] < k -> slot[i] = slot[c]; i = c :: else -> break fi
       od;
       slot[i] = (size > 0 -> k : 0); check() }
  od
}
