/* window.coda for SPIN; -DK=k -DW=w -DCAP=cap. */
chan data = [CAP] of {byte};
chan acks = [CAP] of {byte};
byte base, next, want;
hidden byte v;
#define UNACKED ((next - base + K) % K)
active proctype world() {
end: do
  :: d_step { UNACKED < W && len(data) < CAP -> data!next; next = (next + 1) % K; assert(UNACKED <= W) }
  :: d_step { base != next -> next = base }
  :: d_step { data?v }
  :: d_step { acks?v }
  :: d_step { data?v; want = (v == want -> (want + 1) % K : want); if :: len(acks) < CAP -> acks!want :: else fi }
  :: d_step { acks?v; base = ((v - base + K) % K <= UNACKED -> v : base); assert(UNACKED <= W) }
  od
}
