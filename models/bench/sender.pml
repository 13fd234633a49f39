/* sender.coda for SPIN; -DN=n -DTRIES=tries. -1 is no frame or acknowledgement. */
short frame = -1, ack = -1, expected;
#define CHECK assert(frame < 0 || expected == frame || expected == (frame + 1) % N)
active proctype link() {
end: do
  :: d_step { frame >= 0 -> frame = -1 }
  :: d_step { ack >= 0 -> ack = -1 }
  :: d_step { frame >= 0 -> expected = (frame == expected -> (expected + 1) % N : expected); ack = frame; frame = -1 }
  od
}
active proctype sender() {
  short s; byte k;
end: do
  :: d_step { k < TRIES -> frame = s; CHECK };
     frame < 0;
     d_step { if :: ack == s -> s = (s + 1) % N; k = 0 :: else -> k++ fi }
  od
}
