import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { checkClass, rules, testRule } from 'modelsmith/rules';

function withMethod(name: string): new () => object {
  return class Service {
    [name](): void {}
  };
}

function renames(pairs: Record<string, string>) {
  return Object.entries(pairs).map(([member, better]) => ({
    class: withMethod(member),
    violations: [{ ruleId: 'method-name', member, suggestion: `rename to '${better}'` }],
  }));
}

test('method-name in camelCase', () => {
  const names = [
    'load',
    'toURL',
    'sha256',
    '_load',
    '__load',
    'in_',
    '$on',
    'größe',
    '保存',
    'सहेजें',
    '_',
    '~standard',
  ];
  testRule(rules.methodName('camelCase'), {
    valid: names.map(withMethod),
    invalid: [
      ...renames({
        LoadUser: 'loadUser',
        load_user: 'loadUser',
        LOAD_USER: 'loadUser',
        _Load_user_: '_loadUser_',
        load__: 'load_',
        'load-user': 'loadUser',
        HTTPGet: 'httpGet',
        To_URL: 'toURL',
        Ändern: 'ändern',
      }),
      { class: withMethod('404'), violations: [{ suggestion: 'start it with a letter' }] },
      {
        class: class Service {
          static RUN(): void {}
          static Make = (): void => {};
          run(): void {}
        },
        violations: [{ member: 'RUN' }, { member: 'Make' }],
      },
    ],
  });
});

test('method-name in snake_case', () => {
  testRule(rules.methodName('snake_case'), {
    valid: ['load_user', 'sha256', 'sha_256', '_load', 'in_', '保存', 'toJSON', 'toString', 'valueOf'].map(
      withMethod,
    ),
    invalid: renames({
      loadUser: 'load_user',
      toURL: 'to_url',
      getURLs: 'get_urls',
      parseHTMLPage: 'parse_html_page',
      sha256Sum: 'sha256_sum',
      load__user: 'load_user',
    }),
  });
});

test('a suggested name always passes', () => {
  const styles = fc.constantFrom('camelCase', 'snake_case', 'PascalCase', 'UPPER_CASE');
  const names = fc.string({ unit: fc.constantFrom(...'abAB_$1-éÉß保') });
  fc.assert(
    fc.property(styles, names, (style, name) => {
      const rule = rules.methodName(style);
      const better = checkClass(withMethod(name), rule)[0]?.suggestion?.match(/^rename to '(.*)'$/)?.[1];
      fc.pre(better !== undefined);
      expect(checkClass(withMethod(better), rule)).toEqual([]);
    }),
  );
});
