import type { Association, Constructor, ValidationIssue } from '@modelsmith/core';
import { assignRelated } from './assign.js';
import type { Column } from './column.js';
import { findTarget, findThrough, requireTarget, requireThrough } from './find-model.js';
import { loadedValue } from './loaded.js';
import type { Instance, Mapping } from './mapping.js';
import type { DeclaredKind, RelationField } from './relation-field.js';

type RelationKind = DeclaredKind | 'reverseForeignKey' | 'reverseOneToOne' | 'reverseManyToMany';

/** How to get from a row of the owner to its related rows: `near = far`, column by column, or through a link. */
export interface Route {
  readonly to: Mapping;
  /** On the owner. There are several only for a composite foreign key, so never with a link. */
  readonly near: readonly Column[];
  /** On the target. They need not be its primary key. */
  readonly far: readonly Column[];
  readonly link: Link | undefined;
}

export interface Link {
  readonly mapping: Mapping;
  /** The link's column that holds the owner's key. */
  readonly near: Column;
  /** The link's column that holds the target's key. */
  readonly far: Column;
  /** Whether it was generated, and so is known to hold each pair once. */
  readonly generated: boolean;
}

/** A relation once its target is known. */
export interface Connected {
  readonly route: Route;
  /** Takes back what connecting added to other models. */
  readonly undo?: () => void;
}

interface Declaration {
  readonly field: RelationField;
  /** Whether it came from a parent or a plugin, so that the names it gives out need the child's. */
  readonly inherited: boolean;
  /** For a composite key, the plain fields that its option `fields` means. */
  readonly fields: readonly string[] | undefined;
}

let nextId = 0;

/** One side of a relation, on one model. */
export class Relation implements Association {
  readonly id: number = nextId++;
  readonly many: boolean;
  /** Whether the owner's row holds the key, as for a declared foreign key or one-to-one. */
  readonly holdsKey: boolean;
  /** The `nameId` field that it adds. A composite key adds none. */
  readonly keyField: string | undefined;
  /** The owner's fields that hold the key. Empty unless `holdsKey`. */
  readonly keyFields: readonly string[];
  /** Set as soon as the owner's class exists. */
  owner!: Mapping;
  /** Finds the route of a declared side. Set along with `owner`. */
  connect!: (relation: Relation) => Connected;
  /** For a reverse side, the side that was declared. */
  forward: Relation | undefined;
  /** For a declared side that is connected, the reverse side, if it has one. */
  reverse: Relation | undefined;
  /** For queries on a many-to-many, where a path may start with `through`. */
  readonly paths = new Map<string, object>();
  #connection: Connected | undefined;

  constructor(
    readonly name: string,
    readonly kind: RelationKind,
    readonly declaration: Declaration,
    route?: Route,
  ) {
    this.holdsKey = kind === 'foreignKey' || kind === 'oneToOne';
    this.keyField = this.holdsKey && !declaration.fields ? `${name}Id` : undefined;
    this.keyFields = this.keyField ? [this.keyField] : (this.holdsKey && declaration.fields) || [];
    this.many = !this.holdsKey && kind !== 'reverseOneToOne';
    this.#connection = route && { route };
  }

  /** Connects the relation if it is not yet, and throws ModelDefinitionError if it cannot be. */
  get route(): Route {
    this.#connection ??= this.connect(this);
    return this.#connection.route;
  }

  /** Whether every model that it names exists. */
  get canConnect(): boolean {
    const needsThrough = this.declaration.field.options.through !== undefined;
    return findTarget(this) !== undefined && (!needsThrough || findThrough(this) !== undefined);
  }

  get target(): Constructor {
    return (this.owner.meta.abstract ? requireTarget(this) : this.route.to).model;
  }

  /** The link model of a many-to-many. An abstract model has only what it was given. */
  get through(): Constructor | undefined {
    return (this.owner.meta.abstract ? requireThrough(this) : this.route.link?.mapping)?.model;
  }

  /** `Book.author`, for messages. */
  get label(): string {
    return `${this.owner.name}.${this.name}`;
  }

  reaches(mapping: Mapping): boolean {
    const route = this.#connection?.route;
    return route?.to === mapping || route?.link?.mapping === mapping;
  }

  /** Takes back the reverse side and any generated link model. */
  disconnect(): void {
    const connection = this.#connection;
    this.#connection = undefined;
    this.paths.clear();
    connection?.undo?.();
  }

  /** The same, for a model that is replaced. It keeps its route, since running code may still hold it. */
  retire(): void {
    const route = this.#connection?.route;
    this.disconnect();
    this.#connection = route && { route };
  }

  /** A summary with models by name. It never connects the relation, so logging cannot throw. */
  toJSON(): object {
    const route = this.#connection?.route;
    const { target, options } = this.declaration.field;
    const through = route?.link?.mapping.name ?? nameOf(options.through);
    const { name, kind, many } = this;
    return { name, kind, many, target: route?.to.name ?? nameOf(target), ...(through && { through }) };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON();
  }

  assign(instance: object, value: unknown, issues: ValidationIssue[]): void {
    assignRelated(this, instance as Instance, value, issues);
  }

  loaded(instance: object): Instance | readonly Instance[] | null | undefined {
    return loadedValue(instance as Instance, this);
  }
}

function nameOf(model: unknown): string | undefined {
  return typeof model === 'function' ? model.name : (model as string | undefined);
}
