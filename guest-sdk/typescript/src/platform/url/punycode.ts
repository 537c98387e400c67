// Punycode, which spells a label of a domain name in ASCII. The numbers are those of RFC 3492.

const BASE = 36;
const MIN_THRESHOLD = 1;
const MAX_THRESHOLD = 26;
const SKEW = 38;
const DAMP = 700;
const INITIAL_BIAS = 72;
const FIRST_NON_ASCII = 0x80;
const DIGITS = "abcdefghijklmnopqrstuvwxyz0123456789";

function nextBias(delta: number, length: number, isFirst: boolean): number {
  let scaled = Math.floor(delta / (isFirst ? DAMP : 2));
  scaled += Math.floor(scaled / length);

  let bias = 0;
  while (scaled > ((BASE - MIN_THRESHOLD) * MAX_THRESHOLD) / 2) {
    scaled = Math.floor(scaled / (BASE - MIN_THRESHOLD));
    bias += BASE;
  }
  return bias + Math.floor((BASE * scaled) / (scaled + SKEW));
}

/** A number in as many digits as it needs. A digit below its place's threshold is the last. */
function encodeNumber(number: number, bias: number): string {
  let digits = "";
  let rest = number;

  for (let place = BASE; ; place += BASE) {
    const threshold = Math.min(Math.max(place - bias, MIN_THRESHOLD), MAX_THRESHOLD);
    if (rest < threshold) return digits + DIGITS[rest];

    digits += DIGITS[threshold + ((rest - threshold) % (BASE - threshold))];
    rest = Math.floor((rest - threshold) / (BASE - threshold));
  }
}

/** The label's ASCII characters, then where to insert each other one, from the lowest up. */
export function toPunycode(label: string): string {
  const points = Array.from(label, (character) => character.codePointAt(0)!);
  const others = new Set(points.filter((point) => point >= FIRST_NON_ASCII).sort((a, b) => a - b));
  const ascii = label.replace(/[\x80-\uffff]/g, "");

  let encoded = ascii ? `${ascii}-` : "";
  let placed = ascii.length;
  let lowest = FIRST_NON_ASCII;
  let bias = INITIAL_BIAS;
  let delta = 0;

  for (const inserted of others) {
    delta += (inserted - lowest) * (placed + 1);

    for (const point of points) {
      if (point < inserted) delta++;
      if (point !== inserted) continue;

      encoded += encodeNumber(delta, bias);
      bias = nextBias(delta, placed + 1, placed === ascii.length);
      delta = 0;
      placed++;
    }

    delta++;
    lowest = inserted + 1;
  }
  return encoded;
}
