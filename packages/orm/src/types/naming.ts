type IsUpper<Char extends string> = Char extends Lowercase<Char> ? false : true;

type StartsLower<Text> = Text extends `${infer Char}${string}`
  ? Char extends Uppercase<Char>
    ? false
    : true
  : false;

/** A capital starts a word after a small letter or a digit, and also as the last capital of an acronym. */
type StartsWord<Before extends string, Char extends string, After> =
  IsUpper<Char> extends false
    ? false
    : Before extends '' | '_'
      ? false
      : IsUpper<Before> extends true
        ? StartsLower<After>
        : true;

/** `HTTPLog` gives `http_log`. */
type SnakeCase<
  Name,
  Done extends string = '',
  Before extends string = '',
> = Name extends `${infer Char}${infer After}`
  ? SnakeCase<
      After,
      `${Done}${StartsWord<Before, Char, After> extends true ? '_' : ''}${Lowercase<Char>}`,
      Char
    >
  : Done;

/** `HTTPLog` gives `httpLog`: the first word goes to small letters. */
export type CamelCase<
  Name,
  Done extends string = '',
  Before extends string = '',
> = Name extends `${infer Char}${infer After}`
  ? StartsWord<Before, Char, After> extends true
    ? `${Done}${Name}`
    : CamelCase<After, `${Done}${Lowercase<Char>}`, Char>
  : Done;

type LetterOf<Text> = Text extends `${infer Char}${infer After}` ? Char | LetterOf<After> : never;

type Consonant = LetterOf<'bcdfghjklmnpqrstvwxyz'>;

/** Adds `s`; `es` after s, x, z, ch and sh; and turns a `y` that follows a consonant into `ies`. */
export type Plural<Word extends string> = Word extends `${string}${'s' | 'x' | 'z' | 'ch' | 'sh'}`
  ? `${Word}es`
  : Word extends `${infer Stem}y`
    ? Stem extends `${string}${Consonant}`
      ? `${Stem}ies`
      : `${Word}s`
    : `${Word}s`;

/** The declared name of a table, or else the one derived from its model's name. */
export type TableName<Declared, ModelName> = [Declared] extends [never]
  ? Plural<SnakeCase<ModelName>>
  : Declared & string;
