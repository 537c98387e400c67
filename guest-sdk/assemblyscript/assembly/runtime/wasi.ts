
@external("wasi_snapshot_preview1", "clock_time_get")
declare function clockTimeGet(clock: Clock, precision: u64, out: usize): u16;


@external("wasi_snapshot_preview1", "random_get")
declare function randomGet(start: usize, length: usize): u16;

export const enum Clock {
  Wall,
  Monotonic,
}

const OUT = memory.data(8, 8);

export function nanoseconds(clock: Clock): u64 {
  if (clockTimeGet(clock, 1, OUT)) throw new Error("the host gave no time");
  return load<u64>(OUT);
}

export function fillRandom(start: usize, length: usize): void {
  if (randomGet(start, length)) throw new Error("the host gave no randomness");
}

export function randomU64(): u64 {
  fillRandom(OUT, 8);
  return load<u64>(OUT);
}
