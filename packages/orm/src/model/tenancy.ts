import { AsyncLocalStorage } from 'node:async_hooks';

/** One call of `withTenant`. */
export class Tenant {
  /** Its value as each tenant column stores it, once that has been worked out. */
  readonly stored = new Map<object, unknown>();

  constructor(readonly given: unknown) {}
}

/** Whose rows exist for a statement: one tenant's, everyone's, or nobody's (undefined). */
export type TenantScope = Tenant | 'across' | undefined;

/** Tells each call on a database for which tenant it works. */
export class Tenancy {
  // Node turns its promise hooks on at the first `run`, so a program without tenants pays nothing.
  readonly #storage = new AsyncLocalStorage<TenantScope>();

  get current(): TenantScope {
    return this.#storage.getStore();
  }

  /** The result is awaited inside, since a lazy thenable starts only then. */
  async run<T>(scope: TenantScope, work: () => T): Promise<Awaited<T>> {
    if (scope === this.current) return await work();
    return await this.#storage.run(scope, async (): Promise<Awaited<T>> => await work());
  }

  /** Lets Node turn its promise hooks off again. */
  dispose(): void {
    this.#storage.disable();
  }
}
