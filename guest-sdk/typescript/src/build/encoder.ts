// The bindings that componentize-js generates measure each string bound for the host in a loop
// over its characters. That loop is interpreted, and on a 1 MiB value takes much of a hook's
// deadline. There is no option for it, so the generated text is changed before it is used.

interface Splicer {
  spliceBindings: (...args: unknown[]) => { jsBindings: string };
}

const SIGNATURE = "function _utf8AllocateAndEncode(s, realloc, memory) {";

/** Leaves the empty string, and what is not a string, to the function's own code. */
const NATIVE = `
  if (typeof s === "string" && s !== "") {
    const bytes = TEXT_ENCODER_UTF8.encode(s);
    const ptr = realloc(0, 0, 1, bytes.length);
    new Uint8Array(memory.buffer, ptr, bytes.length).set(bytes);
    return { ptr, len: bytes.length };
  }`;

/** Makes the bindings of every later build encode strings with the engine's `TextEncoder` alone. */
export async function useNativeEncoder(): Promise<void> {
  const main = import.meta.resolve("@bytecodealliance/componentize-js");
  const url = new URL("../lib/spidermonkey-embedding-splicer.js", main);
  const { splicer } = (await import(url.href)) as { splicer: Splicer };
  const { spliceBindings } = splicer;
  splicer.spliceBindings = (...args) => {
    const spliced = spliceBindings(...args);
    if (!spliced.jsBindings.includes(SIGNATURE)) {
      throw new Error("componentize-js is not the version that tenter-sdk pins");
    }
    return { ...spliced, jsBindings: spliced.jsBindings.replace(SIGNATURE, SIGNATURE + NATIVE) };
  };
}
