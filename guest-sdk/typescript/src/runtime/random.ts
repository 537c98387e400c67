// `Math.random` from the host's randomness, so that neither the snapshot taken at build time nor an
// earlier request has a say in it.

/** Enough for 32 numbers in one call to the host. */
const pool = new Uint32Array(64);
let used = pool.length;

export function discardRandomness(): void {
  used = pool.length;
}

export function random(): number {
  if (used === pool.length) {
    crypto.getRandomValues(pool);
    used = 0;
  }
  const [high, low] = [pool[used++]! >>> 11, pool[used++]!];
  return (high * 2 ** 32 + low) / 2 ** 53;
}
