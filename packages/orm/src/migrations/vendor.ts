import type { Engine } from '../connection/engine.js';
import type { MigrationDialect } from '../dialect/migrations.js';

/** A dialect's share of migrations, with the name by which files know it. */
export interface Vendor extends MigrationDialect {
  readonly name: string;
}

export function vendorOf({ dialect }: Engine): Vendor {
  return { ...dialect.migrations, name: dialect.name };
}
