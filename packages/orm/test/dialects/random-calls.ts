// Random calls on the models of differential.test.ts. They are source text, so that a failure shows a line to run.
import type { Random } from '../reading/random.js';

const quoted = (...texts) => texts.map((text) => JSON.stringify(text));
const instants = (...texts) => texts.map((text) => `new Date('${text}')`);

/** Values that are close together, or that some database confuses. */
const VALUES = {
  title: quoted(
    '',
    'a',
    'A',
    'a ',
    'ab',
    'é',
    'É',
    'e',
    'ß',
    '😀',
    '😁',
    '50%',
    'a_b',
    'a\\b',
    "it's",
    '10',
    '9',
    '1e1',
  ),
  pages: ['0', '1', '-1', '2', '7', '10', '2147483647', '-2147483648'],
  views: ['0n', '3n', '-3n', '9007199254740992n', '9007199254740993n', '9223372036854775807n'],
  price: quoted('0.00', '0.10', '0.20', '-0.05', '9.99', '17.99', '27.27', '999999.99'),
  debt: quoted('0.0001', '-2.5000', '10.0000', '12345678901234567890.1234', '12345678901234567890.1235'),
  weight: ['0', '0.5', '-1.25', '3', '1024.125'],
  signed: ['true', 'false'],
  at: instants(
    '0099-12-31T23:59:59.999Z',
    '1969-12-31T23:59:59.999Z',
    '2024-02-29T00:00:00Z',
    '2024-02-29T00:00:00.001Z',
    '2040-01-01T12:30:00Z',
  ),
  day: quoted('0001-01-01', '2021-01-03', '2024-02-29', '2024-12-30', '9999-12-31'),
  clock: quoted('00:00:00', '09:30:00', '09:30:00.5', '23:59:59.999999'),
  token: quoted(...[...'09af'].map((digit) => `${digit.repeat(8)}-0000-4000-8000-00000000000${digit}`)),
  cover: [
    'Uint8Array.of()',
    'Uint8Array.of(0)',
    'Uint8Array.of(0, 0)',
    'Uint8Array.of(97)',
    'Uint8Array.of(255, 1)',
  ],
  data: [
    '1',
    '"1"',
    'true',
    '[]',
    '{}',
    '[1, [2]]',
    '[2]',
    '{ a: 1 }',
    '{ a: "1" }',
    '{ b: [1, 2], a: 1 }',
    '{ a: null }',
    '{ a: { b: "é" } }',
  ],
  words: ['[]', '["a"]', '["A"]', '["a", "b"]', '["b", "a"]', '["a ", "1"]'],
};
const FIELDS = Object.keys(VALUES);
const SORTABLE = FIELDS.filter((name) => name !== 'data' && name !== 'words');
const EXACT_NUMBERS = ['pages', 'views', 'price', 'debt'];
const TEXT_LOOKUPS = [
  'iexact',
  'contains',
  'icontains',
  'startswith',
  'istartswith',
  'endswith',
  'iendswith',
];
const STEPS = [
  'at__year',
  'at__weekday',
  'at__hour',
  'at__date',
  'day__week',
  'day__isoYear',
  'day__quarter',
  'clock__second',
];

/** Of a row that breaks two constraints, each database may report either. So a write risks only one kind. */
const RISKS = ['none', 'none', 'none', 'unique', 'foreignKey', 'check'];

export class RandomCalls {
  /** The stored rows, which the test keeps up to date. */
  stored = { authors: [], books: [] };
  readonly #random: Random;
  #fresh = 0;
  #risk = 'none';

  constructor(random: Random) {
    this.#random = random;
  }

  newAuthors(): string {
    const author = () =>
      `{ id: ${++this.#fresh}, name: ${this.#pick(VALUES.title)}, mentorId: ${this.#pick(['null', this.#fresh, this.#idIn('authors')])} }`;
    this.#risk = 'none';
    return `authors.bulkCreate([${this.#some(3, 4, author)}])`;
  }

  newBooks(): string {
    this.#risk = 'none';
    return `books.bulkCreate([${this.#some(8, 10, () => this.#book())}])`;
  }

