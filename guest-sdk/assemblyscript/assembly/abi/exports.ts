// The exports of controller.wit. The entry that `tenter-as build` generates registers the hooks and
// exports the rest.

import { Context } from "../context";
import { HookError } from "../error";
import { storeError } from "./errors";
import { WasmHost } from "./host";
import { PAYLOAD, SPAN, newList, storeString } from "./memory";

export type Hook = (ctx: Context) => Error | null;

/** Where both exports leave their result. The larger is `result<_, error>`. */
const OUT = memory.data(36, 4);

const names: string[] = [];
const functions: Hook[] = [];

export function register(name: string, hook: Hook): void {
  names.push(name);
  functions.push(hook);
}

export function hooks(): usize {
  const list = newList(names.length, SPAN);
  for (let i = 0; i < names.length; i++) storeString(list.start + SPAN * i, names[i]);
  list.storeAt(OUT);
  return OUT;
}

export function run(start: usize, length: usize): usize {
  const name = String.UTF8.decodeUnsafe(start, length);
  const index = names.indexOf(name);
  const error = index < 0 ? new Error(`no hook is named ${name}`) : functions[index](new Context(new WasmHost()));
  store<bool>(OUT, error !== null);
  if (error) storeError(OUT + PAYLOAD, HookError.find(error));
  return OUT;
}

/** The heap aligns every block to 16 bytes, which is more than the host asks for. */
export function cabi_realloc(old: usize, oldSize: usize, _align: usize, size: usize): usize {
  return oldSize ? heap.realloc(old, size) : heap.alloc(size);
}
