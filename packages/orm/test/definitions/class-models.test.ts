import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  count,
  defineModel,
  definePlugin,
  field,
  ModelDefinitionError,
  registerModel,
  registry,
  rules,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('$name', (backend) => {
  interface Models {
    Writer: typeof Writer;
    Post: typeof Post;
    Label: typeof Label;
  }
  const db = backend.open<Models>();
  const models = registry();
  const prepared: string[] = [];
  const counting = definePlugin({ name: 'counting', prepare: ({ name }) => void prepared.push(name) });

  class Entity extends defineModel('Entity', {
    abstract: true,
    database: db,
    plugins: [models, counting],
    fields: { id: field.id() },
  }) {
    static KIND = 'entity';
    #touches = 0;
    touch(): number {
      return ++this.#touches;
    }
    get reference(): string {
      return `${this.constructor.name}-${this.id}`;
    }
    static describe(): string {
      // biome-ignore lint/complexity/noThisInStatic: it is the child that is meant
      return `${this.name} is an ${this.KIND}`;
    }
  }

  @registerModel
  class Writer extends defineModel('Writer', { extends: Entity, fields: { name: field.text() } }) {
    shout(): string {
      return this.name.toUpperCase();
    }
  }
  class Label extends defineModel('Label', { extends: Entity, fields: { text: field.text() } }) {}

  const saves: string[] = [];
  const PostModel = defineModel('Post', {
    extends: Entity,
    fields: {
      title: field.text(),
      writer: field.foreignKey(Writer, { relatedName: 'posts' }),
      labels: field.manyToMany(Label, { relatedName: 'posts' }),
    },
  });
  class Post extends PostModel {
    #reads = 0;
    notes: string[] = [];
    get slug(): string {
      return this.title.toLowerCase();
    }
    read(): number {
      return ++this.#reads;
    }
    override async save() {
      saves.push(this.slug);
      return super.save();
    }
  }
  registerModel(Post);
  registerModel(Label);

  let ann: Writer;
  let tides: Post;
  beforeAll(async () => {
    await db.createTables();
    ann = await Writer.objects.create({ name: 'Ann' });
    tides = await Post.objects.create({ title: 'Tides', writer: ann, labels: [{ text: 'sea' }] });
  });

  const first = async <Row>(rows: AsyncIterable<Row>) => {
    for await (const row of rows) return row;
  };

  test.each<[string, () => unknown]>([
    ['new', () => new Post({ title: 'Tides', writer: ann })],
    ['new on what defineModel returned', () => new PostModel({ title: 'Tides', writer: ann })],
    ['nested values', () => new Writer({ name: 'Bo', posts: [{ title: 'Tides' }] }).posts.items[0]],
    ['get', () => Post.objects.get({ id: tides.id })],
    ['db.models', () => db.models.Post.objects.get({ id: tides.id })],
    ['some fields', () => Post.objects.fields('title').get({ id: tides.id })],
    ['an annotation', () => Post.objects.annotate({ uses: count('labels') }).get({ id: tides.id })],
    ['iterate', () => first(Post.objects.orderBy('id').iterate())],
    ['a reverse relation', async () => (await ann.posts.orderBy('id').all())[0]],
    ['a join', async () => (await Writer.objects.selectRelated('posts').get({ id: ann.id })).posts.items[0]],
    ['a prefetch', async () => (await Label.objects.prefetchRelated('posts').get()).posts.items[0]],
  ])('an instance that comes by %s is of the class, with its own fields', async (_, route) => {
    const post = (await route()) as Post;
    expect(post.constructor).toBe(Post);
    expect([post.slug, post.read(), post.read(), post.touch(), post.notes]).toEqual(['tides', 1, 2, 1, []]);
  });

  test('so is the target of a foreign key, joined or loaded later', async () => {
    expect((await Post.objects.selectRelated('writer').get({ id: tides.id })).writer.shout()).toBe('ANN');
    expect((await (await Post.objects.get({ id: tides.id })).writer.load()).shout()).toBe('ANN');
  });

  test('an override of save runs, and class fields are neither stored nor written as JSON', async () => {
    const post = await Post.objects.create({ title: 'Draft', writer: ann });
    post.title = 'Waves';
    post.notes.push('unsaved');
    await post.save();
    expect(saves.slice(-2)).toEqual(['draft', 'waves']);
    expect((await Post.objects.get({ id: post.id })).toJSON()).toEqual({
      id: post.id,
      title: 'Waves',
      writerId: ann.id,
    });
    await post.delete();
  });

  test('an annotation wins over a class field of its name', async () => {
    const post = await Post.objects.annotate({ notes: count('labels') } as never).get({ id: tides.id });
    expect(post).toMatchObject({ notes: 1 });
  });

  test('signals, the database and a registry give the class, which plugins have prepared once', async () => {
    const senders: unknown[] = [];
    const disconnect = Post.signals.postSave.connect(({ model }) => senders.push(model));
    await (await Post.objects.create({ title: 'Heard', writer: ann })).delete();
    disconnect();
    expect([...senders, db.models.Post, models.get('Post'), registerModel(Post)]).toEqual([
      Post,
      Post,
      Post,
      Post,
    ]);
    expect(prepared.filter((name) => name === 'Post')).toHaveLength(1);
  });

  test('the children of a class over an abstract model get its members', () => {
    expect([tides.reference, Post.describe()]).toEqual([`Post-${tides.id}`, 'Post is an entity']);
    expect(tides).toBeInstanceOf(Entity);
  });

  test('a class field that would wipe a column or a relation is refused at the first row', async () => {
    class Page extends defineModel('Page', {
      database: db,
      fields: { id: field.id(), title: field.text() },
    }) {
      override title!: string;
    }
    await db.createTables();
    await db.raw("insert into pages (title) values ('kept')");
    registerModel(Page);
    await expect(Page.objects.all()).rejects.toThrow("Its class field 'title' would overwrite the field");
    expect(() => new Page({ title: 'new' })).toThrow(ModelDefinitionError);
  });

  test('a class that is not registered cannot be queried or constructed, nor read through a relation', async () => {
    class Shelf extends defineModel('Shelf', { database: db, fields: { id: field.id() } }) {}
    const Slot = defineModel('Slot', {
      database: db,
      fields: { id: field.id(), shelf: field.foreignKey(Shelf) },
    });
    await db.createTables();
    expect(() => Shelf.objects).toThrow('registerModel(Shelf)');
    expect(() => new Shelf()).toThrow('registerModel(Shelf)');
    await expect(Slot.objects.selectRelated('shelf').all()).rejects.toThrow('registerModel(Shelf)');
    registerModel(Shelf);
    await Slot.objects.create({ shelf: new Shelf() });
    expect((await Slot.objects.selectRelated('shelf').get()).shelf).toBeInstanceOf(Shelf);
  });

  test('rows that were read before the registration do not keep later ones plain', async () => {
    const NoteModel = defineModel('Note', { database: db, fields: { id: field.id() } });
    await db.createTables();
    await NoteModel.objects.create({});
    await NoteModel.objects.all();
    const Note = registerModel(class Note extends NoteModel {});
    expect((await NoteModel.objects.all())[0]).toBeInstanceOf(Note);
  });
});

test('a class cannot hide the statics of the ORM, and may override its methods under any naming rule', () => {
  const define = () =>
    defineModel('Row', {
      rules: [rules.methodName('snake_case'), rules.requiredMethods(['save', 'toJSON'])],
      fields: { id: field.id() },
    });
  const hiding = Object.defineProperty(class Row extends define() {}, 'objects', { value: 1 });
  expect(() => registerModel(hiding)).toThrow("Every model has its own static 'objects'");
  class Row extends define() {
    override saveRelated() {
      return super.saveRelated();
    }
  }
  expect(registerModel(Row)).toBe(Row);
});
