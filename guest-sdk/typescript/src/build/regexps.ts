import rewritePattern from "regexpu-core";
import { parseSync, Visitor } from "rolldown/utils";

/** Spells out `\p{…}` in regular expression literals, as the engine has no Unicode tables. */
export function lowerRegExps(code: string): string {
  if (!/\\p\{/i.test(code)) return code;
  let lowered = "";
  let copied = 0;
  new Visitor({
    Literal(node) {
      if (!("regex" in node) || !/\\p\{/i.test(node.regex.pattern)) return;
      let { flags } = node.regex;
      const pattern = rewritePattern(node.regex.pattern, flags, {
        unicodePropertyEscapes: "transform",
        unicodeSetsFlag: "transform",
        onNewFlags: (changed: string) => (flags = changed),
      });
      lowered += `${code.slice(copied, node.start)}/${pattern}/${flags}`;
      copied = node.end;
    },
  }).visit(parseSync("bundle.js", code).program);
  return lowered + code.slice(copied);
}
