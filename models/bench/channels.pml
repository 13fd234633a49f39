/* A pipeline of FIFO channels; the same system as channels.coda, for three values. */
chan c[N] = [CAP] of { byte };
byte v;
active proctype ends() {
end: do
  :: c[0]!0
  :: c[0]!1
  :: c[0]!2
  :: c[N - 1]?_
  od
}
active [N - 1] proctype stage() {
end: do
  :: d_step { nempty(c[_pid - 1]) && nfull(c[_pid]) -> c[_pid - 1]?v; c[_pid]!(v + 1) % 3; v = 0 }
  od
}
