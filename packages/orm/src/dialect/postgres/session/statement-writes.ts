/** A write that a statement's text asks for. */
export interface Write {
  readonly verb: 'insert' | 'update' | 'delete';
  readonly table: string;
}

/** Bounds the work of making an error. A statement's verbs come early. */
const SCANNED = 100_000;
const NAME = String.raw`(?:"(?:[^"]|""){1,63}"|[\w$]{1,63})`;
const WRITE = new RegExp(
  String.raw`(?<!["\w]|\b(?:for|key|do|on) )(insert into|^copy|update|delete from) (?:only )?(?:${NAME}\.)?(${NAME})`,
  'gi',
);

/** Reads them roughly, which is good enough to choose an error's advice. */
export function writesOf(sql: string): Write[] {
  const text = sql.slice(0, SCANNED).replace(/\s+/g, ' ');
  return Array.from(text.matchAll(WRITE), ([, words = '', name = '']) => ({
    verb: words.slice(0, 6).toLowerCase().replace('copy', 'insert') as Write['verb'],
    table: name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase(),
  }));
}
