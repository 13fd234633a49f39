/* Lamport's logical clocks; the same system as clocks.coda, for three processes. A link holds its time plus one. */
byte clock[3], link[9];
#define send(q) d_step { q != _pid && link[3 * _pid + q] == 0 -> link[3 * _pid + q] = clock[_pid] + 1 }
#define from(p) link[3 * p + _pid]
#define receive(p) d_step { from(p) > 0 && from(p) <= TOP && clock[_pid] < TOP -> clock[_pid] = (from(p) - 1 > clock[_pid] -> from(p) - 1 : clock[_pid]) + 1; from(p) = 0 }
active [3] proctype process() {
end: do
  :: d_step { clock[_pid] < TOP -> clock[_pid]++ }
  :: send(0)
  :: send(1)
  :: send(2)
  :: receive(0)
  :: receive(1)
  :: receive(2)
  :: d_step { from(0) > clock[0] + 1 || from(1) > clock[1] + 1 || from(2) > clock[2] + 1 -> assert(false) }
  od
}
