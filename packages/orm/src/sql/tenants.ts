// Keeps every table of a statement to the tenant's rows. `Source` asks for these conditions wherever it names a
// table, so whatever is built on it is covered:
//
//   "invoices"."org_id" = $1                                                          a tenant's model
//   exists (select 1 from "invoices" t2 where t2."id" = t1."invoice_id" and t2."org_id" = $1)   a link to it
import { type SQL, sql } from 'drizzle-orm';
import { list, param, tableName } from '../dialect/render.js';
import type { Column } from '../model/column.js';
import { nullableParts } from '../model/foreign-key.js';
import type { Relation } from '../model/relation.js';
import { isTenanted, maskedKeys, owningKeys } from '../model/tenants.js';
import type { Source } from './source.js';

/** The conditions under which a row is the tenant's. The keys on `settled` columns are known to be in order. */
export function tenantSql(source: Source, settled: readonly Column[] = []): SQL[] {
  const { mapping, grammar, context } = source;
  if (!isTenanted(mapping) || context.shape.isAcrossTenants(mapping)) return [];
  if (!mapping.tenant) {
    return owningKeys(mapping)
      .filter(({ route }) => !route.near.every((column) => settled.includes(column)))
      .map((key) => targetExists(source, key));
  }
  const column = source.typed(mapping.tenant);
  const value = grammar.parameter(param(context.shape.tenant(mapping)), column);
  return [grammar.compare('exact', column, { ...column, sql: value, origin: 'parameter' })];
}

/** The conditions under which the tenant may know what these columns of a shared row hold. */
export function disclosedSql(source: Source, columns: readonly Column[]): SQL[] {
  return maskedKeys(source.mapping)
    .filter((key) => nullableParts(key).some((part) => columns.includes(part)))
    .filter(({ route }) => !source.context.shape.isAcrossTenants(route.to))
    .map((key) => {
      const exists = targetExists(source, key);
      if (key.route.near.length === 1) return exists;
      const pointsNowhere = nullableParts(key).map((part) => sql`${source.stored(part)} is null`);
      return sql`(${list([...pointsNowhere, exists], ' or ')})`;
    });
}

function targetExists(source: Source, key: Relation): SQL {
  const target = source.beside(key.route.to, []);
  const where = list([source.pointsTo(key, target), ...tenantSql(target)], ' and ');
  return sql`exists (select 1 from ${tableName(target.mapping)} ${target.name} where ${where})`;
}
