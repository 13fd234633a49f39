/* debounce.coda for SPIN; -DPERIOD=period. A tick has priority 0, so it comes only while the loop waits. */
byte ticks, presses, now;
bit pin, waiting;
active proctype world() {
end: do
  :: pin = !pin
  :: d_step { waiting && ticks == now -> ticks = (ticks + 1) % PERIOD }
  od
}
active proctype poll() {
  byte since, stable, count;
end: do
  :: d_step { now = ticks; waiting = 1 };
     d_step { ticks != now -> waiting = 0 };
     if
     :: d_step { !pin -> stable = 0; now = 0 }
     :: d_step { pin && stable < 8 -> stable++; now = 0 }
     :: d_step { pin && stable >= 8 -> count = (count + 1) % 12; since = now; now = 0; stable = 0 };
        d_step { presses = count; assert(presses < 12) }
     fi
  od
}
