import type { ValueField } from '@modelsmith/core';

type Whole = ValueField<number, 'integer'>;

interface DaySteps {
  year: Whole;
  quarter: Whole;
  month: Whole;
  week: Whole;
  isoYear: Whole;
  day: Whole;
  weekday: Whole;
}

interface ClockSteps {
  hour: Whole;
  minute: Whole;
  second: Whole;
}

interface MomentSteps extends DaySteps, ClockSteps {
  date: ValueField<string, 'date'>;
  time: ValueField<string, 'time'>;
}

/** The steps that a path may take inside a value, by its kind, as in `createdAt__year`. */
export interface Steps {
  date: DaySteps;
  time: ClockSteps;
  dateTime: MomentSteps;
}

/** A `json` field, and a value inside one. */
export type JsonKind = 'json' | 'jsonKey';

/** What one key or index gives in each form of a JSON value: `undefined` where it may be missing. */
export type JsonMember<Value, Key> = unknown extends Value
  ? unknown
  : Value extends readonly unknown[]
    ? Key extends keyof Value & `${bigint}`
      ? Value[Key]
      : Key extends `${bigint}`
        ? Value[number] | undefined
        : undefined
    : Value extends object
      ? string extends keyof Value
        ? Value[Key & keyof Value] | (Key extends KnownKey<Value> ? never : undefined)
        : Key extends keyof Value
          ? Value[Key]
          : Key extends `${infer Digits extends number & keyof Value}`
            ? Value[Digits] | undefined
            : undefined
      : undefined;

/** The keys that an object declares by name. */
type KnownKey<Value> = keyof { [K in keyof Value as string extends K ? never : K]: unknown } & string;

type JsonKey<Value> = Value extends readonly unknown[] ? '0' : Value extends object ? KnownKey<Value> : never;

/** The steps that an editor offers inside a value. */
export type StepName<Value, Kind> = Kind extends keyof Steps
  ? keyof Steps[Kind] & string
  : Kind extends JsonKind
    ? JsonKey<Value>
    : never;
