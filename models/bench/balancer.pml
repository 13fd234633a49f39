/* balancer.coda for SPIN; -DCAP=cap. */
byte load[6], waiting;
#define NEAR(s) (load[s] <= load[0] + 1 && load[s] <= load[1] + 1 && load[s] <= load[2] + 1 \
  && load[s] <= load[3] + 1 && load[s] <= load[4] + 1 && load[s] <= load[5] + 1)
#define SERVER(s) \
  :: d_step { waiting > 0 && load[s] < CAP && NEAR(s) -> load[s]++; waiting--; assert(load[s] <= CAP) } \
  :: d_step { load[s] > 0 -> load[s]-- }
active proctype world() {
end: do
  :: d_step { waiting < CAP -> waiting++ }
  SERVER(0) SERVER(1) SERVER(2) SERVER(3) SERVER(4) SERVER(5)
  od
}
