// What a program sees under the hook. Every runner loads this file, as it is or rewritten as CommonJS.
import { defineClass, definePlugin, inject, metaclass, registry, singleton, trace } from 'modelsmith/core';
import {
  checkClass,
  enforce,
  enforced,
  off,
  onSubclass,
  presets,
  requireHook,
  rules,
} from 'modelsmith/rules';

const seen = {};
const warnings = [];
const { warn } = console;
console.warn = (message) => warnings.push(message);

function refusal(define) {
  try {
    define();
    return 'accepted';
  } catch (error) {
    if (!error.violations) return error.message;
    return error.violations.map(
      (v) => `${v.ruleId} ${v.className}.${v.member} ${v.file?.split(/[\\/]/).pop().split('.')[0]}:${v.line}`,
    );
  }
}

seen.required = refusal(requireHook);

const strict = [presets.recommended, rules.fieldName('camelCase'), rules.requiredMethods(['run'])];
const Job = enforce(strict, { abstract: true })(class Job {});

seen.declaration = refusal(() => {
  class Cleanup extends Job {
    last_run = 0;
    Run() {}
  }
  return Cleanup;
});
seen.expression = refusal(() => class Idle extends Job {});
seen.constructedAtOnce = refusal(
  () =>
    new (class extends Job {
      run() {}
    })(),
);
seen.statics = refusal(
  () =>
    class Limits extends Job {
      static LIMITS = {};
      run() {}
    },
);

class Task extends enforced(rules.requiredMethods(['run'])) {}
seen.enforced = refusal(() => class Lazy extends Task {});
seen.defineClass = refusal(() => class lower extends defineClass('Product') {});

const Retrying = (Base) =>
  class extends Base {
    retry() {}
  };
seen.mixin = refusal(
  () =>
    class Sync extends Retrying(Job) {
      run() {}
    },
);
seen.leftToEnforce = refusal(() => enforce(off('required-methods'))(class Draft extends Job {}));
seen.leftToCheck = checkClass(class Asked extends Job {}).length;
seen.ignored = refusal(() => {
  // modelsmith-ignore
  class Legacy extends Job {
    Old_name() {}
  }
  return class Modern extends Legacy {
    run() {}
  };
});

const events = [];
const handlers = registry();
const counting = definePlugin({
  name: 'counting',
  prepare: ({ name }) => ({ statics: { label: name.toLowerCase() } }),
  created: (_, { name, abstract }) => events.push(`created ${name}${abstract ? ' (abstract)' : ''}`),
});
const tracing = trace(
  ({ type, className, method }) => type === 'call' && events.push(`${className}.${method}`),
);
const Handler = metaclass({ abstract: true, plugins: [handlers, counting, inject({ retries: 3 }), tracing] })(
  class Root {
    start() {}
  },
);
onSubclass(Handler, (Sub, { name, members }) =>
  events.push(`root sees ${name} ${Sub.label} [${members.map((m) => `${m.kind} ${m.name}`)}]`),
);
class Mailer extends Handler {
  static PORT = 25;
  #sent = 0;
  host = 'localhost';
  send() {
    return ++this.#sent;
  }
}
onSubclass(Mailer, (_, { name }) => events.push(`Mailer sees ${name}`));
const Bulk = class extends Mailer {};
metaclass({})(class Slow extends Mailer {});
new Bulk().start();
new Bulk().send();
seen.plugins = { events, registered: handlers.all().map(({ label }) => label), retries: new Bulk().retries };
seen.keepsName = Bulk.name;

const Fussy = metaclass({ abstract: true, plugins: [handlers, singleton()] })(
  class Picky {
    static {
      onSubclass(Picky, () => {
        throw new Error('no subclasses');
      });
    }
  },
);
seen.refusedByHook = [refusal(() => class Turned extends Fussy {}), handlers.has('Turned')];

const Pool = metaclass({ plugins: [singleton()] })(class Pool {});
class Stateless extends Pool {}
class Stateful extends Pool {
  #size = 0;
  get size() {
    return this.#size;
  }
}
seen.singleton = [Object.is(new Stateless(), new Stateless()), new Stateful().size, warnings];

class Failing extends Handler {
  fail() {
    return new Error('here');
  }
}
seen.stack = /plain\.\w+:(\d+)/.exec(new Failing().fail().stack)?.[1];

console.warn = warn;

export { seen };
