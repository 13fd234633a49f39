/* deep.coda for SPIN; -DN=n. */
int count;
active proctype world() {
end: do
  :: d_step { count < N -> count++; assert(count <= N) }
  od
}
