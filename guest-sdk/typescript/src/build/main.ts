// The command `tenter-build ENTRY OUTPUT`.

import { existsSync } from "node:fs";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

import { bundle } from "./bundle.js";
import { toComponent } from "./component.js";

const USAGE = `usage: tenter-build ENTRY OUTPUT.wasm

Builds a TypeScript or JavaScript module, and all that it imports, into a Tenter module.
Each function that ENTRY exports is a hook.`;

async function build(entry: string, output: string): Promise<void> {
  if (!existsSync(entry)) throw new Error(`there is no file ${entry}`);
  const component = await toComponent(await bundle(entry));
  // By rename, so that a server which watches the file never sees half of it.
  const partial = `${output}.${process.pid}.partial`;
  await mkdir(dirname(output), { recursive: true });
  try {
    await writeFile(partial, component);
    await rename(partial, output);
  } finally {
    await rm(partial, { force: true });
  }
}

const [entry, output, ...rest] = process.argv.slice(2);
if (entry === "--help" || entry === "-h") {
  console.log(USAGE);
} else if (!entry || !output || rest.length > 0) {
  console.error(USAGE);
  process.exitCode = 2;
} else {
  await build(entry, output).catch((error: Error) => {
    console.error(`tenter-build: ${error.message}`);
    process.exitCode = 1;
  });
}
