import { SourceMap, type SourceMapping, type SourceMapPayload } from "node:module";

/** `FILE:LINE` for each line of a bundle, one to a line, and empty where there is no source. */
export function origins(code: string, map: string): string {
  const sources = new SourceMap(JSON.parse(map) as SourceMapPayload);
  const lines = code.split("\n").map((text, line) => {
    const entry: Partial<SourceMapping> = sources.findEntry(line, text.length);
    if (entry.generatedLine !== line || entry.originalLine === undefined) return "";
    return `${entry.originalSource}:${entry.originalLine + 1}`;
  });
  return lines.join("\n");
}
