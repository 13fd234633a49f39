/* termination.coda for SPIN; -DN=3 -DMOST=most. */
short counter[N], total;
byte pending[N], at;
bit busy[N], dirty[N], black = 1;
#define FLYING (pending[0] + pending[1] + pending[2])
#define CHECK assert(FLYING == counter[0] + counter[1] + counter[2]); \
  assert(!(at == 0 && !black && !dirty[0] && !busy[0] && total + counter[0] == 0 && FLYING > 0))
#define SEND(i, j) :: d_step { busy[i] && counter[i] < MOST && pending[j] < MOST -> counter[i]++; pending[j]++; CHECK }
#define NODE(i, j, k) SEND(i, j) SEND(i, k) \
  :: d_step { i > 0 && at == i && !busy[i] -> at--; total = total + counter[i]; black = black | dirty[i]; dirty[i] = 0; CHECK } \
  :: d_step { pending[i] > 0 -> pending[i]--; counter[i]--; dirty[i] = 1; busy[i] = 1; CHECK } \
  :: d_step { busy[i] -> busy[i] = 0; CHECK }
active proctype world() {
  atomic { if :: busy[0] = 1 :: skip fi; if :: busy[1] = 1 :: skip fi; if :: busy[2] = 1 :: skip fi };
end: do
  :: d_step { at == 0 && (black || dirty[0] || total + counter[0] > 0) -> at = N - 1; total = 0; black = 0; dirty[0] = 0; CHECK }
  NODE(0, 1, 2) NODE(1, 0, 2) NODE(2, 0, 1)
  od
}
