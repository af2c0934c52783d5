const ESCAPE = /\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|u([\da-fA-F]{1,4})|U([\da-fA-F]{1,8})|c(.)|C-(.)|(.))/gs;
const LETTERS = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27, E: 27 }));

/** Reads the inside of `$'…'`. A NUL, and bytes that are not UTF-8, become U+FFFD. */
export function decodeEscapes(body: string): string {
  // One character a byte, since `\xc3\xa9` is a single letter.
  const bytes = toBytes(body).replace(ESCAPE, (whole, ...groups: (string | undefined)[]) => {
    const [octal, hex, short, long, control, zshControl, letter = ''] = groups;
    const point = short ?? long;
    const key = control ?? zshControl;
    if (octal ?? hex) return String.fromCharCode(octal ? parseInt(octal, 8) & 0xff : parseInt(hex!, 16));
    if (point) return toBytes(parseInt(point, 16) > 0x10ffff ? '\ufffd' : String.fromCodePoint(parseInt(point, 16)));
    if (key) return String.fromCharCode(key === '?' ? 0x7f : key.charCodeAt(0) & 0x1f);
    if (LETTERS.has(letter)) return String.fromCharCode(LETTERS.get(letter)!);
    return /['"?\\]/.test(letter) ? letter : whole;
  });
  return new TextDecoder('utf-8', { ignoreBOM: true })
    .decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)))
    .replaceAll('\0', '\ufffd');
}

function toBytes(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('');
}
