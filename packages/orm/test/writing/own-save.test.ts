import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { defineModel, F, field, registerModel, ValidationError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('$name', (backend) => {
  const db = backend.open<{ Post: typeof Post; Note: typeof Note; Ticket: typeof Ticket }>();
  const saved: string[] = [];
  const Base = defineModel('Base', {
    abstract: true,
    database: db,
    orderBy: 'id',
    fields: { id: field.id() },
  });
  const Post = defineModel('Post', {
    extends: Base,
    fields: {
      title: field.text(),
      slug: field.text({ default: '', maxLength: 8 }),
      views: field.integer({ default: 0 }),
    },
    methods: {
      async save(): Promise<unknown> {
        saved.push(this.title);
        this.slug = this.title.toLowerCase();
        return Base.prototype.save.call(this);
      },
    },
  });
  const Note = defineModel('Note', {
    extends: Base,
    fields: { post: field.foreignKey(Post, { onDelete: 'cascade' }), label: field.text({ default: '' }) },
    methods: {
      async save(): Promise<unknown> {
        saved.push('note');
        this.label = `of ${this.postId}`;
        // An override may prefer this to the plain save.
        return this.saveRelated();
      },
    },
  });
  class Ticket extends defineModel('Ticket', {
    extends: Base,
    fields: { code: field.text({ default: '' }), seat: field.integer({ default: 0 }) },
  }) {
    override async save(): Promise<this> {
      saved.push('ticket');
      await super.save();
      return this.update({ code: `T${this.id}-${this.seat}` });
    }
  }
  registerModel(Ticket);
  beforeAll(() => db.createTables());
  beforeEach(async () => {
    await db.raw('delete from posts');
    saved.length = 0;
  });

  test('an update with expressions goes through it', async () => {
    const post = await Post.objects.create({ title: 'A' });
    await post.update({ title: 'B', views: F('views').add(2) });
    expect(await Post.objects.values('slug', 'views')).toEqual([{ slug: 'b', views: 2 }]);
    expect(post.views).toBe(2);
  });

  test('it runs once for each row of a graph, which has its parent’s key by then', async () => {
    const post = await Post.objects.create({ title: 'A', notes: [{}, {}] });
    await Note.objects.create({ post: new Post({ title: 'B' }) });
    expect(saved).toEqual(['A', 'note', 'note', 'note', 'B']);
    expect(await post.notes.valuesList('label')).toEqual([`of ${post.id}`, `of ${post.id}`]);
    expect(await Post.objects.valuesList('slug')).toEqual(['a', 'b']);
  });

  test('it can read the fields that a query left out', async () => {
    await Post.objects.create({ title: 'A' });
    await (await Post.objects.fields('views').get()).update({ views: 1 });
    expect(saved).toEqual(['A', 'A']);
  });

  test('what it assigned is taken back if the update is refused', async () => {
    const post = await Post.objects.create({ title: 'A' });
    await expect(post.update({ title: 'Far too long' })).rejects.toThrow(ValidationError);
    expect(post.changes()).toEqual({});
  });

  test('an update from inside it does not enter it again, however it was reached', async () => {
    const ticket = await new Ticket().save();
    await Promise.all([ticket.update({ seat: 4 }), ticket.update({ seat: 4 })]);
    expect(saved).toEqual(['ticket', 'ticket', 'ticket']);
    expect(await Ticket.objects.valuesList('code')).toEqual([`T${ticket.id}-4`]);
  });

  test('an update by a receiver does', async () => {
    const disconnect = Post.signals.postSave.connect(
      ({ instance, created }) => created && instance.update({ title: 'B' }),
    );
    await Post.objects.create({ title: 'A' }).finally(disconnect);
    expect(await Post.objects.valuesList('slug')).toEqual(['b']);
  });
});
