// Loads what `bundle` has left in /work.

import type { Fields } from "../types.js";
import { settle } from "./loop.js";
import { natives } from "./natives.js";
import { SourceMap, type SourceMapJson } from "./source-map.js";
import { useSourceMap } from "./stack.js";

const BUNDLE = "tenter:bundle";

/** esbuild's metafile. Its paths start from the app's root. */
interface Metafile {
  inputs: Record<string, unknown>;
  outputs: Record<string, unknown>;
}

/** esbuild also lists what is no file, such as `<define:NAME>`, and the engine's `tenter-sdk`. */
const NOT_THE_APPS = /^<|^\(disabled\):|\/tenter-sdk\.js$/;
/** What follows the name of a file that is imported with attributes. */
const ATTRIBUTES = / with \{.*\}$/;

function listInputs(metafile: Metafile): void {
  const files = Object.keys(metafile.inputs).filter((name) => !NOT_THE_APPS.test(name));
  const lines = files.map((name) => `${name.replace(ATTRIBUTES, "")}\n`);
  natives.writeText("/work/inputs", lines.join(""));
}

function readSourceMap(metafile: Metafile): SourceMap {
  const root = natives.readText("/work/root").slice(0, -1);
  const [output] = Object.keys(metafile.outputs);
  const json = JSON.parse(natives.readText("/work/bundle.js.map")) as SourceMapJson;
  return new SourceMap(json, `${root}/${output}/..`, root);
}

/** Runs the program's top level, and gives its exports. */
export function loadProgram(): Fields {
  const metafile = JSON.parse(natives.readText("/work/meta.json")) as Metafile;
  listInputs(metafile);
  useSourceMap(readSourceMap(metafile));

  return settle(import(BUNDLE) as Promise<Fields>);
}
