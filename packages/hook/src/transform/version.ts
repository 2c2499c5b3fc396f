import { statSync } from 'node:fs';

/** Changes whenever this package is installed or built, so that no cache outlives the transform that filled it. */
export function transformVersion(): string {
  return String(statSync(new URL(import.meta.url)).ctimeMs);
}
