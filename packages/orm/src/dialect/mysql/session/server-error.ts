export interface ServerError extends Error {
  readonly errno: number;
  readonly sqlState: string;
}

export function isServerError(error: unknown): error is ServerError {
  return typeof (error as ServerError | undefined)?.sqlState === 'string';
}

/** Postgres's SQLSTATEs, which are the documented ones, by the server's own numbers. */
const STATES: Readonly<Record<string, readonly number[]>> = {
  '21000': [1242],
  '22001': [1406],
  '22003': [1264, 1690, 1916],
  '22007': [1292, 1525],
  '22008': [1441],
  '22012': [1365],
  '2201B': [
    1139, 3685, 3686, 3687, 3688, 3689, 3690, 3691, 3692, 3693, 3694, 3695, 3696, 3697, 3887, 3900, 4007,
  ],
  '22P02': [1265, 1366, 1411, 3140, 3141],
  '25006': [1290, 1792],
  '2BP01': [1553, 1828, 1829, 3730],
  '40001': [1020],
  '40P01': [1213],
  '42501': [1044, 1142, 1143, 1227],
  '42601': [1064],
  '42701': [1060],
  '42703': [1054],
  '42803': [1055, 1056, 1111, 1140],
  '42883': [1305],
  '42P01': [1051, 1146],
  '42P07': [1050],
  '53400': [1461],
  '55P03': [1205, 3572],
  '57014': [1317, 1969, 3024],
};

export function stateOf({ errno, sqlState }: ServerError): string {
  // What a trigger signals by default is what Postgres's RAISE is.
  if (sqlState === '45000') return 'P0001';
  return Object.keys(STATES).find((state) => STATES[state]?.includes(errno)) ?? sqlState;
}
