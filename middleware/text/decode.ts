import { TextDecoder } from 'node:util';
import { isUtf8 } from 'node:buffer';
import { badInput } from '../../common/errors.js';

/** Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark. Every line end becomes `\n`. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    const lines = Buffer.from(bytes)
      .toString('latin1')
      .split(/\r\n?|\n/);
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
    throw badInput(`${name}:${line}: This is not UTF-8, and its code page cannot be told. Save the file as UTF-8.`);
  }
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.startsWith('\0') || text.charAt(1) === '\0')
    throw badInput(`${name}:1: This is UTF-32 or not text. Save the file as UTF-8.`);
  // A tool that adds a mark to a file that has one leaves two.
  return text.replace(/^\ufeff+/, '').replace(/\r{0,2}\n|\r/g, '\n');
}

/** Without a mark, UTF-16 shows by the zero half of its first character. */
export function encodingOf([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}
