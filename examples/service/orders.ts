import { type Instance, z } from 'modelsmith';
import { Book, db, Order, OrderLine } from './models.js';

export class OutOfStockError extends Error {
  override name = 'OutOfStockError';
}

/** The models' schemas are zod's own, so they combine into the schema of a larger request. */
export const orderRequest = Order.schemas.create.extend({
  lines: z.array(OrderLine.schemas.create).min(1).max(50),
});

/** Stores the order and takes its books from the stock: all of it, or nothing. */
export function placeOrder({
  lines,
  ...values
}: z.output<typeof orderRequest>): Promise<Instance<typeof Order, 'lines'>> {
  return db.transaction(async () => {
    const order = await Order.objects.create(values);
    // Every order locks its books in the same sequence, so two of them cannot deadlock.
    for (const { bookId, quantity } of lines.toSorted((a, b) => a.bookId - b.bookId)) {
      const book = await Book.objects.forUpdate().get({ id: bookId });
      if (book.stock < quantity) throw new OutOfStockError(`'${book.title}' has ${book.stock} left.`);
      await book.update({ stock: book.stock - quantity });
      await order.lines.create({ book, quantity, unitPrice: book.price });
    }
    return order.load('lines');
  });
}

// The order is saved before its stock is checked, but nobody hears of one that is rolled back.
Order.signals.postSave.connect(
  ({ instance, created }) => {
    if (created) console.log(`Mail to ${instance.email}: order ${instance.id} is confirmed`);
  },
  { afterCommit: true },
);
