export const enum Char {
  Tab = 0x09,
  LineFeed = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Quote = 0x22,
  Plus = 0x2b,
  Comma = 0x2c,
  Minus = 0x2d,
  Dot = 0x2e,
  Zero = 0x30,
  Nine = 0x39,
  Colon = 0x3a,
  UpperE = 0x45,
  OpenBracket = 0x5b,
  Backslash = 0x5c,
  CloseBracket = 0x5d,
  LowerE = 0x65,
  LowerU = 0x75,
  OpenBrace = 0x7b,
  CloseBrace = 0x7d,
}

/** The characters that have a short escape, and the letter that follows the backslash for each. */
export const ESCAPED = '"\\/\b\f\n\r\t';
export const ESCAPE_LETTERS = '"\\/bfnrt';

/** As `indexOf`, without making a string of the character. */
export function indexOfCode(text: string, code: i32): i32 {
  for (let i = 0; i < text.length; i++) {
    if (text.charCodeAt(i) == code) return i;
  }
  return -1;
}
