/* gauges.coda for SPIN; -DN=n, up to 32767. */
short left, right;
active proctype world() {
end: do
  :: d_step { left < N -> left++; assert(left <= N) }
  :: d_step { right < N -> right++; assert(right <= N) }
  od
}
