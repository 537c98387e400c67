import { HookError } from "../error";
import { Result } from "../result";
import { Char, ESCAPED, ESCAPE_LETTERS, indexOfCode } from "./characters";
import { Json, Kind } from "./value";

/** Deeper than anything that the host sends, and far short of the stack's end. */
const MAX_DEPTH = 256;

/**
 * A strict reader of RFC 8259. A fault is a null rather than a throw, because the text may come from
 * another server and a throw cannot be caught.
 */
export class Parser {
  private at: i32 = 0;

  constructor(private readonly text: string) {}

  document(): Result<Json> {
    const value = this.value(0);
    this.skipSpace();
    if (value && this.at == this.text.length) return Result.of<Json>(value);
    return Result.failure<Json>(HookError.internal(`invalid JSON at offset ${this.at}`));
  }

  private value(depth: i32): Json | null {
    this.skipSpace();
    if (depth > MAX_DEPTH) return null;
    if (this.take(Char.OpenBrace)) return this.object(depth);
    if (this.take(Char.OpenBracket)) return this.array(depth);
    if (this.take(Char.Quote)) {
      const text = this.string();
      return text !== null ? new Json(Kind.String, text) : null;
    }
    if (this.word("null")) return Json.NULL;
    if (this.word("true")) return Json.from(true);
    if (this.word("false")) return Json.from(false);
    return this.number();
  }

  private object(depth: i32): Json | null {
    const object = Json.object();
    if (this.token(Char.CloseBrace)) return object;
    do {
      const key = this.token(Char.Quote) ? this.string() : null;
      if (key === null || !this.token(Char.Colon)) return null;
      const value = this.value(depth + 1);
      if (!value) return null;
      object.set(key, value);
    } while (this.token(Char.Comma));
    return this.token(Char.CloseBrace) ? object : null;
  }

  private array(depth: i32): Json | null {
    const array = Json.array();
    if (this.token(Char.CloseBracket)) return array;
    do {
      const value = this.value(depth + 1);
      if (!value) return null;
      array.push(value);
    } while (this.token(Char.Comma));
    return this.token(Char.CloseBracket) ? array : null;
  }

  /** Reads on from the opening quote: once to check and measure, and again only if there are escapes. */
  private string(): string | null {
    const start = this.at;
    let length = 0;
    for (; !this.take(Char.Quote); length++) {
      if (this.character() < 0) return null;
    }
    if (this.at - 1 - start == length) return this.text.substring(start, start + length);
    const units = new Uint16Array(length);
    this.at = start;
    for (let i = 0; !this.take(Char.Quote); i++) units[i] = this.character();
    return String.UTF16.decode(units.buffer);
  }

  /** One UTF-16 unit of a string, or a negative number. */
  private character(): i32 {
    const code = this.peek();
    if (code < Char.Space) return -1;
    this.at++;
    if (code != Char.Backslash) return code;
    if (this.take(Char.LowerU)) return this.hexadecimal();
    const index = indexOfCode(ESCAPE_LETTERS, this.peek());
    if (index < 0) return -1;
    this.at++;
    return ESCAPED.charCodeAt(index);
  }

  private hexadecimal(): i32 {
    let unit = 0;
    for (let i = 0; i < 4; i++, this.at++) {
      const digit = max(indexOfCode("0123456789abcdef", this.peek()), indexOfCode("0123456789ABCDEF", this.peek()));
      if (digit < 0) return -1;
      unit = unit * 16 + digit;
    }
    return unit;
  }

  private number(): Json | null {
    const start = this.at;
    this.take(Char.Minus);
    if (!this.take(Char.Zero) && !this.digits()) return null;
    if (this.take(Char.Dot) && !this.digits()) return null;
    if (this.take(Char.LowerE) || this.take(Char.UpperE)) {
      if (!this.take(Char.Plus)) this.take(Char.Minus);
      if (!this.digits()) return null;
    }
    return new Json(Kind.Number, this.text.substring(start, this.at));
  }

  private digits(): bool {
    const start = this.at;
    while (this.peek() >= Char.Zero && this.peek() <= Char.Nine) this.at++;
    return this.at > start;
  }

  private word(word: string): bool {
    if (!this.text.startsWith(word, this.at)) return false;
    this.at += word.length;
    return true;
  }

  private token(code: Char): bool {
    this.skipSpace();
    return this.take(code);
  }

  private skipSpace(): void {
    while (this.take(Char.Space) || this.take(Char.LineFeed) || this.take(Char.Return) || this.take(Char.Tab));
  }

  private take(code: Char): bool {
    if (this.peek() != code) return false;
    this.at++;
    return true;
  }

  /** Negative at the end. */
  private peek(): i32 {
    return this.text.charCodeAt(this.at);
  }
}
