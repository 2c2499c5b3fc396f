import { MigrationError } from '../errors.js';

/** A file's text, the same however an editor saved it: no byte-order mark, and `\n` for each line ending. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  const refuse = (text: string, mark: string, what: string): never => {
    const line = text.slice(0, text.indexOf(mark)).split('\n').length;
    throw new MigrationError(`${file}, line ${line}, ${what}. Save the file as UTF-8.`);
  };
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    // The bytes do not say which code page they are in, and a guess would store the wrong letters.
    return refuse(
      new TextDecoder(encoding).decode(bytes),
      '\ufffd',
      `is not valid ${encoding.toUpperCase()}`,
    );
  }
  if (text.includes('\0')) refuse(text, '\0', 'holds a NUL character, which SQL cannot');
  return text.replace(/^\ufeff+/, '').replace(/\r*\n|\r/g, '\n');
}

/** Without a mark, UTF-16 shows by the zero byte of its first character, since SQL starts with ASCII. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}
