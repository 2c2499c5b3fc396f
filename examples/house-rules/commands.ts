import { Command } from './command.js';

export class Greet extends Command {
  static HELP = 'Says hello';

  run([name = 'world']: readonly string[]): void {
    this.print(`Hello, ${name}`);
  }
}

export class Count extends Command {
  static HELP = 'Counts its arguments';

  run(words: readonly string[]): void {
    this.print(`${words.length}`);
  }
}
