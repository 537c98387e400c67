import { randomFillSync } from "node:crypto";

const LEVELS = ["debug", "info", "warn", "error"];

/** Instantiates a guest in Node with the log, the clocks and randomness. `extra` adds or replaces imports. */
export function instantiate(module, extra = {}) {
  const memory = () => Buffer.from(exports.memory.buffer);
  /** An AssemblyScript string is UTF-16, with its size in bytes just before it. */
  const string = (at) => (at ? memory().toString("utf16le", at, at + memory().readUInt32LE(at - 4)) : null);
  const utf8 = (at, length) => memory().toString("utf8", at, at + length);

  const supplied = {
    env: {
      abort(message, file, line, column) {
        throw new Error(`${string(message) ?? "aborted"} at ${string(file)}:${line}:${column}`);
      },
    },
    "tenter:controller/log@1.1.0": {
      write: (level, at, length) => console.error(`${LEVELS[level]}: ${utf8(at, length)}`),
    },
    wasi_snapshot_preview1: {
      clock_time_get(clock, _precision, out) {
        memory().writeBigUInt64LE(clock === 0 ? BigInt(Date.now()) * 1_000_000n : process.hrtime.bigint(), out);
        return 0;
      },
      random_get(at, length) {
        randomFillSync(memory(), at, length);
        return 0;
      },
    },
  };

  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    const missing = () => {
      throw new Error(`a unit test cannot call ${from}.${name}`);
    };
    (imports[from] ??= {})[name] = extra[from]?.[name] ?? supplied[from]?.[name] ?? missing;
  }
  const { exports } = new WebAssembly.Instance(module, imports);
  return { exports, memory, string, utf8 };
}
