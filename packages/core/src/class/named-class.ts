import { canGenerateCode } from '../fields/zod-bridge.js';
import type { Constructor } from './plugin.js';

/** Sets up a new instance, after the parent's constructor. */
export type Initializer = (this: object, ...args: unknown[]) => void;

/** Answers a use of `new` with an instance, or with nothing to let the constructor run. */
export type Diversion = (target: Constructor, args: readonly unknown[]) => object | undefined;

type Base = new (...args: unknown[]) => object;

// An identifier that starts with a capital can be no keyword, no code and none of the parameters below.
const SAFE_NAME = /^(?=\p{Lu})\p{ID_Start}\p{ID_Continue}*$/u;

/**
 * A class with this name. Stack traces and debuggers call an instance by the name in its class's source text,
 * so that text is generated where the host allows it. Elsewhere they say `Object.method`, and all else is alike.
 */
export function namedClass(
  name: string,
  parent: Constructor | undefined,
  divert: Diversion,
  init: Initializer | undefined,
): Constructor {
  if (!SAFE_NAME.test(name) || !canGenerateCode()) {
    const Class = parent ? derivedClass(name, parent as Base, divert, init) : baseClass(name, divert, init);
    return Object.defineProperty(Class, 'name', { value: name });
  }
  const source = `return class ${name} ${parent ? 'extends parent' : ''} {
    constructor(...args) {
      const instance = divert(new.target, args);
      if (instance) return instance;
      ${parent ? 'super(...args);' : ''}
      init?.apply(this, args);
    }
  }`;
  return new Function('parent', 'divert', 'init', source)(parent, divert, init);
}

// The computed key names the constructor from birth, which its own frame in a stack trace relies on.
function baseClass(name: string, divert: Diversion, init: Initializer | undefined): Constructor {
  return {
    [name]: class {
      constructor(...args: unknown[]) {
        const instance = divert(new.target, args);
        // biome-ignore lint/correctness/noConstructorReturn: a hook may answer with another instance
        if (instance) return instance;
        init?.apply(this, args);
      }
    },
  }[name] as Constructor;
}

function derivedClass(
  name: string,
  parent: Base,
  divert: Diversion,
  init: Initializer | undefined,
): Constructor {
  return {
    // modelsmith-ignore: a bundle may pass this file through the hook too
    [name]: class extends parent {
      // biome-ignore lint/correctness/noUnreachableSuper: a diverted construction has called the parent itself
      constructor(...args: unknown[]) {
        const instance = divert(new.target, args);
        // biome-ignore lint/correctness/noConstructorReturn: a hook may answer with another instance
        if (instance) return instance;
        super(...args);
        init?.apply(this, args);
      }
    },
  }[name] as Constructor;
}
