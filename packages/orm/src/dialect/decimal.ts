// Exact decimal arithmetic with the digits that Postgres gives, for databases that have none or give others:
//
//   Decimal.parse('1.50').times(Decimal.parse('2.0'))    3.000
//   Decimal.parse('1').dividedBy(Decimal.parse('3'))     0.33333333333333333333

const FORM = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i;
const QUOTIENT_DIGITS = 16;
const MAX_QUOTIENT_SCALE = 1000;

function power(exponent: number): bigint {
  return 10n ** BigInt(exponent);
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** Halves go away from zero. */
function roundedQuotient(dividend: bigint, divisor: bigint): bigint {
  const size = (2n * magnitude(dividend) + magnitude(divisor)) / (2n * magnitude(divisor));
  return dividend < 0n === divisor < 0n ? size : -size;
}

/** The number `units` / 10 ** `scale`. Trailing zeros are kept, as they are in a column. */
export class Decimal {
  constructor(
    readonly units: bigint,
    readonly scale: number,
  ) {}

  static isValid(text: string): boolean {
    return FORM.test(text);
  }

  /** Reads digits with an optional sign, point and exponent, and throws a RangeError at anything else. */
  static parse(text: string): Decimal {
    const match = FORM.exec(text);
    if (!match) throw new RangeError('A value is not a decimal number.');
    const [, sign, whole, fraction = '', exponent = 0] = match;
    const units = BigInt(`${sign}0${whole}${fraction}`);
    const scale = fraction.length - Number(exponent);
    return scale < 0 ? new Decimal(units * power(-scale), 0) : new Decimal(units, scale);
  }

  plus(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.#unitsAt(scale) + other.#unitsAt(scale), scale);
  }

  minus(other: Decimal): Decimal {
    return this.plus(other.negated());
  }

  times(other: Decimal): Decimal {
    return new Decimal(this.units * other.units, this.scale + other.scale);
  }

  /** The quotient has at least 16 significant digits. The divisor must not be zero. */
  dividedBy(other: Decimal): Decimal {
    const [top, bottom] = [this.#leadingGroup(), other.#leadingGroup()];
    const weight = top.weight - bottom.weight - (top.digits <= bottom.digits ? 1 : 0);
    const wanted = Math.max(QUOTIENT_DIGITS - weight * 4, this.scale, other.scale);
    const scale = Math.min(wanted, MAX_QUOTIENT_SCALE);
    const quotient = roundedQuotient(
      this.units * power(scale + other.scale),
      other.units * power(this.scale),
    );
    return new Decimal(quotient, scale);
  }

  /** The remainder has the sign of this number. The divisor must not be zero. */
  remainder(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.#unitsAt(scale) % other.#unitsAt(scale), scale);
  }

  negated(): Decimal {
    return new Decimal(-this.units, this.scale);
  }

  abs(): Decimal {
    return new Decimal(magnitude(this.units), this.scale);
  }

  /** With exactly `digits` after the point, or rounded to tens, hundreds and so on if that is negative. */
  round(digits: number): Decimal {
    if (digits >= this.scale) return new Decimal(this.#unitsAt(digits), digits);
    const units = roundedQuotient(this.units, power(this.scale - digits));
    return digits < 0 ? new Decimal(units * power(-digits), 0) : new Decimal(units, digits);
  }

  floor(): Decimal {
    const one = power(this.scale);
    return new Decimal(this.units / one - (this.units % one < 0n ? 1n : 0n), 0);
  }

  ceil(): Decimal {
    return this.negated().floor().negated();
  }

  /** Negative, zero or positive, as this number is below, equal to or above the other. */
  compare(other: Decimal): number {
    const { units } = this.minus(other);
    return Number(units > 0n) - Number(units < 0n);
  }

  /** How many digits stand before the point. Zero has none. */
  get wholeDigits(): number {
    return this.units === 0n ? 0 : Math.max(String(magnitude(this.units)).length - this.scale, 0);
  }

  toString(): string {
    const digits = String(magnitude(this.units)).padStart(this.scale + 1, '0');
    const point = digits.length - this.scale;
    return `${this.units < 0n ? '-' : ''}${digits.slice(0, point)}${this.scale > 0 ? '.' : ''}${digits.slice(point)}`;
  }

  #unitsAt(scale: number): bigint {
    return scale === this.scale ? this.units : this.units * power(scale - this.scale);
  }

  /** Postgres keeps digits in groups of four from the point, and sizes a quotient by the first group and its place. */
  #leadingGroup(): { readonly digits: number; readonly weight: number } {
    if (this.units === 0n) return { digits: 0, weight: 0 };
    const text = String(magnitude(this.units));
    const exponent = text.length - this.scale - 1;
    const weight = Math.floor(exponent / 4);
    const length = exponent - weight * 4 + 1;
    return { digits: Number(text.padEnd(length, '0').slice(0, length)), weight };
  }
}
