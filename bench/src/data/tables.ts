import type { Post } from './rows.js';

export const DATABASES = ['postgres', 'sqlite', 'mariadb'] as const;

export type DatabaseName = (typeof DATABASES)[number];

/** The two tables that every contender works on, through a connection that is never timed. */
export interface Tables {
  create(): Promise<void>;
  /** Rebuilds both tables and their indexes from nothing, so that no trace of earlier writes is left. */
  fill(posts?: number): Promise<void>;
  /** Gathers the planner's statistics, which outlive a `fill`. */
  analyze(): Promise<void>;
  postsAfter(id: number): Promise<Post[]>;
  /** The database, its version and its driver, for the report. */
  describe(): Promise<{ server: string; packages: string[] }>;
  close(): Promise<void>;
}
