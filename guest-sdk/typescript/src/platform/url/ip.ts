// IP addresses in a URL, from any spelling to the usual one. Undefined means invalid.

const IPV6_PIECES = 8;
const DOTTED_TAIL = /^(.*:)((?:(?:0|[1-9]\d{0,2})\.){3}(?:0|[1-9]\d{0,2}))$/;

/** One part of an IPv4 address: hexadecimal, octal or decimal. */
function parseNumber(text: string): number {
  if (/^0x[\da-f]*$/.test(text)) return parseInt(`0${text.slice(2)}`, 16);
  if (/^0[0-7]*$/.test(text)) return parseInt(text, 8);
  return /^[1-9]\d*$/.test(text) ? Number(text) : NaN;
}

/** Whether a lower-case host must be an IPv4 address, if it is to be anything. */
export function endsInNumber(host: string): boolean {
  return /(?:^|\.)(?:\d+|0x[\da-f]*)\.?$/.test(host);
}

export function parseIpv4(host: string): string | undefined {
  const bytes = host.replace(/\.$/, "").split(".").map(parseNumber);
  const last = bytes.pop()!;

  // The last number fills all the bytes that are left.
  const left = 4 - bytes.length;
  if (left < 1 || !(last < 256 ** left) || !bytes.every((byte) => byte < 256)) return undefined;

  for (let place = left - 1; place >= 0; place--) bytes.push((last >>> (8 * place)) & 0xff);
  return bytes.join(".");
}

/** Writes a final `1.2.3.4` as two pieces. A byte that is too large leaves it, to be refused. */
function withoutDots(address: string): string {
  const [, head, tail] = DOTTED_TAIL.exec(address) ?? [];
  const bytes = tail?.split(".").map(Number);
  if (!bytes?.every((byte) => byte < 256)) return address;

  const [a, b, c, d] = bytes.map((byte) => byte.toString(16).padStart(2, "0"));
  return `${head}${a}${b}:${c}${d}`;
}

/** Puts `::` for the first of the longest runs of two or more zeros. */
function compress(pieces: string[]): string {
  const text = `:${pieces.join(":")}:`;

  for (let length = IPV6_PIECES; length >= 2; length--) {
    const run = `:${"0:".repeat(length)}`;
    const at = text.indexOf(run);
    if (at >= 0) return `${text.slice(1, at)}::${text.slice(at + run.length, -1)}`;
  }
  return pieces.join(":");
}

/** The address comes without its brackets, and is returned with them. */
export function parseIpv6(address: string): string | undefined {
  const halves = withoutDots(address).split("::");
  const [before = [], after = []] = halves.map((half) => (half ? half.split(":") : []));

  const missing = IPV6_PIECES - before.length - after.length;
  const fits = halves.length === 1 ? missing === 0 : halves.length === 2 && missing > 0;
  if (!fits) return undefined;

  const pieces = [...before, ...new Array<string>(missing).fill("0"), ...after];
  if (!pieces.every((piece) => /^[\da-f]{1,4}$/i.test(piece))) return undefined;

  return `[${compress(pieces.map((piece) => parseInt(piece, 16).toString(16)))}]`;
}
