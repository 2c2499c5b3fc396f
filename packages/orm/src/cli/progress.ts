import type { Engine } from '../connection/engine.js';
import { introspectionOf } from '../migrations/introspection.js';
import { warn } from './output.js';

const TICK_MS = 500;
// The text is written ahead of the cursor, which stays where it was, so that other output replaces it.
const [SAVE_CURSOR, RESTORE_CURSOR, ERASE_AHEAD] = ['\x1b7', '\x1b8', '\x1b[K'];

export interface Progress {
  /** Says what is going on. A terminal shows it, with the time so far, once the work has taken a while. */
  show(text: string): void;
  /** Call it before printing. */
  erase(): void;
}

/** Runs `work` on one connection, and says on standard error when that waits for a lock. */
export async function withProgress<T>(engine: Engine, work: (progress: Progress) => Promise<T>): Promise<T> {
  const introspection = introspectionOf(engine.dialect);
  const { stderr } = process;
  const start = performance.now();
  let text = '';
  let isShown = false;
  const erase = (): void => {
    if (isShown) stderr.write(ERASE_AHEAD);
    isShown = false;
  };
  const draw = (): void => {
    if (!stderr.isTTY || text === '') return;
    isShown = true;
    stderr.write(
      `${SAVE_CURSOR}${text} (${Math.round((performance.now() - start) / 1000)} s)${ERASE_AHEAD}${RESTORE_CURSOR}`,
    );
  };

  let findBlocker: (() => Promise<string | undefined>) | undefined;
  let blocker: string | undefined;
  let isAsking = false;
  const watch = async (): Promise<void> => {
    if (isAsking || findBlocker === undefined) return;
    isAsking = true;
    // It takes a second connection, which the work must not depend on.
    const found = await findBlocker().catch(() => undefined);
    isAsking = false;
    if (findBlocker !== undefined && found !== undefined && found !== blocker) {
      erase();
      warn(`Waiting for a lock that ${found} holds.`);
    }
    blocker = found;
  };

  // Started out here, so that its questions do not queue on the pinned connection.
  const timer = setInterval(() => {
    draw();
    void watch();
  }, TICK_MS);
  try {
    return await engine.pinned(async () => {
      findBlocker = await introspection.watchLocks?.(engine);
      return work({
        show(next) {
          text = next;
        },
        erase,
      });
    });
  } finally {
    findBlocker = undefined;
    clearInterval(timer);
    erase();
  }
}
