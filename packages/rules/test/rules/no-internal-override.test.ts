import { Readable } from 'node:stream';
import { test } from '@jest/globals';
import { rules, testRule } from 'modelsmith/rules';

class Base {
  _connect(): void {}
  open(): void {}
}

class Child extends Base {
  override _connect(): void {}
}

test('no-internal-override leaves alone new members and the hooks of Node', () => {
  testRule(rules.noInternalOverride(), {
    valid: [
      class Polite extends Base {
        _retry(): void {}
        override open(): void {}
      },
      class Source extends Readable {
        override _read(): void {}
      },
    ],
    invalid: [
      {
        class: Child,
        violations: [
          { ruleId: 'no-internal-override', message: 'Child._connect: overrides an internal member of Base' },
        ],
      },
      { class: class Grandchild extends Child {}, violations: [{ declaredIn: 'Child' }] },
    ],
  });
});
