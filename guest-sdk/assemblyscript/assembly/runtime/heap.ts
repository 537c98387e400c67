// Takes the place of the allocator in asc's `stub` runtime. It too never frees, but it uses only the pages
// that it grew itself. The host's WASI adapter also grows this memory, for its own stack and state, and
// asc's allocators would hand those pages out again.

const PAGE: usize = 1 << 16;
/** Growing is slow, so the heap doubles, but by no more than this: a spare page counts against the limit too. */
const MAX_SPARE_PAGES: usize = 16;
const MAX_SIZE: usize = 1 << 30;
const ALIGNMENT: usize = 16;
/** Before each block are its class id and its size, where the compiler looks for them. */
const ID: usize = 8;
const SIZE: usize = 4;

/** The first free byte. */
@lazy
let next: usize = __heap_base;

/** The end of the pages that `next` is in. */
@lazy
let end: usize = roundUp(__heap_base, PAGE);

function roundUp(size: usize, unit: usize): usize {
  return (size + unit - 1) & ~(unit - 1);
}

function grow(size: usize): void {
  const pages = max(roundUp(size, PAGE) / PAGE, min(end / PAGE, MAX_SPARE_PAGES));
  const first = memory.grow(pages as i32);
  if (first < 0) throw new Error("out of memory");
  const start = (first as usize) * PAGE;
  if (start != end) next = start;
  end = start + pages * PAGE;
}

export function __new(size: usize, id: u32): usize {
  if (size > MAX_SIZE) throw new Error("out of memory");
  const room = ID + ALIGNMENT + size;
  if (room > end - next) grow(room);
  const block = roundUp(next + ID, ALIGNMENT);
  store<u32>(block - ID, id);
  store<usize>(block - SIZE, size);
  next = block + size;
  return block;
}

export function __renew(block: usize, size: usize): usize {
  const oldSize = load<usize>(block - SIZE);
  if (size > oldSize) {
    if (block + oldSize != next || size > end - block) {
      const moved = __new(size, load<u32>(block - ID));
      memory.copy(moved, block, oldSize);
      return moved;
    }
    next = block + size;
  }
  store<usize>(block - SIZE, size);
  return block;
}

export function __alloc(size: usize): usize {
  return __new(size, 0);
}

export function __realloc(block: usize, size: usize): usize {
  return __renew(block, size);
}

export function __free(_block: usize): void {}
