// The standard alphabet, with padding, as the context holds bytes.

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const PADDING = 0x3d;

export function toBase64(buffer: ArrayBuffer): string {
  const bytes = Uint8Array.wrap(buffer);
  const digits = new Uint8Array(((bytes.length + 2) / 3) * 4);
  let length = 0;

  for (let at = 0; at < bytes.length; at += 3) {
    const left = bytes.length - at;
    let group = 0;
    for (let i = 0; i < 3; i++) group = (group << 8) | (i < left ? (bytes[at + i] as i32) : 0);

    for (let i = 0; i < 4; i++) {
      digits[length++] = i <= left ? ALPHABET.charCodeAt((group >> (18 - 6 * i)) & 63) : PADDING;
    }
  }
  return String.UTF8.decode(digits.buffer);
}

/** Of text that the host wrote, so it is not checked. */
export function fromBase64(text: string): ArrayBuffer {
  const values = new Uint8Array(128);
  for (let i = 0; i < ALPHABET.length; i++) values[ALPHABET.charCodeAt(i)] = i;

  let length = text.length;
  while (text.charCodeAt(length - 1) == PADDING) length--;

  const bytes = new Uint8Array((length * 3) / 4);
  let size = 0;
  let group = 0;
  for (let i = 0; i < length; i++) {
    group = (group << 6) | values[text.charCodeAt(i)];
    // Each digit of four but the first completes a byte.
    if (i % 4) bytes[size++] = group >> (6 - 2 * (i % 4));
  }
  return bytes.buffer;
}
