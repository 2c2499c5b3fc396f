import { fs } from '../file-system.js';

/** Changes whenever this package is installed or built, so that no cache outlives the transform that filled it. */
export function transformVersion(): string {
  return String(fs.statSync(new URL(import.meta.url)).ctimeMs);
}
