import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import path from "node:path";

import { PACKAGE, compile, loadCompiler, specifier } from "./compiler.js";
import { Refusal } from "./refusal.js";
import { Reseed } from "./reseed.js";

/** Builds a module whose hooks are the functions that `entry` exports. */
export async function build(entry, output, options = []) {
  const source = specifier(entry);
  const abi = JSON.stringify(`${PACKAGE}/assembly/abi/exports`);
  const lines = [
    `import { register } from ${abi};`,
    `import * as app from ${source};`,
    ...(await hookNames(entry)).map((name) => `register("${name}", app.${name});`),
    `export { cabi_realloc, hooks, run } from ${abi};`,
  ];
  const module = await compile(lines, ["-O3", ...options], [Reseed]);

  // A server that watches the file never sees half of it.
  await mkdir(path.dirname(output), { recursive: true });
  await writeFile(`${output}.part`, module);
  await rename(`${output}.part`, output);
}

async function hookNames(entry) {
  const { CommonFlags, NodeKind, Parser } = await loadCompiler("assemblyscript");
  const parser = new Parser();
  parser.parseFile(await readFile(entry, "utf8"), "entry.ts", true);
  const names = parser.sources[0].statements.flatMap((statement) => {
    if (statement.kind === NodeKind.FunctionDeclaration && statement.is(CommonFlags.Export)) {
      return [statement.name.text];
    }
    if (statement.kind !== NodeKind.Export) return [];
    if (!statement.members) throw new Refusal(`${entry} has \`export *\`: name each hook, as in \`export { a, b }\``);
    return statement.members.map((member) => member.exportedName.text);
  });
  // A syntax error hides the exports, and the compiler words it better.
  if (names.length === 0 && parser.diagnostics.length === 0) {
    throw new Refusal(`${entry} has no hook: write one as \`export function NAME(ctx: Context): Error | null\``);
  }
  return names;
}
