interface Queryable {
  raw<Row>(sql: string): Promise<Row[]>;
}

/** Every column, constraint, index and sequence of the models' tables, as sorted lines. */
export async function catalogOf(db: Queryable): Promise<string[]> {
  const rows = await db.raw<{ line: string }>(`
    with own as (
      select c.* from pg_class c join pg_namespace n on n.oid = c.relnamespace
      where n.nspname !~ '^(pg_|information_schema)' and c.relname !~ '^modelsmith_migrations')
    select concat_ws(' ', own.oid::regclass, attname, format_type(atttypid, atttypmod), attnotnull, attidentity,
      pg_get_expr(adbin, adrelid)) as line
    from own join pg_attribute on attrelid = own.oid left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
    where relkind = 'r' and attnum > 0 and not attisdropped
    union all select concat_ws(' ', own.oid::regclass, conname, pg_get_constraintdef(k.oid))
    from own join pg_constraint k on conrelid = own.oid where contype <> 'n'
    union all select pg_get_indexdef(oid) from own where relkind = 'i'
    union all select concat_ws(' ', oid::regclass, seqtypid::regtype) from own join pg_sequence on seqrelid = oid`);
  return rows.map(({ line }) => line).sort();
}
