// A parsed URL, and the rules for each of its parts that the parser and the setters share.

import { parseHost } from "./host.js";
import { PATH, percentEncode, QUERY, SPECIAL_QUERY } from "./percent.js";

/** Each part is already escaped. An absent host, query or fragment differs from an empty one. */
export interface Parts {
  scheme: string;
  username: string;
  password: string;
  host: string | undefined;
  /** Empty for the scheme's default. */
  port: string;
  /** Segments, or the one string of a URL such as `mailto:a@b`, whose path is opaque. */
  path: string[] | string;
  query: string | undefined;
  fragment: string | undefined;
}

const DEFAULT_PORTS = new Map([
  ["http", "80"],
  ["https", "443"],
  ["ws", "80"],
  ["wss", "443"],
  ["ftp", "21"],
  ["file", ""],
]);

const MAX_PORT = 65_535;

export const isSpecial = (scheme: string): boolean => DEFAULT_PORTS.has(scheme);

/** Whether a segment is a drive of Windows, which a `file:` URL keeps as its root. */
export const isDrive = (segment: string = ""): boolean => /^[a-z][:|]$/i.test(segment);

export const withoutNewlines = (text: string): string => text.replace(/[\t\n\r]/g, "");

/** A special scheme takes a backslash for a slash. */
export function withSlashes(text: string, scheme: string): string {
  return isSpecial(scheme) ? text.replaceAll("\\", "/") : text;
}

/** The text before the first `mark`, and the text after it if there is one. */
export function cut(text: string, mark: string): [string, string | undefined] {
  const at = text.indexOf(mark);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

/** Cuts at the colon before the port, which is not one within an IPv6 address. */
export function cutPort(text: string): [string, string | undefined] {
  const host = /^(?:[^:[]+|\[[^\]]*\]?)*/.exec(text)![0];
  return [host, host === text ? undefined : text.slice(host.length + 1)];
}

/** Undefined if it is invalid. */
export function parsePort(text: string, scheme: string): string | undefined {
  if (text === "") return "";
  if (!/^\d+$/.test(text) || Number(text) > MAX_PORT) return undefined;

  const port = String(Number(text));
  return port === DEFAULT_PORTS.get(scheme) ? "" : port;
}

/** Undefined if it is invalid. */
export function parseFileHost(text: string): string | undefined {
  const host = text && parseHost(text, true);
  return host === "localhost" ? "" : host;
}

export function encodeQuery(text: string, scheme: string): string {
  return percentEncode(text, isSpecial(scheme) ? SPECIAL_QUERY : QUERY);
}

export function dropLastSegment(path: string[], scheme: string): void {
  const isRoot = scheme === "file" && path.length === 1 && isDrive(path[0]);
  if (!isRoot) path.pop();
}

/** Adds the segments of `text` to `path`, and resolves `.` and `..`. */
export function appendSegments(path: string[], text: string, scheme: string): string[] {
  let isDots = false;

  for (const segment of percentEncode(text, PATH).split("/")) {
    isDots = /^(?:\.|%2e){1,2}$/i.test(segment);
    if (isDots) {
      if (segment.replace(/%2e/gi, ".") === "..") dropLastSegment(path, scheme);
    } else {
      const isRoot = scheme === "file" && path.length === 0 && isDrive(segment);
      path.push(isRoot ? `${segment[0]}:` : segment);
    }
  }

  if (isDots) path.push("");
  return path;
}

/** A path from the root, with or without its first slash. */
export function parsePath(text: string, scheme: string): string[] {
  if (text === "" && !isSpecial(scheme)) return [];
  return appendSegments([], text.replace(/^\//, ""), scheme);
}

export function showHost({ host = "", port }: Parts): string {
  return port ? `${host}:${port}` : host;
}

export function showPath({ path }: Parts): string {
  if (typeof path === "string") return path;
  return path.length > 0 ? `/${path.join("/")}` : "";
}

export function showUrl(parts: Parts): string {
  const { username, password, query, fragment } = parts;
  const path = showPath(parts);
  let text = `${parts.scheme}:`;

  if (parts.host !== undefined) {
    const credentials = password ? `${username}:${password}` : username;
    text += `//${credentials && `${credentials}@`}${showHost(parts)}`;
  } else if (path.startsWith("//")) {
    // Or the first segment would be read back as a host.
    text += "/.";
  }

  text += path;
  if (query !== undefined) text += `?${query}`;
  if (fragment !== undefined) text += `#${fragment}`;
  return text;
}