  write(): string {
    this.#risk = this.#pick(RISKS);
    return this.#oneOf(
      () => this.#write(),
      () => this.#write(),
      () => this.#write(),
      () => {
        const steps = this.#some(2, 3, () =>
          this.#oneOf(
            () => this.#write(),
            () => `db.transaction(() => ${this.#write()}).catch((error) => error.name)`,
          ),
        );
        return `db.transaction(async () => [${steps.map((step) => `await ${step}`)}], { rollback: ${this.#chance(5)} })`;
      },
    );
  }

  read(): string {
    const books = `books.filter(${this.#condition(2)})`;
    const sorted = `${books}.orderBy(${this.#some(1, 2, () => this.#order())}, 'id')`;
    const authors = `authors.filter(${this.#pick(['{}', `{ ${this.#key('books__')} }`, `not({ ${this.#key('books__')} })`, `{ id__in: ${sorted}.limit(3).fields('authorId') }`])})`;
    const [path, group] = [this.#pick(SORTABLE), this.#pick([...SORTABLE, ...STEPS, 'author__name'])];
    return this.#oneOf(
      () => `${sorted}.all()`,
      () => `${sorted}.offset(${this.#random.below(3)}).limit(4).selectRelated('author__mentor').all()`,
      () =>
        `${sorted}.values('id', 'author__name', 'fans__id').then((rows) => rows.map(Object.values).map(String).sort())`,
      () => `${books}.${this.#pick(['count', 'exists', 'get', 'getOrNull', 'first', 'last'])}()`,
      () => `${books}.distinct().orderBy('${path}').valuesList('${path}')`,
      () => `${books}.orderBy('${path}', '-id').distinct('${path}').valuesList('id')`,
      () => `${books}.aggregate({ a: ${this.#aggregate('')}, b: ${this.#aggregate('')} })`,
      () => `${books}.groupBy('${group}').annotate({ a: ${this.#aggregate('')} }).orderBy('${group}').all()`,
      () => `${books}.annotate({ a: ${this.#arithmetic()} }).values('id', 'a')`,
      () =>
        `${books}.annotate({ a: ${this.#pick(['rank()', 'rowNumber()', "sum('price')"])}.over({ partitionBy: 'signed', orderBy: '${path}' }) }).values('id', 'a')`,
      () =>
        `${sorted}.cursorPage({ size: 2 }).then(({ next }) => next && ${sorted}.cursorPage({ size: 3, after: next })).then((page) => page?.items)`,
      () => `${authors}.annotate({ a: ${this.#aggregate('books__')} }).orderBy('-a', 'id').all()`,
      () => `${authors}.selectRelated('books__fans').all()`,
      () => `${authors}.prefetchRelated('books', (own) => own.orderBy(${this.#order()}).limit(2)).all()`,
    );
  }

  #write(): string {
    const picked = `books.filter(${this.#condition(1)}, { id__gt: 0 })`;
    const some = this.#pick([picked, `${picked}.orderBy(${this.#order()}).limit(2)`]);
    const book = `books.get({ id: ${this.#idIn('books')} })`;
    const number = this.#pick(EXACT_NUMBERS);
    const conflict = this.#pick([
      "'ignore'",
      "{ target: ['code'], update: ['title', 'price'] }",
      "{ target: ['code'], update: [] }",
      "{ target: ['id'], update: ['at', 'data'] }",
    ]);
    return this.#oneOf(
      () => `books.create(${this.#book()})`,
      () => `books.bulkCreate([${this.#some(2, 4, () => this.#book())}])`,
      () => `books.bulkCreate([${this.#some(1, 4, () => this.#book())}], { onConflict: ${conflict} })`,
      () =>
        `books.${this.#pick(['getOrCreate', 'updateOrCreate'])}({ id: ${this.#pick([this.#idIn('books'), ++this.#fresh])} }, { ${this.#references()}, ${this.#changes()} })`,
      () => `${some}.update({ ${this.#changes()} })`,
      () =>
        `${some}.update({ ${number}: F('${number}').${this.#pick(['add', 'sub', 'mul', 'div'])}(${this.#pick(['2', '-3', '0', "F('rank')"])}) })`,
      () => `${some}.update({ title: F('code'), price: F('rank'), rank: F('id').mod(5), pages: F('rank') })`,
      () =>
        `${book}.then((book) => book.update({ ${this.#pick([this.#changes(), this.#references(), "price: F('price').div(3)"])} }))`,
      () =>
        `${picked}.all().then((all) => books.bulkUpdate(all.map((book) => Object.assign(book, { ${this.#changes()} }))))`,
      () =>
        `${book}.then((book) => book.fans.${this.#pick(['add', 'add', 'remove'])}(${this.#some(1, 3, () => this.#author())}))`,
      () => `${book}.then((book) => book.fans.set([${this.#some(0, 2, () => this.#author())}]))`,
      () => `${picked}.orderBy(${this.#order()}).limit(2).delete()`,
      () => `authors.filter({ id__in: [${this.#some(1, 2, () => this.#idIn('authors'))}] }).delete()`,
    );
  }

  #book(): string {
    const id = this.#risks('unique') ? this.#idIn('books') : ++this.#fresh;
    return `{ id: ${id}, ${this.#references()}, ${FIELDS.map((name) => this.#assignment(name))} }`;
  }

  /** The fields that constraints hold. */
  #references(): string {
    const code = this.#risks('unique')
      ? (this.#pick(this.stored.books)?.code ?? 'none')
      : `code ${++this.#fresh}`;
    const spelled = this.#pick([code, code, code, code.toUpperCase(), `${code} `]);
    const rank = this.#risks('check') ? -1 : this.#random.below(4);
    return `code: '${spelled}', rank: ${rank}, authorId: ${this.#pick(['null', this.#author(), this.#author()])}`;
  }

  #author(): number {
    return this.#risks('foreignKey') ? -1 : this.#idIn('authors');
  }

  #changes(): string {
    return [...new Set(this.#some(1, 3, () => this.#pick(FIELDS)))]
      .map((name) => this.#assignment(name))
      .join();
  }

  #assignment(name: string): string {
    return `${name}: ${this.#chance(6) ? 'null' : this.#pick(VALUES[name])}`;
  }

  #condition(depth: number): string {
    if (depth === 0 || this.#chance(2)) return `{ ${this.#key('')} }`;
    const inner = () => this.#condition(depth - 1);
    return this.#oneOf(
      () => `or(${inner()}, ${inner()})`,
      () => `not(${inner()})`,
      () => `{ author__name__${this.#pick(['ne', 'gt', 'icontains'])}: ${this.#pick(VALUES.title)} }`,
      () => `{ fans__isnull: ${this.#chance(2)} }`,
      () =>
        `exists(books.filter({ ${this.#pick(['author', 'signed'].map((name) => `${name}: outer('${name}')`))}, ${this.#key('')} }))`,
    );
  }

  #key(prefix: string): string {
    const name = this.#pick(FIELDS);
    const value = () => this.#pick(VALUES[name]);
    const lookups = [`exact: ${value()}`, `ne: ${value()}`, `isnull: ${this.#chance(2)}`];
    if (name !== 'words')
      lookups.push(`in: [${this.#some(0, 3, () => (this.#chance(6) ? 'null' : value()))}]`);
    if (SORTABLE.includes(name))
      lookups.push(
        ...['gt', 'gte', 'lt', 'lte'].map((lookup) => `${lookup}: ${value()}`),
        `range: [${value()}, ${value()}]`,
      );
    if (EXACT_NUMBERS.includes(name)) lookups.push(`gt: F('${prefix}${this.#pick(EXACT_NUMBERS)}')`);
    if (name === 'title') lookups.push(...TEXT_LOOKUPS.map((lookup) => `${lookup}: ${value()}`));
    if (name === 'words') lookups.push(`contains: ${value()}`, `overlap: ${value()}`);
    if (name === 'data')
      lookups.push(
        `contains: ${value()}`,
        'hasKey: "a"',
        'a: 1',
        'a__ne: "1"',
        'a__b__contains: "é"',
        'b__1__gt: 1',
        'a__isnull: true',
      );
    return `${prefix}${name}__${this.#pick(lookups)}`;
  }

  #order(): string {
    const path = this.#pick([...SORTABLE, ...STEPS]);
    return `F('${path}').${this.#pick(['asc', 'desc'])}(${this.#pick(['', "{ nulls: 'first' }", "{ nulls: 'last' }"])})`;
  }

  #aggregate(prefix: string): string {
    const options = this.#pick(['', '', ', { distinct: true }', `, { where: { ${this.#key(prefix)} } }`]);
    const path = (names) => `'${prefix}${this.#pick(names)}'`;
    return this.#oneOf(
      () => `count(${path(FIELDS)}${options})`,
      () => `${this.#pick(['sum', 'avg'])}(${path([...EXACT_NUMBERS, 'weight'])}${options})`,
      () => `${this.#pick(['min', 'max'])}(${path(SORTABLE.filter((name) => name !== 'cover'))}${options})`,
    );
  }

  #arithmetic(): string {
    const operand = this.#pick(['3', '-7', "'0.3'", "F('rank')", "F('price')"]);
    return `F('${this.#pick(EXACT_NUMBERS)}').${this.#pick(['add', 'sub', 'mul', 'div', 'mod', 'atLeast'])}(${operand})${this.#pick(['', '', '.round(1)', '.abs()', '.orElse(0)'])}`;
  }

  #idIn(table: string): number | null {
    return this.#pick(this.stored[table])?.id ?? null;
  }

  #risks(kind: string): boolean {
    return this.#risk === kind && this.#chance(2);
  }

  #chance(oneIn: number): boolean {
    return this.#random.below(oneIn) === 0;
  }

  #pick(items) {
    return this.#random.pick(items);
  }

  #some(least, most, make) {
    return this.#random.some(least, most, make);
  }

  #oneOf(...makers: (() => string)[]): string {
    return this.#pick(makers)();
  }
}
