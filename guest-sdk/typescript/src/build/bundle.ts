import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

import { rolldown } from "rolldown";

import { ORIGINS } from "../runtime/trace.js";
import { origins } from "./origins.js";
import { lowerRegExps } from "./regexps.js";

const MAIN = "tenter:main";
const RUNTIME = fileURLToPath(new URL("../runtime/main.js", import.meta.url));

/** One ES module with the exports of the WIT world, for the hooks that `entry` exports. */
export async function bundle(entry: string): Promise<string> {
  const main = `
    import { serve } from ${JSON.stringify(RUNTIME)};
    import * as module from ${JSON.stringify(resolve(entry))};
    export const { hooks, run } = serve(module);`;
  await using build = await rolldown({
    input: MAIN,
    // The engine has web APIs and none of Node's, so a package's browser build suits it best.
    platform: "browser",
    external: /^tenter:controller\//,
    transform: { target: "es2023" },
    checks: { pluginTimings: false },
    plugins: [
      {
        name: "main",
        resolveId: (id) => (id === MAIN ? `\0${MAIN}` : null),
        load: (id) => (id === `\0${MAIN}` ? main : null),
      },
    ],
    onLog(level, log, report) {
      if (log.code !== "UNRESOLVED_IMPORT") return report(level, log);
      throw new Error(
        `cannot find "${log.exporter}", imported by ${log.id}. ` +
          "A hook can use installed packages, but none of Node's own modules.",
      );
    },
  });
  const { output } = await build.generate({
    format: "esm",
    codeSplitting: false,
    sourcemap: "hidden",
    dir: ".",
  });
  const [{ code, map }] = output;
  const table = JSON.stringify(map ? origins(code, map.toString()) : "");
  return `${lowerRegExps(code)}\nglobalThis.${ORIGINS} = ${table};\n`;
}
