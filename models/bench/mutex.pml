/* mutex.coda for SPIN; -DN=3 -DTOP=top. */
#define REQ 1
#define ACK 2
#define REL 3
#define AT(p, q) ((p) * N + (q))
chan link[N * N] = [3] of { byte, byte };
byte clock[N] = 1, request[N * N], inside;
bit acked[N * N], critical[N];
hidden byte kind, time, j;
#define OTHER(p, k) (((p) + k) % N)
#define BEATS(p, q) (acked[AT(p, q)] && (request[AT(p, q)] == 0 || request[AT(p, p)] < request[AT(p, q)] || request[AT(p, p)] == request[AT(p, q)] && p < q))
#define BROADCAST(p, k, t) link[AT(p, OTHER(p, 1))]!k,t; link[AT(p, OTHER(p, 2))]!k,t
#define RECEIVE(p, q) \
  :: d_step { link[AT(q, p)]?[REQ,_] && !link[AT(q, p)]?[REQ,TOP] && clock[p] < TOP -> link[AT(q, p)]?kind,time; request[AT(p, q)] = time; \
              clock[p] = (time > clock[p] -> time : clock[p]) + 1; link[AT(p, q)]!ACK,0 } \
  :: d_step { link[AT(q, p)]?[ACK,_] -> link[AT(q, p)]?kind,time; acked[AT(p, q)] = 1 } \
  :: d_step { link[AT(q, p)]?[REL,_] -> link[AT(q, p)]?kind,time; request[AT(p, q)] = 0 }
#define PROCESS(p, q, r) RECEIVE(p, q) RECEIVE(p, r) \
  :: d_step { request[AT(p, p)] == 0 -> request[AT(p, p)] = clock[p]; BROADCAST(p, REQ, clock[p]) } \
  :: d_step { !critical[p] && BEATS(p, q) && BEATS(p, r) -> critical[p] = 1; inside++; assert(inside == 1) } \
  :: d_step { critical[p] -> critical[p] = 0; inside--; request[AT(p, p)] = 0; acked[AT(p, q)] = 0; acked[AT(p, r)] = 0; BROADCAST(p, REL, 0) }
active proctype world() {
end: do
  PROCESS(0, 1, 2) PROCESS(1, 0, 2) PROCESS(2, 0, 1)
  od
}
