import {
  type CreationOptional,
  type DataType,
  DataTypes,
  type InferAttributes,
  type InferCreationAttributes,
  Model,
  type ModelAttributeColumnOptions,
  type NonAttribute,
  Op,
  Sequelize,
} from 'sequelize';
import { type Contender, PAGE_SIZE, POOL_SIZE } from './contender.js';

class Author extends Model<InferAttributes<Author>, InferCreationAttributes<Author>> {
  declare id: CreationOptional<number>;
  declare name: string;
  declare email: string;
  declare posts: NonAttribute<Post[]>;
}

class Post extends Model<InferAttributes<Post>, InferCreationAttributes<Post>> {
  declare id: CreationOptional<number>;
  declare authorId: number;
  declare title: string;
  declare body: string;
  declare views: number;
  declare published: boolean;
  declare createdAt: Date;
  declare author: NonAttribute<Author>;
}

const HOUR = 3_600_000;

function key(): ModelAttributeColumnOptions {
  return { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true };
}

function required(type: DataType): ModelAttributeColumnOptions {
  return { type, allowNull: false };
}

/** Sequelize's models, giving instances. */
export function connect(url: string): Contender {
  const sequelize = new Sequelize(url, {
    logging: false,
    pool: { max: POOL_SIZE, idle: HOUR },
    define: { timestamps: false, underscored: true },
  });
  Author.init({ id: key(), name: required(DataTypes.TEXT), email: required(DataTypes.TEXT) }, { sequelize });
  Post.init(
    {
      id: key(),
      authorId: required(DataTypes.INTEGER),
      title: required(DataTypes.TEXT),
      body: required(DataTypes.TEXT),
      views: required(DataTypes.INTEGER),
      published: required(DataTypes.BOOLEAN),
      createdAt: required(DataTypes.DATE),
    },
    { sequelize },
  );
  Author.hasMany(Post, { as: 'posts', foreignKey: 'authorId' });
  Post.belongsTo(Author, { as: 'author', foreignKey: 'authorId' });

  return {
    getPost: (id) => Post.findByPk(id),
    page: (minViews) =>
      Post.findAll({
        where: { published: true, views: { [Op.gte]: minViews } },
        order: [['id', 'ASC']],
        limit: PAGE_SIZE,
      }),
    allPosts: () => Post.findAll(),
    postsWithAuthor: (first, last) =>
      Post.findAll({ where: { id: { [Op.between]: [first, last] } }, include: 'author' }),
    async authorsWithPosts(first, last) {
      const found = await Author.findAll({
        where: { id: { [Op.between]: [first, last] } },
        include: 'posts',
      });
      return found.map((author) => ({ author, posts: author.posts }));
    },
    insertPost: (values) => Post.create(values, { returning: ['id'] }),
    insertPosts: (rows) => Post.bulkCreate(rows, { returning: ['id'] }),
    async addView(id) {
      const post = await Post.findByPk(id, { rejectOnEmpty: true });
      post.views += 1;
      await post.save();
    },
    addViewsAtomically: (ids) =>
      sequelize.transaction(async (transaction) => {
        for (const id of ids) await Post.increment('views', { where: { id }, transaction });
      }),
    async resolveAuthors(first, last) {
      const posts = await Post.findAll({ where: { id: { [Op.between]: [first, last] } } });
      return Promise.all(posts.map(async (post) => [post, await Author.findByPk(post.authorId)] as const));
    },
    close: () => sequelize.close(),
  };
}
