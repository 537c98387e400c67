import { assertEqual, test } from "@tenter/assemblyscript/testing";

const PAGE = 1 << 16;

test("a page that someone else grew is left alone", () => {
  const foreign = memory.grow(1) * PAGE;
  memory.fill(foreign, 0xaa, PAGE);
  const grown: i32[] = [];
  for (let i = 0; i < 50_000; i++) {
    grown.push(i);
    if (i % 100 == 0) new Uint8Array(i).fill(1);
  }
  for (let i = 0; i < PAGE; i++) assert(load<u8>(foreign + i) == 0xaa);
  for (let i = 0; i < grown.length; i++) assert(grown[i] == i);
});

test("a block that shrinks and grows again has zeros in its new part", () => {
  const block = heap.alloc(16);
  memory.fill(block, 1, 16);
  const regrown = heap.realloc(heap.realloc(block, 8), 16);
  assertEqual([load<u8>(regrown, 7), load<u8>(regrown, 8)], [1, 0]);
});

test("little is grown beyond what is asked for", () => {
  for (let i = 0; i < 33; i++) new ArrayBuffer(1 << 20);
  assert(memory.size() * PAGE < 36 << 20);
});
