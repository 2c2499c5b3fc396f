import { createEngine, type Engine } from '../connection/engine.js';
import { dialectOfUrl } from '../define/choose-dialect.js';
import type { Introspection } from '../dialect/introspection.js';
import { introspectionOf } from '../migrations/introspection.js';
import { type Progress, withProgress } from './progress.js';

export interface LiveDatabase {
  readonly engine: Engine;
  readonly introspection: Introspection;
  readonly progress: Progress;
}

/** Lends `work` an existing database that has no models yet, and closes it. */
export async function withLiveDatabase<T>(url: string, work: (db: LiveDatabase) => Promise<T>): Promise<T> {
  const introspection = introspectionOf(dialectOfUrl(url));
  introspection.assertExists(url);
  const engine = createEngine(url, {}, () => undefined, dialectOfUrl);
  try {
    return await withProgress(engine, (progress) => work({ engine, introspection, progress }));
  } finally {
    await engine.close();
  }
}
