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
  format: { type: 'string' },
  rename: { type: 'string', multiple: true },
  'allow-drop': { type: 'boolean' },
  check: { type: 'boolean' },
  empty: { type: 'boolean' },
  applied: { type: 'boolean' },
  pending: { type: 'boolean' },
  schema: { type: 'string', multiple: true },
  depth: { type: 'string' },
} as const;

export type Options = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

const SHARED: readonly string[] = ['models', 'dir', 'debug'];

/** For each command, its own options, and how many words it takes after its name. */
const COMMANDS = {
  check: { options: ['json', 'format'], operands: Infinity },
  'migrate make': { options: ['rename', 'allow-drop', 'check', 'empty'], operands: 1 },
  'migrate up': { options: [], operands: 0 },
  'migrate status': { options: [], operands: 0 },
  'migrate resolve': { options: ['applied', 'pending'], operands: 1 },
  'migrate drift': { options: [], operands: 0 },
  adopt: { options: [], operands: 0 },
  inspect: { options: ['schema'], operands: 1 },
  diagram: { options: ['depth'], operands: Infinity },
} satisfies Record<string, { options: (keyof Options)[]; operands: number }>;

export interface Invocation {
  readonly command: keyof typeof COMMANDS | 'help' | 'version';
  readonly operands: readonly string[];
  readonly options: Options;
}

export function readArguments(args: readonly string[]): Invocation {
  const { values: options, positionals } = parse(args);
  if (options.help || positionals[0] === 'help') return { command: 'help', operands: [], options };
  if (options.version) return { command: 'version', operands: [], options };

  const command = positionals.splice(0, positionals[0] === 'migrate' ? 2 : 1).join(' ');
  if (!isCommand(command)) {
    const fault = command === '' ? 'Name a command' : `There is no command '${withoutUrl(command)}'`;
    throw new UsageError(`${fault}. The commands are ${Object.keys(COMMANDS).join(', ')}.`);
  }
  const accepted = COMMANDS[command];
  const foreign = Object.keys(options).find((name) => ![...SHARED, ...accepted.options].includes(name));
  if (foreign !== undefined) throw new UsageError(`${command} has no option --${foreign}.`);
  const extra = positionals[accepted.operands];
  if (extra !== undefined) throw new UsageError(`${command} did not expect '${withoutUrl(extra)}'.`);
  return { command, operands: positionals, options };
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
