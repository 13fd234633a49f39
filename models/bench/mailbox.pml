/* A mailbox as a linked list; the same system as mailbox.coda, for SIZES up to 3. Cell 0 is the head, and a link of 0 is nil. */
byte link[POOL + 1], size[POOL + 1], tail, bytes, held[SIZES + 1], used;
hidden int a, b, n;
inline check() {
  a = link[0]; b = 0; n = 0;
  do :: a != 0 -> b = b + size[a]; n++; a = link[a] :: else -> break od;
  assert(b == bytes && n == used)
}
#define SIZE(s) \
  :: d_step { s <= SIZES && used < POOL -> b = 1; do :: size[b] != 0 -> b++ :: else -> break od; \
       size[b] = s; link[tail] = b; tail = b; bytes = bytes + s; held[s]++; used++; check() } \
  :: d_step { s <= SIZES && held[s] > 0 -> a = 0; do :: size[link[a]] != s -> a = link[a] :: else -> break od; \
       b = link[a]; link[a] = link[b]; link[b] = 0; size[b] = 0; tail = (tail == b -> a : tail); \
       bytes = bytes - s; held[s]--; used--; check() }
active proctype box() {
end: do SIZE(1) SIZE(2) SIZE(3) od
}
