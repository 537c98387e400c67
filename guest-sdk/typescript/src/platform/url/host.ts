// The host of a URL. Names outside ASCII are mapped with the engine's own Unicode data, which comes
// close to UTS 46 without its table.

import { endsInNumber, parseIpv4, parseIpv6 } from "./ip.js";
import { OPAQUE, percentDecode, percentEncode } from "./percent.js";
import { toPunycode } from "./punycode.js";

const NON_ASCII = /[\x80-\uffff]/;
const FORBIDDEN_IN_HOST = /[\0 #/:<>?@[\\\]^|]/;
const FORBIDDEN_IN_DOMAIN = /[^!-~]|[#%/:<>?@[\\\]^|]/;
/** The soft hyphen, zero-width spaces and variation selectors. */
const IGNORED = /[\xad\u200b\u2060\u2064\ufeff]|\u034f|[\u180b-\u180d]|[\ufe00-\ufe0f]/g;
/** A joiner belongs after the virama of an Indic script, or between two letters of Arabic. */
const JOINER_AFTER_VIRAMA =
  /(?<=[\u094d\u09cd\u0a4d\u0acd\u0b4d\u0bcd\u0c4d\u0ccd\u0d4d\u0dca])[\u200c-\u200d]/g;
const JOINER_IN_ARABIC = /(?<=[\u0620-\u06d3])\u200c(?=[\u0620-\u06d3])/g;
const INVALID_LABEL = /^xn--|^\p{M}|[\p{C}\p{Z}\ufffc\ufffd]/u;
/** Punycode takes quadratic time, and DNS has no label over 63 bytes. */
const MAX_UNICODE_LABEL = 1000;

function labelToAscii(label: string): string | undefined {
  if (!NON_ASCII.test(label)) return label;
  if (label.length > MAX_UNICODE_LABEL) return undefined;

  const visible = label.replace(JOINER_AFTER_VIRAMA, "").replace(JOINER_IN_ARABIC, "");
  return INVALID_LABEL.test(visible) ? undefined : `xn--${toPunycode(label)}`;
}

function domainToAscii(domain: string): string | undefined {
  if (!NON_ASCII.test(domain)) return domain.toLowerCase();

  // `toLowerCase` would give a sigma its final form, which is another name.
  const compatible = domain.replace(IGNORED, "").normalize("NFKC");
  const mapped = compatible.replaceAll("Σ", "σ").toLowerCase().normalize("NFC");

  const labels = mapped.split(/[.\u3002]/).map(labelToAscii);
  return labels.includes(undefined) ? undefined : labels.join(".");
}

/** The host as a URL shows it, or undefined if it is invalid. */
export function parseHost(text: string, isSpecial: boolean): string | undefined {
  if (text.startsWith("[")) return text.endsWith("]") ? parseIpv6(text.slice(1, -1)) : undefined;
  if (!isSpecial) return FORBIDDEN_IN_HOST.test(text) ? undefined : percentEncode(text, OPAQUE);

  const domain = domainToAscii(percentDecode(text));
  if (!domain || FORBIDDEN_IN_DOMAIN.test(domain)) return undefined;

  return endsInNumber(domain) ? parseIpv4(domain) : domain;
}
