import { parseArgs } from 'node:util';
import { DEFAULT_DIR } from '../migrations/migration-file.js';
import { UsageError } from './output.js';

const OPTIONS = {
  models: { type: 'string', default: './models.ts' },
  dir: { type: 'string', default: DEFAULT_DIR },
  debug: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
  json: { type: 'boolean' },
  rename: { type: 'string', multiple: true },
  'allow-drop': { type: 'boolean' },
  check: { type: 'boolean' },
  empty: { type: 'boolean' },
  applied: { type: 'boolean' },
  pending: { type: 'boolean' },
  schema: { type: 'string', multiple: true },
} as const;

export type Options = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

const SHARED: readonly string[] = ['models', 'dir', 'debug'];

/** For each command, its own options, and whether it takes a word after its name. */
const COMMANDS = {
  check: { options: ['json'], operand: false },
  'migrate make': { options: ['rename', 'allow-drop', 'check', 'empty'], operand: true },
  'migrate up': { options: [], operand: false },
  'migrate status': { options: [], operand: false },
  'migrate resolve': { options: ['applied', 'pending'], operand: true },
  inspect: { options: ['schema'], operand: true },
  diagram: { options: [], operand: false },
} satisfies Record<string, { options: (keyof Options)[]; operand: boolean }>;

export interface Invocation {
  readonly command: keyof typeof COMMANDS | 'help' | 'version';
  readonly operand: string | undefined;
  readonly options: Options;
}

export function readArguments(args: readonly string[]): Invocation {
  const { values: options, positionals } = parse(args);
  if (options.help || positionals[0] === 'help') return { command: 'help', operand: undefined, options };
  if (options.version) return { command: 'version', operand: undefined, options };

  const command = positionals.splice(0, positionals[0] === 'migrate' ? 2 : 1).join(' ');
  if (!isCommand(command)) {
    const fault = command === '' ? 'Name a command' : `There is no command '${withoutUrl(command)}'`;
    throw new UsageError(`${fault}. The commands are ${Object.keys(COMMANDS).join(', ')}.`);
  }
  const accepted = COMMANDS[command];
  const foreign = Object.keys(options).find((name) => ![...SHARED, ...accepted.options].includes(name));
  if (foreign !== undefined) throw new UsageError(`${command} has no option --${foreign}.`);
  const extra = positionals[accepted.operand ? 1 : 0];
  if (extra !== undefined) throw new UsageError(`${command} did not expect '${withoutUrl(extra)}'.`);
  return { command, operand: positionals[0], options };
}

function parse(args: readonly string[]): { values: Options; positionals: string[] } {
  try {
    return parseArgs({ args: [...args], options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // Node goes on to explain the `--` separator, which nobody needs here.
    throw new UsageError(`${(error as Error).message.split(/\.\s|\.$/)[0]}.`);
  }
}

function isCommand(name: string): name is keyof typeof COMMANDS {
  return Object.hasOwn(COMMANDS, name);
}

/** A URL may hold a password. */
function withoutUrl(word: string): string {
  return word.replace(/:\/\/.*/s, '://…');
}
