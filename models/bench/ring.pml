/* ring.coda for SPIN; -DCAP=cap -DM=m. */
byte cell[CAP], head, size, sent, got;
hidden int i, sum;
#define CHECK i = 0; sum = 0; do :: i < size -> sum = sum + cell[(head + i) % CAP]; i++ :: else -> break od; assert((got + sum) % M == sent)
#define PUT(v) :: d_step { size < CAP -> cell[(head + size) % CAP] = v; size++; sent = (sent + v) % M; CHECK }
active proctype world() {
end: do
  PUT(1) PUT(2) PUT(3) PUT(4)
  :: d_step { size > 0 -> got = (got + cell[head]) % M; cell[head] = 0; head = (head + 1) % CAP; size--; CHECK }
  od
}
