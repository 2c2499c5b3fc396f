// It compiles, and breaks four rules. Only `modelsmith check` loads it.
import { Command } from './command.js';

export class Export extends Command {
  last_file = '';

  run(): void {}

  override print(): void {}

  write(folder: string, name: string, ending: string): void {
    this.last_file = `${folder}/${name}.${ending}`;
  }
}
