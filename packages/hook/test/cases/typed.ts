// The cases that need TypeScript or decorators. They hold for standard and for experimental decorators.
import { metaclass, registry, singleton } from 'modelsmith/core';
import { enforce, off, onSubclass, presets, rules, type Violation } from 'modelsmith/rules';

const seen: Record<string, unknown> = {};

function refusal(define: () => unknown): unknown {
  try {
    define();
    return 'accepted';
  } catch (error) {
    const { violations = [], message } = error as Error & { violations?: Violation[] };
    return violations.length > 0
      ? violations.map((v) => `${v.ruleId} ${v.className}.${v.member}:${v.line}`)
      : message;
  }
}

function replaced<Class extends new () => object>(Original: Class, _context?: unknown): Class {
  return class extends (Original as new () => object) {} as Class;
}

const stores = registry();
const heard: string[] = [];

@metaclass({
  abstract: true,
  plugins: [stores],
  rules: [presets.recommended, rules.fieldName('camelCase'), rules.requiredMethods(['save'])],
})
abstract class Store {}
onSubclass(Store, (_, { name, abstract }) => heard.push(abstract ? `abstract ${name}` : name));

abstract class Cached<Key> extends Store {
  declare not_a_field: Key;
  abstract Not_a_method(): void;
}

seen.concrete = refusal(() => {
  class Files extends Store {
    constructor(readonly root_folder: string) {
      super();
    }
  }
  return Files;
});
seen.decorated = refusal(() => {
  @enforce(off('required-methods'))
  class Lenient extends Store {
    Load(): void {}
  }
  return Lenient;
});

@replaced
class Wrapped extends Store {
  save(): void {}
}

@metaclass({ plugins: [singleton()] })
class Memory extends Store {
  static KIND = 'memory';
  #rows: string[] = [];
  save(): number {
    return this.#rows.push('row');
  }
}

seen.singleton = [new Memory().save(), new Memory().save(), Memory.KIND];
seen.registered = [
  stores.all().length,
  stores.get('Wrapped') === Wrapped,
  stores.get('Memory') === Memory,
  stores.has(Cached.name),
];
seen.heard = heard;

export { seen };
