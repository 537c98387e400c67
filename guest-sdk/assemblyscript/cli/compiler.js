import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

import { Refusal } from "./refusal.js";

export const PACKAGE = "@tenter/assemblyscript";
const ROOT = fileURLToPath(new URL("..", import.meta.url));
const ENTRY = "tenter-entry.ts";

/** The SDK's files that stand in for globals of the standard library, and the names that each replaces. */
const STAND_INS = Object.entries({
  [`${PACKAGE}/assembly/runtime/globals`]: ["Date", "console", "crypto", "performance", "seed", "trace"],
  [`${PACKAGE}/assembly/runtime/heap`]: ["__alloc", "__free", "__new", "__realloc", "__renew"],
});

const OPTIONS = [
  ["--runtime", "stub"],
  ["--exportStart", "_initialize"],
  // Keeps the names of functions, for backtraces. It does not turn optimisation off.
  ["--debug"],
  // Wherever CI is set, asc would colour its messages, even into a pipe or a file.
  ["--noColors"],
  ...STAND_INS.flatMap(([file, names]) => names.map((name) => ["--use", `${name}=~lib/${file}/${name}`])),
].flat();

/** Loads a part of the project's own compiler. An SDK that is linked by path cannot `import` it. */
export async function loadCompiler(part) {
  const folders = createRequire(path.resolve("package.json")).resolve.paths("assemblyscript");
  const file = folders.map((folder) => path.join(folder, "assemblyscript/dist", `${part}.js`)).find(existsSync);
  if (!file)
    throw new Refusal("The AssemblyScript compiler is missing. Install it with: npm install -D assemblyscript");
  return import(pathToFileURL(file));
}

/** How the generated entry names a file of the project in an `import`. */
export function specifier(file) {
  if (!file.endsWith(".ts") || !existsSync(file)) throw new Refusal(`${file} is not a .ts file that exists`);
  return JSON.stringify(`./${path.relative(".", file).replaceAll(path.sep, "/").slice(0, -".ts".length)}`);
}

/** Compiles a module whose entry is these lines, as if they were a file in the current folder. */
export async function compile(lines, options, transforms = []) {
  const asc = await loadCompiler("asc");
  const entry = [...STAND_INS.map(([file]) => `import "${file}";`), ...lines].join("\n");
  let module;
  const { error, stderr } = await asc.main([ENTRY, "--outFile", "module.wasm", ...OPTIONS, ...options], {
    transforms,
    readFile: (name, folder) => (path.basename(name) === ENTRY ? entry : readSource(name, folder)),
    writeFile(name, contents) {
      if (name.endsWith(".wasm")) module = contents;
    },
  });
  const diagnostics = stderr.toString();
  if (error) throw new Refusal(diagnostics + error.message);
  process.stderr.write(diagnostics);
  return module;
}

/** The SDK's sources come from beside this file, so that they always match the generated entry. */
function readSource(name, folder) {
  const inSdk = path.join(folder, name).replaceAll(path.sep, "/").split(`${PACKAGE}/`).slice(1).at(-1);
  const file = inSdk ? path.join(ROOT, inSdk) : path.resolve(folder, name);
  return readFile(file, "utf8").catch(() => null);
}
