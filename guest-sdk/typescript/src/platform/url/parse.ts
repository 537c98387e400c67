// The URL Standard's parser. It cuts the text into parts with built-in functions, where the standard
// steps through each character, which an interpreter is slow at.

import { parseHost } from "./host.js";
import {
  appendSegments,
  cut,
  cutPort,
  dropLastSegment,
  encodeQuery,
  isDrive,
  isSpecial,
  parseFileHost,
  parsePath,
  parsePort,
  type Parts,
  withoutNewlines,
  withSlashes,
} from "./parts.js";
import { FRAGMENT, OPAQUE, percentEncode, USERINFO } from "./percent.js";

const startsWithDrive = (text: string): boolean => isDrive(cut(text, "/")[0]);

/** Without spaces and control characters at either end. */
function trim(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) <= 0x20) end--;

  return text.slice(0, end).replace(/^[\0- ]+/, "");
}

/** `text` is what follows `//`. */
function withAuthority(url: Parts, text: string): Parts | undefined {
  const [authority] = cut(text, "/");
  const at = authority.lastIndexOf("@");
  const [username, password = ""] = cut(authority.slice(0, Math.max(at, 0)), ":");
  const [hostText, portText = ""] = cutPort(authority.slice(at + 1));
  if (hostText === "" && authority !== "") return undefined;

  const host = parseHost(hostText, isSpecial(url.scheme));
  const port = parsePort(portText, url.scheme);
  if (host === undefined || port === undefined) return undefined;

  url.username = percentEncode(username, USERINFO);
  url.password = percentEncode(password, USERINFO);
  url.host = host;
  url.port = port;
  url.path = parsePath(text.slice(authority.length), url.scheme);
  return url;
}

/** `text` is a path, which may be empty. */
function resolve(url: Parts, text: string, base: Parts): Parts {
  const { scheme, fragment } = url;
  const query = text === "" ? (url.query ?? base.query) : url.query;
  let path = [...base.path];

  if (scheme === "file" && startsWithDrive(text.replace(/^\//, ""))) {
    path = parsePath(text, scheme);
  } else if (text.startsWith("/")) {
    const root = scheme === "file" && isDrive(path[0]) ? path.slice(0, 1) : [];
    path = appendSegments(root, text.slice(1), scheme);
  } else if (text !== "") {
    dropLastSegment(path, scheme);
    appendSegments(path, text, scheme);
  }

  return { ...base, path, query, fragment };
}

function parseFile(url: Parts, text: string, base: Parts | undefined): Parts | undefined {
  if (!text.startsWith("//")) {
    return base ? resolve(url, text, base) : { ...url, host: "", path: parsePath(text, "file") };
  }

  const rest = text.slice(2);
  const hostText = startsWithDrive(rest) ? "" : cut(rest, "/")[0];
  const host = parseFileHost(hostText);
  if (host === undefined) return undefined;

  return { ...url, host, path: parsePath(rest.slice(hostText.length), "file") };
}

/** `text` lies between the scheme and the query. There is a `base` only if it applies. */
function parseLocation(url: Parts, text: string, base: Parts | undefined): Parts | undefined {
  const { scheme } = url;
  if (scheme === "file") return parseFile(url, text, base);
  if (base && !text.startsWith("//")) return resolve(url, text, base);
  if (isSpecial(scheme)) return withAuthority(url, text.replace(/^\/+/, ""));
  if (text.startsWith("//")) return withAuthority(url, text.slice(2));
  if (text.startsWith("/")) return { ...url, path: parsePath(text, scheme) };

  // A last space is escaped, so that it outlasts the removal of the query or the fragment.
  return { ...url, path: percentEncode(text, OPAQUE).replace(/ $/, "%20") };
}

/** Undefined if it is invalid. `input` must be well formed. */
export function parseUrl(input: string, base?: Parts): Parts | undefined {
  const [beforeFragment, fragmentText] = cut(withoutNewlines(trim(input)), "#");
  const [beforeQuery, queryText] = cut(beforeFragment, "?");
  const fragment = fragmentText && percentEncode(fragmentText, FRAGMENT);

  const ownScheme = /^[a-z][a-z\d+.-]*(?=:)/i.exec(beforeQuery)?.[0].toLowerCase();
  const scheme = ownScheme ?? base?.scheme;
  if (scheme === undefined) return undefined;

  if (!ownScheme && typeof base?.path === "string") {
    return beforeFragment === "" && fragment !== undefined ? { ...base, fragment } : undefined;
  }

  const url: Parts = {
    scheme,
    username: "",
    password: "",
    host: undefined,
    port: "",
    path: [],
    query: queryText && encodeQuery(queryText, scheme),
    fragment,
  };
  const location = ownScheme ? beforeQuery.slice(ownScheme.length + 1) : beforeQuery;
  const isRelative = !ownScheme || (isSpecial(scheme) && scheme === base?.scheme);
  return parseLocation(url, withSlashes(location, scheme), isRelative ? base : undefined);
}
