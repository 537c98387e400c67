import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { componentize } from "@bytecodealliance/componentize-js";

import { BUNDLE } from "../runtime/trace.js";
import { useNativeEncoder } from "./encoder.js";

const WIT = new URL("../../wit/controller.wit", import.meta.url);

/** Runs the bundle's top level in the engine, and gives the snapshot as a component. */
export async function toComponent(code: string): Promise<Uint8Array> {
  await useNativeEncoder();
  const folder = await mkdtemp(join(tmpdir(), "tenter-build-"));
  try {
    const options = {
      sourcePath: join(folder, BUNDLE),
      // As text: given a path, componentize-js looks for it in a sandbox that holds no files.
      witWorld: await readFile(WIT, "utf8"),
      worldName: "controller",
      // These import wasi:http, which the host does not supply.
      disableFeatures: ["http" as const, "fetch-event" as const],
    };
    await writeFile(options.sourcePath, code);
    return (await componentize(options)).component;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
