import { expect, test } from '@jest/globals';
import { checkClass, rules, testRule } from 'modelsmith/rules';

test('class-name accepts acronyms, digits, any alphabet and no name', () => {
  const anonymous = (() => class {})();
  testRule(rules.className('PascalCase'), {
    valid: [
      class User {},
      class HTTPServer {},
      class Sha256 {},
      class _Hidden {},
      class $Type {},
      class Überweisung {},
      class 用户 {},
      anonymous,
      { default: class {} }.default,
      class Child extends class badParent {} {},
    ],
    invalid: [
      {
        class: class userService {},
        violations: [
          {
            ruleId: 'class-name',
            className: 'userService',
            member: undefined,
            message: 'userService: class name is not PascalCase',
            suggestion: "rename to 'UserService'",
          },
        ],
      },
      { class: class HTTP_server {}, violations: [{ suggestion: "rename to 'HTTPServer'" }] },
      { class: class USER_LIST {}, violations: [{ suggestion: "rename to 'UserList'" }] },
      { class: class école {}, violations: [{ suggestion: "rename to 'École'" }] },
    ],
  });
});

test('class-name takes a RegExp, with any flags', () => {
  testRule(rules.className(/Service$/g), {
    valid: [class UserService {}, class MailService {}, class MailService_ {}],
    invalid: [{ class: class User {}, violations: [{ message: /does not match \/Service\$\/g/ }] }],
  });
});

test('the name option stands in for a minified name', () => {
  class e {}
  expect(checkClass(e, rules.className('PascalCase'), { name: 'User' })).toEqual([]);
  expect(checkClass(e, rules.className('PascalCase'), { name: 'user' })).toMatchObject([
    { className: 'user' },
  ]);
});

test('an unknown style is refused', () => {
  expect(() => rules.className('Pascal' as never)).toThrow(
    "Unknown style 'Pascal'; use PascalCase, camelCase",
  );
});
