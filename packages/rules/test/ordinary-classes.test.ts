import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter } from 'node:events';
import { Agent } from 'node:http';
import { Socket } from 'node:net';
import { Transform } from 'node:stream';
import { inherits } from 'node:util';
import { expect, test } from '@jest/globals';
import { checkClass, enforce, presets, rules } from 'modelsmith/rules';

const strict = [presets.recommended, rules.fieldName('camelCase'), rules.noInternalOverride()];

// Their members are in camelCase, so snake_case finds any that is not exempt.
test.each([
  Error,
  Map,
  Array,
  Promise,
  Uint8Array,
  URL,
  EventTarget,
  EventEmitter,
  Transform,
  Socket,
  Agent,
  AsyncLocalStorage,
])('the members of %p are exempt', (Base) => {
  class Ours extends (Base as new () => object) {
    ourMethod(): void {}
  }
  expect(checkClass(Ours, [presets.snakeCase, rules.fieldName('snake_case')])).toMatchObject([
    { member: 'ourMethod' },
  ]);
});

test("a user's class is not exempt for sharing a name with one of Node's, or for being a Proxy", () => {
  class Server {
    Listen(): void {}
  }
  for (const Base of [Server, new Proxy(Server, {})]) {
    expect(checkClass(class Ours extends Base {}, strict)).toMatchObject([{ member: 'Listen' }]);
  }
});

test('checking runs no getter or constructor, and changes nothing', () => {
  const ran: string[] = [];
  class HTTPServer {
    static #Count = 0;
    #Secret = 'kept';
    onData = (): string => this.#Secret;
    constructor() {
      ran.push('constructor');
    }
    static get DEFAULT(): number {
      return ran.push('static getter');
    }
    static next(): number {
      return ++HTTPServer.#Count;
    }
    get port(): number {
      return ran.push('getter');
    }
    *[Symbol.iterator](): Generator<number> {}
    [Symbol.for('Not_camel')](): void {}
  }
  const describe = () =>
    [HTTPServer, HTTPServer.prototype].flatMap((target) =>
      Reflect.ownKeys(target).map((key) => [key, Object.getOwnPropertyDescriptor(target, key)]),
    );
  const before = describe();

  expect(enforce(strict)(HTTPServer) === HTTPServer).toBe(true);
  expect(ran).toEqual([]);
  expect(describe()).toEqual(before);
  expect([HTTPServer.next(), new HTTPServer().onData()]).toEqual([1, 'kept']);
});

test('a static `name` of its own is not called, and leaves the class anonymous', () => {
  const Named = Object.defineProperty(class {}, 'name', { get: () => 'not_pascal' });
  expect(checkClass(Named, strict)).toEqual([]);
});

test('the members of a mixin are checked, and it needs no name', () => {
  const taggable = (Base: new () => object) =>
    class extends Base {
      AddTag(): void {}
    };
  expect(checkClass(class Post extends taggable(Object) {}, strict)).toMatchObject([
    { member: 'AddTag', declaredIn: '(anonymous)' },
  ]);
});

test('constructor functions and their older kinds of inheritance are understood', () => {
  function Old(): void {}
  inherits(Old, EventEmitter);
  Old.prototype.Run = () => {};
  function Older(): void {}
  Older.prototype = Object.create(Old.prototype);
  expect(checkClass(Older, strict)).toMatchObject([{ className: 'Older', member: 'Run', declaredIn: 'Old' }]);
  expect(checkClass(class Bare extends null {}, strict)).toEqual([]);
});
