// postgres.js finds a template's prepared statement by the identity of its array, but hashes any other text anew
// on every call. So a statement that recurs is given to it as a template, which it joins to the very same text:
//
//   'select … where id = $1 and views > $2'   →   ['select … where id = ', ' and views > ', '']

const MAX_TEMPLATES = 2000;
const PLACEHOLDER = /\$\d+/g;

const templates = new Map<string, TemplateStringsArray | null>();

/** Undefined unless the text holds the placeholders `$1` to `$count` once each, in order, and no others. */
export function templateOf(sql: string, count: number): TemplateStringsArray | undefined {
  let template = templates.get(sql);
  if (template === undefined) {
    if (templates.size >= MAX_TEMPLATES) templates.clear();
    template = split(sql);
    templates.set(sql, template);
  }
  return template?.length === count + 1 ? template : undefined;
}

function split(sql: string): TemplateStringsArray | null {
  const isInOrder = (sql.match(PLACEHOLDER) ?? []).every((found, at) => found === `$${at + 1}`);
  const parts = sql.split(PLACEHOLDER);
  return isInOrder ? Object.assign(parts, { raw: parts }) : null;
}
