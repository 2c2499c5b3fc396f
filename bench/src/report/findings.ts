import { markdownTable } from './markdown.js';

/** A measurement, beside its target if it has one. */
export interface Finding {
  readonly what: string;
  readonly measured: string;
  readonly target?: string;
  readonly met?: boolean;
}

export function atMost(
  what: string,
  ratio: number,
  limit: number,
  measured: string = ratio.toFixed(2),
): Finding {
  return { what, measured, target: `at most ${limit}`, met: ratio <= limit };
}

export function findingsTable(findings: readonly Finding[]): string {
  return markdownTable(
    ['Modelsmith', 'Measured', 'Target', 'Met'],
    findings.map(({ what, measured, target = '', met }) => [
      what,
      measured,
      target,
      target && (met ? 'yes' : '**no**'),
    ]),
  );
}
