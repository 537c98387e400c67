// Bytes as text. QuickJS has these conversions in native code, and Node 20 has not.

/** Bytes, or text that stands for its UTF-8. */
export type Bytes = string | ArrayBuffer | ArrayBufferView;

const Native = Uint8Array as { fromBase64?: (text: string) => Uint8Array };
type Native = Uint8Array & { toBase64?: () => string; toHex?: () => string };

/** A call takes a limited number of arguments. */
const BYTES_PER_CALL = 8192;

export function toBytes(data: Bytes): Uint8Array {
  if (typeof data === "string") return new TextEncoder().encode(data);
  if (data instanceof ArrayBuffer) return new Uint8Array(data);
  if (!ArrayBuffer.isView(data)) throw new TypeError("expected a string or bytes");

  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

export function toHex(bytes: Native): string {
  if (bytes.toHex) return bytes.toHex();

  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function toBase64(bytes: Native): string {
  if (bytes.toBase64) return bytes.toBase64();

  let binary = "";
  for (let at = 0; at < bytes.length; at += BYTES_PER_CALL) {
    const chunk = bytes.subarray(at, at + BYTES_PER_CALL);
    binary += Reflect.apply(String.fromCharCode, undefined, chunk) as string;
  }
  return btoa(binary);
}

export function fromBase64(text: string): Uint8Array {
  if (Native.fromBase64) return Native.fromBase64(text);

  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}
