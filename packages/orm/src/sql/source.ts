// The tables of a statement. A `Source` is one of them, and joins others as paths ask for them. On Book, the path
// `author__name` adds to the FROM clause, and gives `t1."name"`:
//
//   from "books" left join "authors" t1 on t1."id" = "books"."author_id"
import { type SQL, sql } from 'drizzle-orm';
import type { Grammar, TypedSql } from '../dialect/grammar.js';
import { clause, list, name, tableName } from '../dialect/render.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { isTenanted } from '../model/tenants.js';
import type { Query } from '../query/query.js';
import { hidesDeletedByScope, withoutKeysOn } from '../query/scopes.js';
import type { Hop } from '../query/term.js';
import { allTermsIn, termsIn } from '../query/term-parts.js';
import { conditionSql } from './conditions.js';
import { type Env, rowOf } from './env.js';
import { Planning } from './planning.js';
import type { Shape } from './shape.js';
import { disclosedSql, tenantSql } from './tenants.js';

/** What is shared while one statement is built. */
export class Context {
  readonly planning: Planning = new Planning();
  /** The models whose default scopes are being written. None applies within itself, or it would never end. */
  readonly #scoping = new Set<Mapping>();
  readonly #tables = new Set<string>();
  readonly #enclosing = new Map<Query, Env>();
  #aliases = 0;

  constructor(readonly shape: Shape) {}

  root(mapping: Mapping): Source {
    mapping.assertConnected();
    this.#tables.add(mapping.meta.table);
    const table = tableName(mapping);
    return new Source(this, mapping, table, [table]);
  }

  aliased(mapping: Mapping): Source {
    mapping.assertConnected();
    const alias = this.alias();
    const source = new Source(this, mapping, alias, [sql`${tableName(mapping)} ${alias}`]);
    source.isAliased = true;
    return source;
  }

  /**
   * A table that is read within its default scope. MySQL takes two tables of one name for the same, and may sort by
   * the wrong one. So a second gets an alias, unless a fragment of the scope may call it by its name.
   */
  scoped(mapping: Mapping): Source {
    const terms = this.shape
      .scope(mapping)
      .flatMap(termsIn)
      .flatMap((term) => allTermsIn(term));
    const needsName = terms.some(({ type }) => type === 'fragment' || type === 'subquery');
    return this.#tables.has(mapping.meta.table) && !needsName ? this.aliased(mapping) : this.root(mapping);
  }

  alias(): SQL {
    do this.#aliases++;
    while (this.#tables.has(`t${this.#aliases}`));
    return sql.raw(`t${this.#aliases}`);
  }

  enclose(subquery: Query, env: Env): number {
    this.#enclosing.set(subquery, env);
    let level = 1;
    for (let around = env.root.picked?.enclosing; around; around = around.root.picked?.enclosing) level++;
    return level;
  }

  enclosingOf(query: Query): Env | undefined {
    return this.#enclosing.get(query);
  }

  hasScope(mapping: Mapping): boolean {
    return this.shape.scope(mapping).length > 0 && !this.#scoping.has(mapping);
  }

  scopeSql(source: Source, lifted: readonly Column[] = []): SQL[] {
    const { mapping } = source;
    if (!this.hasScope(mapping)) return [];
    this.#scoping.add(mapping);
    const conditions = withoutKeysOn(lifted, this.shape.scope(mapping)).map((condition) =>
      conditionSql(rowOf(source), condition),
    );
    this.#scoping.delete(mapping);
    return conditions;
  }
}

/** The to-many relations that a subquery or a join has given a row. */
export type Bindings = readonly {
  readonly parent: Source;
  readonly relation: Relation;
  readonly child: Source;
}[];

/**
 * A to-many relation that a path reached and that has no row yet. Each source makes one object for each
 * relation, so two paths that stop at the same spot can be told by identity.
 */
export interface Unjoined {
  readonly parent: Source;
  readonly relation: Relation;
}

/** The rows of a to-many relation, ready to be joined or selected from. */
interface Opened {
  readonly child: Source;
  /** What goes in a FROM clause. */
  readonly tables: SQL;
  /** The columns that hold the parent's key. */
  readonly owner: readonly SQL[];
}

export function pairwiseEqual(left: readonly SQL[], right: readonly SQL[]): SQL {
  return list(
    left.map((value, at) => sql`${value} = ${right[at]}`),
    ' and ',
  );
}

/** One table in a FROM clause. */
export class Source {
  /** For the target of a many-to-many: its link row. */
  link: Source | undefined;
  /** For the table that a query picks its rows from. `owner` holds the key of a relation's owner, if it has one. */
  picked:
    | { readonly query: Query; readonly owner: readonly SQL[]; readonly enclosing: Env | undefined }
    | undefined;
  /** Whether it is such a table, and yet does not go by its own name. */
  isAliased: boolean = false;
  readonly #joins = new Map<Relation, Source>();
  readonly #unjoined = new Map<Relation, Unjoined>();
  readonly #refs = new Map<Column, SQL>();

  constructor(
    readonly context: Context,
    readonly mapping: Mapping,
    readonly name: SQL,
    /** The FROM clause that it is in. Joins are added to it as paths ask for them, so it is read last. */
    readonly from: SQL[],
  ) {}

  get fromSql(): SQL {
    return list(this.from, ' ');
  }

  get grammar(): Grammar {
    return this.mapping.dialect.grammar;
  }

