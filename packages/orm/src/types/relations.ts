import type { Typing as T } from '@modelsmith/core';
import type { Entry, Handle, TargetOf } from './handle.js';
import type { CamelCase, Plural, TableName } from './naming.js';
import type { DeclaredKind, KeyKind, RelationField } from './relation-field.js';

/** One side of a relation, with its handles resolved. */
export interface Link<Kind = string, Target = unknown, Flags = string, Through = unknown, Back = string> {
  /** `key` has a column here, `one` is the reverse of a one-to-one, `children` that of a foreign key. */
  kind: Kind;
  target: Target;
  flags: Flags;
  /** The link model of a many-to-many relation; otherwise `never`. */
  through: Through;
  /** The target's foreign key that points back here; otherwise `never`. */
  back: Back;
}

/** The kinds of link that lead to any number of rows. */
export type ManyKind = 'children' | 'linked';

/** A generated link model has no fields that a program could name. */
type ThroughOf<H, Kind, Through> = Kind extends 'manyToMany'
  ? T.OrElse<TargetOf<H, Through>, { unlisted: 'through' }>
  : never;

type ForwardLink<H, F> =
  F extends RelationField<infer Kind, infer Target, infer Flags, unknown, infer Through>
    ? Link<
        Kind extends 'manyToMany' ? 'linked' : 'key',
        TargetOf<H, Target>,
        Flags,
        ThroughOf<H, Kind, Through>,
        never
      >
    : never;

type Forward<H, Fields> = {
  [K in keyof Fields as Fields[K] extends { readonly '~kind': DeclaredKind } ? K : never]: ForwardLink<
    H,
    Fields[K]
  >;
};

/** A declared name gains the table's name where the relation is inherited. */
type ReverseName<H, Field, Kind, Declared> = [Declared] extends [never]
  ? Kind extends 'oneToOne'
    ? CamelCase<Entry<H, 'name'>>
    : Plural<CamelCase<Entry<H, 'name'>>>
  : Declared extends string
    ? Field extends Entry<H, 'inherited'>
      ? `${Declared}_${TableName<Entry<H, 'table'>, Entry<H, 'name'>>}`
      : Declared
    : never;

interface ReverseKinds {
  foreignKey: 'children';
  oneToOne: 'one';
  manyToMany: 'linked';
}

/** The reverse side of a relation, and the name of the model on which it appears. */
interface Edge<On = unknown, Name = unknown, Side = unknown> {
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
    infer Declared,
    infer Through
  >
    ? Edge<
        TargetName<H, Target>,
        ReverseName<H, Field, Kind, Declared>,
        Link<
          ReverseKinds[Kind],
          H,
          never,
          ThroughOf<H, Kind, Through>,
          Kind extends 'manyToMany' ? never : Field
        >
      >
    : never;

type EdgesOf<H, Fields = Entry<H, 'fields'>> =
  Entry<H, 'abstract'> extends true ? never : { [K in keyof Fields]: EdgeOf<H, K, Fields[K]> }[keyof Fields];

type AllEdges<Models> = {
  [Name in keyof Models]: EdgesOf<Handle<{ models: Models; name: Name }>>;
}[keyof Models];

type ByModel<Edges> = { [E in Extract<Edges, Edge> as E['on'] & string]: E };

/** Built once for each `Models` interface, so that the cost grows with the schema and not with its square. */
type EdgeIndex<Models> = Models extends unknown ? T.Flatten<ByModel<AllEdges<Models>>> : never;

type EdgesOn<Index, Name> = Name extends keyof Index ? Index[Name] : never;

/** A model that is not in `Models` still has the reverse sides of its relations to itself. */
type Incoming<H> = H extends { early: unknown } | { unlisted: unknown } | { abstract: true }
  ? never
  :
      | EdgesOn<EdgeIndex<Entry<H, 'models'>>, Entry<H, 'name'>>
      | (H extends { fields: unknown } ? Extract<EdgesOf<H>, Edge<Entry<H, 'name'>>> : never);

type Reverse<Edges> = { [E in Extract<Edges, Edge> as E['name'] & string]: E['link'] };

/** A model's relations, forward and reverse, by name. */
type Relations<H> = H extends unknown
  ? T.Flatten<Forward<H, Entry<H, 'fields'>> & Reverse<Incoming<H>>>
  : never;

/** The names of those relations. */
export type RelationName<H> = H extends unknown ? keyof Relations<H> & string : never;

/** One of those relations. */
export type Relation<H, Name> = Relations<H>[Name & keyof Relations<H>] extends infer Found extends Link
  ? Found
  : never;

/** The names of the foreign keys, one-to-one relations among them. */
export type KeyRelation<H> = H extends unknown ? T.OfKind<Entry<H, 'fields'>, KeyKind> : never;

/** The names of the relations that have no column on this side. */
export type OtherRelation<H> = H extends unknown ? Exclude<RelationName<H>, KeyRelation<H>> : never;

/** What the rows behind a link carry besides their fields: `through`, for a many-to-many relation. */
export type Carried<Through> = [Through] extends [never] ? unknown : { through: { '~link': Through } };
