// biome-ignore-all lint/complexity/noStaticOnlyClass: the rules are about statics
import { test } from '@jest/globals';
import { enforce, rules, testRule } from 'modelsmith/rules';

const withConstant = (VALUE: unknown) => Object.assign(class Limits {}, { VALUE });

test('except lets the listed names pass each naming rule, and no others', () => {
  const except = ['route', 'GET', 'is_open', 'version'];
  const naming = [
    rules.className('PascalCase', { except }),
    rules.methodName('camelCase', { except }),
    rules.fieldName('camelCase', { except }),
    rules.constantName({ except }),
  ];
  class route {
    static version = 1;
    get is_open(): boolean {
      return true;
    }
    GET(): void {}
  }
  class Child extends route {
    POST(): void {}
  }
  testRule(naming, {
    valid: [Object.freeze(route)],
    invalid: [{ class: Child, violations: [{ member: 'POST' }] }],
  });
});

test.each([
  ['regexp', [/x/, Object.freeze([/x/])], [null, [/x/]]],
  ['symbol', [Symbol()], [/x/]],
  ['null', [null], [undefined]],
  ['frozen', [Object.freeze({ a: 1 }), Object.freeze([{}])], [{}, Object.freeze(new Map()), null]],
] as const)('constant-type can allow %s', (allowed, valid, invalid) => {
  testRule(rules.constantType({ allow: [allowed] }), {
    valid: valid.map(withConstant),
    invalid: invalid.map((value) => ({ class: withConstant(value), violations: [{ member: 'VALUE' }] })),
  });
});

test('required-statics takes data, getters and methods, own or inherited', () => {
  @enforce(rules.requiredStatics(['TOPIC', 'parse']), { abstract: true })
  class Message {
    static TOPIC: string | undefined = undefined;
    static parse(): void {}
  }
  class Opened extends Message {
    static override TOPIC = 'opened';
  }
  const Closed = Object.defineProperty(class Closed extends Message {}, 'TOPIC', { get: () => 'closed' });
  testRule([], {
    valid: [Message, Opened, Closed],
    invalid: [
      {
        class: class Vague extends Message {},
        violations: [{ member: 'TOPIC', message: /static is missing/ }],
      },
    ],
  });
});
