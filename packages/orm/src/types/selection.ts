import type { Typing as T } from '@modelsmith/core';
import type { AsColumnName, ColumnName, Columns, KeyName } from './columns.js';
import type { Relation, RelationName } from './relations.js';

/** The fields that load whatever is selected. */
type Always<H> = KeyName<H> | T.OfKind<Columns<H>, 'version'>;

type Own<Path> = Exclude<Path, `${string}__${string}`>;

type Parent<Path> = Path extends `${infer Name}__${string}` ? Name : never;

type Inside<H, Name, Path, Keep> =
  Name extends RelationName<H>
    ? `${Name}__${LeftOut<Relation<H, Name>['target'], T.Below<Path, Name>, Keep>}`
    : never;

type OwnLeftOut<H, Named, Keep> = [Named] extends [never]
  ? never
  : Exclude<Keep extends true ? Exclude<ColumnName<H>, Named> : ColumnName<H> & Named, Always<H>>;

/** The field paths that `fields` (`Keep` is true) or `excludeFields` leaves out of each model that it names. */
export type LeftOut<H, Path, Keep> = H extends unknown
  ? (OwnLeftOut<H, AsColumnName<H, Own<Path>>, Keep> | Inside<H, Parent<Path>, Path, Keep>) & string
  : never;
