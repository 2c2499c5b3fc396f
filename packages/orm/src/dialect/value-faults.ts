/** Whether a SQLSTATE says that a value was malformed, out of range or too long. */
export function isDataFault(code: string | undefined): boolean {
  return code?.startsWith('22') === true;
}

/** Whether one row or one value can cause it: a data fault, a subquery of several rows, or a function that raises. */
export function isValueDependent(code: string | undefined): boolean {
  return /^(?:21|22|2F|38|39|P0)/.test(code ?? '');
}

const COMPUTED_FAULTS: Readonly<Record<string, string>> = {
  '22001': 'would be too long for its column',
  '22003': 'would be out of range for its column',
  '22012': 'would be divided by zero',
};

/** What a SQLSTATE says of a value that the database computed. */
export function computedFault(code: string | undefined): string | undefined {
  return COMPUTED_FAULTS[code ?? ''];
}