  typed(column: Column): TypedSql {
    return { sql: this.ref(column), field: column.field, codec: column.codec, origin: 'column' };
  }

  /** A column as the tenant sees it. It is written once, since a group's key must be the same text each time. */
  ref(column: Column): SQL {
    let ref = this.#refs.get(column);
    if (!ref) {
      const disclosed = disclosedSql(this, [column]);
      const stored = this.stored(column);
      ref = disclosed.length > 0 ? sql`case when ${list(disclosed, ' and ')} then ${stored} end` : stored;
      this.#refs.set(column, ref);
    }
    return ref;
  }

  /** A column as it is stored. Only for matching it with a row that the tenant can see. */
  stored(column: Column): SQL {
    return sql`${this.name}.${name(column.sqlName)}`;
  }

  /** Another table of the statement, under an alias of its own. */
  beside(mapping: Mapping, from: SQL[]): Source {
    return new Source(this.context, mapping, this.context.alias(), from);
  }

  /** The condition that a to-one relation leads from this row to `target`. */
  pointsTo({ route: { near, far } }: Relation, target: Source): SQL {
    return pairwiseEqual(
      far.map((column) => target.stored(column)),
      near.map((column) => this.stored(column)),
    );
  }

  refs(columns: readonly Column[]): SQL[] {
    return columns.map((column) => this.ref(column));
  }

  /** The condition that ties a relation's rows, whose `owner` columns are given, to this row. */
  owns(relation: Relation, owner: readonly SQL[]): SQL {
    return pairwiseEqual(owner, this.refs(relation.route.near));
  }

  /** Joins a to-one relation, once however many paths use it. That never adds or drops a row. */
  join(relation: Relation): Source {
    let joined = this.#joins.get(relation);
    if (!joined) {
      const { to } = relation.route;
      joined = this.beside(to, this.from);
      const on = list([this.pointsTo(relation, joined), ...tenantSql(joined)], ' and ');
      this.from.push(sql`left join ${tableName(to)} ${joined.name} on ${on}`);
      this.#joins.set(relation, joined);
    }
    return joined;
  }

  /**
   * Joins the link rows of a many-to-many to its target, and gives the column with the owner's key. The owner
   * is a row of the statement, or one that the caller holds, and which may be another tenant's.
   */
  joinLink(relation: Relation, owner: 'joined' | 'held'): { join: SQL; owner: SQL[] } | undefined {
    const { link, far } = relation.route;
    if (!link) return undefined;
    const { mapping } = link;
    const source = this.beside(mapping, this.from);
    this.link = source;
    const on = [
      pairwiseEqual([source.stored(link.far)], this.refs(far)),
      ...tenantSql(source, owner === 'joined' ? [link.near, link.far] : [link.far]),
      ...(owner === 'held' ? disclosedSql(source, [link.near]) : []),
      ...(mapping.deletedAt ? [sql`${source.stored(mapping.deletedAt)} is null`] : []),
    ];
    const table = hidesDeletedByScope(mapping) ? this.#visibleRows(mapping) : tableName(mapping);
    return {
      join: sql`join ${table} ${source.name} on ${list(on, ' and ')}`,
      owner: [source.stored(link.near)],
    };
  }

  /** Prepares a to-many relation's rows, within their default scope, for the given FROM clause. */
  open(relation: Relation, from: SQL[]): Opened {
    const { to, far } = relation.route;
    const child = this.beside(to, from);
    const table = sql`${this.#visibleRows(to)} ${child.name}`;
    const linked = child.joinLink(relation, 'joined');
    if (!linked) return { child, tables: table, owner: far.map((column) => child.stored(column)) };
    return { child, tables: sql`(${table} ${linked.join})`, owner: linked.owner };
  }

  /** Starts a subquery on a to-many relation's rows. */
  subquery(relation: Relation): Opened {
    const from: SQL[] = [];
    const opened = this.open(relation, from);
    from.push(opened.tables);
    return opened;
  }

  /** Joins a to-many relation here, which gives a row for each child. */
  spread(relation: Relation, join: 'join' | 'left join'): Source {
    const { child, tables, owner } = this.open(relation, this.from);
    this.from.push(sql`${sql.raw(join)} ${tables} on ${this.owns(relation, owner)}`);
    return child;
  }

  /** Follows a path as far as it has rows. */
  follow(hops: readonly Hop[], bindings: Bindings): Source | Unjoined {
    let source: Source = this;
    for (const hop of hops) {
      if (hop === 'through') source = source.link as Source;
      else if (!hop.many) source = source.join(hop);
      else {
        const parent = source;
        const bound = bindings.find((binding) => binding.parent === parent && binding.relation === hop);
        if (!bound) return parent.#unjoinedAt(hop);
        source = bound.child;
      }
    }
    return source;
  }

  #unjoinedAt(relation: Relation): Unjoined {
    const unjoined = this.#unjoined.get(relation) ?? { parent: this, relation };
    this.#unjoined.set(relation, unjoined);
    return unjoined;
  }

  #visibleRows(mapping: Mapping): SQL {
    const { context } = this;
    if (!context.hasScope(mapping) && !isTenanted(mapping)) return tableName(mapping);
    const root = context.scoped(mapping);
    const where = clause('where', [...tenantSql(root), ...context.scopeSql(root)], ' and ');
    return sql`(select ${root.name}.* from ${root.fromSql}${where})`;
  }
}
