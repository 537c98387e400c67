import { Char, ESCAPED, ESCAPE_LETTERS, indexOfCode } from "./characters";
import { Json, Kind } from "./value";

/** Gathers pieces and joins them once, since memory is not reclaimed and `+=` would copy each time. */
export function stringify(json: Json): string {
  const pieces: string[] = [];
  write(pieces, json);
  return pieces.join("");
}

function write(pieces: string[], json: Json): void {
  if (json.kind == Kind.Array) {
    pieces.push("[");
    for (let i = 0; i < json.length; i++) {
      if (i) pieces.push(",");
      write(pieces, json.at(i));
    }
    pieces.push("]");
  } else if (json.kind == Kind.Object) {
    const keys = json.keys();
    pieces.push("{");
    for (let i = 0; i < keys.length; i++) {
      if (i) pieces.push(",");
      quote(pieces, keys[i]);
      pieces.push(":");
      write(pieces, json.get(keys[i]));
    }
    pieces.push("}");
  } else if (json.kind == Kind.String) {
    quote(pieces, json.text);
  } else {
    pieces.push(json.isAbsent ? "null" : json.text);
  }
}

function quote(pieces: string[], text: string): void {
  let start = 0;
  pieces.push('"');
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= Char.Space && code != Char.Quote && code != Char.Backslash) continue;
    pieces.push(text.substring(start, i));
    pieces.push(escape(code));
    start = i + 1;
  }
  pieces.push(text.substring(start));
  pieces.push('"');
}

function escape(code: i32): string {
  const index = indexOfCode(ESCAPED, code);
  if (index >= 0) return String.fromCharCode(Char.Backslash, ESCAPE_LETTERS.charCodeAt(index));
  return (code < 0x10 ? "\\u000" : "\\u00") + code.toString(16);
}
