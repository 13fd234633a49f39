/* A log shipper; the same system as batcher.coda, with only the steps that touch what is shared. LARGEST is up to 6. */
chan queue = [CAP] of { byte };
byte packet;
#define LOG(s) :: d_step { s <= LARGEST && len(queue) < CAP -> queue!s }
active proctype world() {
end: do
  LOG(1) LOG(2) LOG(3) LOG(4) LOG(5) LOG(6)
  :: d_step { packet -> packet = 0 }
  od
}
active proctype shipper() {
  byte size, s;
end: do
  :: d_step { len(queue) > 0 && s == 0 -> queue?s; if :: size + s <= MTU -> size = size + s; s = 0 :: else fi }
  :: d_step { s && !packet -> packet = size; size = s; s = 0; assert(packet <= MTU && packet + LARGEST > MTU) }
  od
}
