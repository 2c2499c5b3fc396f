import { Decimal } from '../../decimal.js';
import { MAX_DECIMAL_PLACES } from '../syntax/guards.js';
import { refusal } from '../syntax/refusals.js';

export const MAX_DECIMAL_DIGITS = 65;

/** A cast that keeps every digit of these values, and adds none. As plain text they would be compared as floats. */
export function decimalCast(values: readonly unknown[]): (placeholder: string) => string {
  let [wholeDigits, places] = [0, 0];
  for (const value of values) {
    if (value === null) continue;
    const decimal = Decimal.parse(String(value));
    wholeDigits = Math.max(wholeDigits, decimal.wholeDigits);
    places = Math.max(places, decimal.scale);
  }
  if (places > MAX_DECIMAL_PLACES || wholeDigits + places > MAX_DECIMAL_DIGITS) throw refusal('wideDecimals');
  return (placeholder) => `cast(${placeholder} as decimal(${MAX_DECIMAL_DIGITS}, ${places}))`;
}
