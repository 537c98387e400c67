#!/usr/bin/env node
import { build } from "./build.js";
import { Refusal } from "./refusal.js";
import { runTests } from "./test.js";

const USAGE = `usage: tenter-as build ENTRY.ts OUTPUT.wasm [-- ASC_OPTION...]
       tenter-as test FILE.ts... [-- ASC_OPTION...]`;

const args = process.argv.slice(2);
const options = args.includes("--") ? args.splice(args.indexOf("--")).slice(1) : [];
const [command, ...files] = args;

try {
  if (command === "build" && files.length === 2) await build(files[0], files[1], options);
  else if (command === "test" && files.length > 0) await runTests(files, options);
  else if (command === "--help") console.log(USAGE);
  else throw new Refusal(USAGE);
} catch (error) {
  if (!(error instanceof Refusal)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
