// A plugin of your own: it adds typed members, reads the class's options, sets a rule and wraps `new`.
import { createModelFactory, definePlugin, field, ModelDefinitionError, registry } from 'modelsmith/core';
import { rules } from 'modelsmith/rules';

const counts = new Map<string, number>();

const domainEvent = definePlugin({
  name: 'domain-event',
  rules: rules.requiredMethods(['describe']),

  prepare(draft) {
    const { topic } = draft.options;
    if (!draft.abstract && typeof topic !== 'string') {
      draft.fault("An event needs a topic: options: { topic: 'orders' }.");
    }
    return {
      fields: { occurredAt: field.dateTime({ default: () => new Date(), readOnly: true }) },
      constants: { TOPIC: String(topic) },
      methods: {
        ageInMs() {
          return Date.now() - this.occurredAt.getTime();
        },
      },
    };
  },

  created(target, { options }) {
    console.log(`${target.name} goes to the topic '${options.topic}'`);
  },

  construct({ target }, next) {
    const event = next();
    counts.set(target.name, (counts.get(target.name) ?? 0) + 1);
    return event;
  },
});

const events = registry();
const defineEvent = createModelFactory({ plugins: [domainEvent, events] });

const OrderPlaced = defineEvent('OrderPlaced', {
  options: { topic: 'orders' },
  fields: { total: field.decimal({ precision: 8, scale: 2 }) },
  methods: {
    describe() {
      return `An order of ${this.total}, ${this.ageInMs()} ms ago`;
    },
  },
});

const placed = new OrderPlaced(OrderPlaced.parse({ total: 12.5 }));
console.log(OrderPlaced.TOPIC, placed.describe(), counts);

try {
  defineEvent('OrderLost', {});
} catch (error) {
  if (!(error instanceof ModelDefinitionError)) throw error;
  console.log(error.message);
}
console.log(
  'Registered:',
  events.all().map(({ name }) => name),
);
