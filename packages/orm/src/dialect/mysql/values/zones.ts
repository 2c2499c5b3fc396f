// A server knows time zones only if someone has loaded their tables, and then only for some years. So a statement
// brings the zone's offsets along, from the runtime's own data.

export const LAST_ZONED_YEAR = 2100;

/** Lists for SQL. There is one more offset than there are changes. All numbers are seconds, from 1970. */
interface ZoneTable {
  /** When the offset changes. */
  readonly instants: string;
  /** What the clocks show just after each change. */
  readonly clocks: string;
  readonly offsets: string;
}

const START = Date.UTC(1840, 0) / 1000;
const END = Date.UTC(LAST_ZONED_YEAR + 1, 0, 2) / 1000;
// No zone has changed its offset and changed it back within less.
const STEP = 6 * 86_400;

const tables = new Map<string, ZoneTable>();

export function zoneTable(zone: string): ZoneTable {
  const table = tables.get(zone.toLowerCase()) ?? buildTable(zone);
  tables.set(zone.toLowerCase(), table);
  return table;
}

function buildTable(zone: string): ZoneTable {
  const offsetAt = offsetReader(zone);
  let offset = offsetAt(START);
  // SQL's lists cannot be empty, so they begin with a change that changes nothing.
  const changes = [{ instant: START, offset }];
  for (let from = START; from < END; ) {
    let to = from + STEP;
    if (offsetAt(to) !== offset) {
      while (to - from > 1) {
        const middle = Math.floor((from + to) / 2);
        if (offsetAt(middle) === offset) from = middle;
        else to = middle;
      }
      offset = offsetAt(to);
      changes.push({ instant: to, offset });
    }
    from = to;
  }
  return {
    instants: changes.map(({ instant }) => instant).join(),
    clocks: changes.map((change) => change.instant + change.offset).join(),
    offsets: [offsetAt(START), ...changes.map((change) => change.offset)].join(),
  };
}

function offsetReader(timeZone: string): (instant: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset', year: 'numeric' });
  return (instant) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(instant * 1000)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
}
