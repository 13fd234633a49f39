/* Prepaid phone accounts; the same system as tariffs.coda, for N up to 4. */
#define VOUCHER 10
int credit[N];   /* with short or byte, SPIN's hash collides far more often */
byte roaming, barred, hour;
hidden int cost;
#define RATE(u) (roaming & (1 << u) -> 5 : (hour < 2 -> 1 : 2))
#define CHARGE(u, price) :: d_step { u < N && !(barred & (1 << u)) -> cost = price; \
  if :: credit[u] >= cost -> credit[u] = credit[u] - cost :: else -> barred = barred | (1 << u) fi; \
  assert(credit[u] >= 0 && (credit[u] <= 10 || !(barred & (1 << u)))) }
#define USER(u) CHARGE(u, 1 + RATE(u)) CHARGE(u, 1 + 2 * RATE(u)) CHARGE(u, (RATE(u) + 1) / 2) \
  :: d_step { u < N && credit[u] + VOUCHER <= CEILING -> credit[u] = credit[u] + VOUCHER; barred = barred & ~(1 << u) } \
  :: d_step { u < N -> roaming = roaming ^ (1 << u) }
active proctype network() {
end: do
  USER(0) USER(1) USER(2) USER(3)
  :: hour = (hour + 1) % 4
  od
}
