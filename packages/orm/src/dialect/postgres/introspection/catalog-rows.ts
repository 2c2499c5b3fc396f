import type { Deferral, KeyAction } from '../../table-shape.js';

/** A row of `READ_TABLES`. A `schema` is null where it is the connection's current one. */
export interface CatalogTable {
  readonly schema: string | null;
  readonly name: string;
  readonly kind: 'table' | 'partitioned table' | 'view' | 'materialized view' | 'foreign table';
  readonly comment: string | null;
  readonly partitionOf: string | null;
  /** The table or type whose columns it takes. */
  readonly inherits: string | null;
  readonly extension: string | null;
  readonly rowSecurity: boolean;
  readonly triggers: readonly CatalogTrigger[];
  readonly columns: readonly CatalogColumn[];
  readonly constraints: readonly CatalogConstraint[];
  /** Those that no constraint owns. */
  readonly indexes: readonly CatalogIndex[];
}

export interface CatalogTrigger {
  readonly name: string;
  readonly definition: string;
  /** The source of its function, if it runs before each row is inserted or updated. */
  readonly source: string | null;
}

export interface CatalogColumn {
  readonly name: string;
  /** The name as Postgres writes it in SQL. */
  readonly identifier: string;
  /** The type as declared. */
  readonly declared: string;
  /** The built-in type under any domains and array, such as `int4`; null for other types. */
  readonly base: string | null;
  /** The numbers in that type's parentheses, as written. */
  readonly sizes: string | null;
  readonly dimensions: number;
  /** That type, if it is an enum. */
  readonly enum: CatalogEnum | null;
  readonly isDomain: boolean;
  readonly nullable: boolean;
  readonly domainRefusesNull: boolean;
  /** Of a generated column, its expression. */
  readonly default: string | null;
  readonly domainDefault: string | null;
  readonly identity: 'always' | 'default' | null;
  /** Whether its default draws from a sequence that it owns. */
  readonly isSerial: boolean;
  readonly generated: 'stored' | 'virtual' | null;
  readonly collation: string | null;
  readonly comment: string | null;
}

export interface CatalogEnum {
  readonly schema: string | null;
  readonly name: string;
  readonly labels: readonly string[];
}

export interface CatalogConstraint {
  readonly name: string;
  readonly kind: 'primaryKey' | 'unique' | 'check' | 'foreignKey' | 'other';
  readonly definition: string;
  readonly columns: readonly string[];
  readonly include: readonly string[];
  readonly check: string | null;
  readonly target: { readonly schema: string | null; readonly name: string } | null;
  readonly targetColumns: readonly string[];
  readonly onDelete: KeyAction;
  readonly clears: readonly string[];
  readonly onUpdate: KeyAction;
  readonly matchFull: boolean;
  readonly deferrable: Deferral | null;
  readonly validated: boolean;
}

export interface CatalogIndex {
  readonly name: string;
  readonly definition: string;
  readonly valid: boolean;
  readonly unique: boolean;
  readonly nullsNotDistinct: boolean;
  readonly using: string;
  readonly include: readonly string[];
  readonly storage: string | null;
  readonly where: string | null;
}
