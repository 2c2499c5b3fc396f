import type { BulkContender } from '../contenders/contender.js';

export type BulkContenderName = 'floor' | 'modelsmith';

/** Loads the one that is asked for, and not the other. */
export async function connectBulk(name: BulkContenderName, url: string): Promise<BulkContender> {
  const { connect } = await (name === 'floor'
    ? import('../contenders/floor.js')
    : import('../contenders/modelsmith.js'));
  return connect(url);
}
