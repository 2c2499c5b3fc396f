// The base class. It alone names Modelsmith: its subclasses are plain classes.
import { metaclass, registry, timed } from 'modelsmith/core';
import { rules } from 'modelsmith/rules';
import { houseRules } from './rules.js';

export const commands = registry<(new () => Command) & { HELP: string }>();

@metaclass({
  abstract: true,
  rules: [
    houseRules,
    rules.requiredMethods(['run']),
    rules.requiredStatics(['HELP']),
    rules.finalMethods(['print']),
  ],
  plugins: [
    commands,
    timed(({ className, method, durationMs }) => {
      if (durationMs > 100) console.warn(`${className}.${method}() took ${Math.round(durationMs)} ms`);
    }),
  ],
})
export abstract class Command {
  abstract run(words: readonly string[]): void;

  print(text: string): void {
    console.log(text);
  }
}
