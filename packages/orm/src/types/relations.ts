import type { Typing as T } from '@modelsmith/core';
import type { Column, Declared, DeclaredRelation, KeyRelation } from './columns.js';
import type { Entry, ModelIn, TargetOf } from './handle.js';
import type { CamelCase, Plural, TableName } from './naming.js';
import type { DeclaredKind, RelationField } from './relation-field.js';

/** One side of a relation, with its handles resolved. */
export interface Link<
  out Kind = string,
  out Target = unknown,
  out Flags = string,
  out Through = unknown,
  out Back = string,
  out To = unknown,
> {
  /** `key` has columns here, `one` is the reverse of a one-to-one, `children` that of a foreign key. */
  kind: Kind;
  target: Target;
  flags: Flags;
  /** The link model of a many-to-many relation; otherwise `never`. */
  through: Through;
  /** The target's foreign key that points back here, and the fields of a composite one; otherwise `never`. */
  back: Back;
  /** What a foreign key refers to, if not the target's primary key; otherwise `never`. */
  to: To;
}

/** The kinds of link that lead to any number of rows. */
export type ManyKind = 'children' | 'linked';

/** A generated link model has no fields that a program could name. */
type ThroughOf<H, Kind, Through> = Kind extends 'manyToMany'
  ? T.OrElse<TargetOf<H, Through>, { unlisted: 'through' }>
  : never;

/** A composite foreign key is null if any of its fields is. */
type NullableIfAny<H, Name> = Name extends string
  ? null extends T.ValueOf<Column<H, Name>>
    ? 'nullable'
    : Declared<H, Name> extends { readonly '~flags': infer Flags }
      ? Flags & 'nullable'
      : never
  : never;

type ForwardLink<H, F> =
  F extends RelationField<infer Kind, infer Target, infer Flags, unknown, infer Through, infer To, infer Over>
    ? Link<
        Kind extends 'manyToMany' ? 'linked' : 'key',
        TargetOf<H, Target>,
        Flags | NullableIfAny<H, Over>,
        ThroughOf<H, Kind, Through>,
        never,
        To
      >
    : never;

/** A declared name gains the table's name where the relation is inherited. */
type ReverseName<H, Field, Kind, Given> = [Given] extends [never]
  ? Kind extends 'oneToOne'
    ? CamelCase<Entry<H, 'name'>>
    : Plural<CamelCase<Entry<H, 'name'>>>
  : Given extends string
    ? Field extends Entry<H, 'inherited'>
      ? `${Given}_${TableName<Entry<H, 'table'>, Entry<H, 'name'>>}`
      : Given
    : never;

interface ReverseKinds {
  foreignKey: 'children';
  oneToOne: 'one';
  manyToMany: 'linked';
}

/** The reverse side of a relation, and the name of the model on which it appears. */
interface Edge<out On = string, out Name = string, out Side = unknown> {
  on: On;
  name: Name;
  link: Side;
}

type TargetName<H, Target> = Target extends 'self'
  ? Entry<H, 'name'>
  : Target extends { name: infer Name }
    ? Name
    : Target;

type EdgeOf<H, Field, F> =
  F extends RelationField<
    infer Kind extends DeclaredKind,
    infer Target,
    string,
    infer RelatedName,
    infer Through,
    unknown,
    infer Over
  >
    ? Edge<
        TargetName<H, Target>,
        ReverseName<H, Field, Kind, RelatedName>,
        Link<
          ReverseKinds[Kind],
          H,
          never,
          ThroughOf<H, Kind, Through>,
          Kind extends 'manyToMany' ? never : Field | Over,
          never
        >
      >
    : never;

type EdgesOf<H, Name = DeclaredRelation<H>> = Name extends string
  ? EdgeOf<H, Name, Declared<H, Name>>
  : never;

type AllEdges<Models, Name = keyof Models> = Name extends keyof Models
  ? Models[Name] extends { readonly '~def': { abstract: false } }
    ? EdgesOf<ModelIn<Models, Name>>
    : never
  : never;

type ByModel<Edges extends Edge> = { [E in Edges as E['on']]: E };

/** Built once for each `Models` interface, so that the cost grows with the schema and not with its square. */
type EdgeIndex<Models> = Models extends unknown
  ? [AllEdges<Models>] extends [infer Edges extends Edge]
    ? T.Flatten<ByModel<Edges>>
    : never
  : never;

type EdgesOn<Index, Name> = Name extends keyof Index ? Index[Name] : never;

/** A model that is not in `Models` still has the reverse sides of its relations to itself. */
type Incoming<H> = H extends { early: unknown } | { unlisted: unknown } | { abstract: true }
  ? never
  :
      | EdgesOn<EdgeIndex<Entry<H, 'models'>>, Entry<H, 'name'>>
      | (H extends { fields: unknown } ? Extract<EdgesOf<H>, Edge<Entry<H, 'name'>>> : never);

type ByName<Edges extends Edge> = { [E in Edges as E['name']]: E['link'] };

type Reverse<H> = [Incoming<H>] extends [infer Edges extends Edge] ? T.Flatten<ByName<Edges>> : never;

/** The names of a model's relations, declared and reverse. */
export type RelationName<H> = H extends unknown ? DeclaredRelation<H> | (keyof Reverse<H> & string) : never;

/** One of those relations. */
export type Relation<H, Name> = (
  Name extends DeclaredRelation<H>
    ? ForwardLink<H, Declared<H, Name>>
    : Reverse<H>[Name & keyof Reverse<H>]
) extends infer Found extends Link
  ? Found
  : never;

/** The names of the relations that have no column on this side. */
export type OtherRelation<H> = H extends unknown ? Exclude<RelationName<H>, KeyRelation<H>> : never;

/** What the rows behind a link carry besides their fields: `through`, for a many-to-many relation. */
export type Carried<Through> = [Through] extends [never] ? unknown : { through: { '~link': Through } };
