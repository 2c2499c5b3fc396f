import { inspect as format } from 'node:util';
import { adopt } from './adopt.js';
import { type Invocation, readArguments } from './arguments.js';
import { check } from './check.js';
import { diagram } from './diagram.js';
import { drift } from './drift.js';
import { HELP, version } from './help.js';
import { inspect } from './inspect.js';
import { make } from './make.js';
import { resolve, status, up } from './migrate.js';
import { EXIT, type ExitCode, isModelsmithError, print, UsageError, warn } from './output.js';

/** Runs one command line, and gives its exit code. */
export async function run(args: readonly string[]): Promise<ExitCode> {
  try {
    return await execute(readArguments(args));
  } catch (error) {
    // Any other error is a fault of ours, and its stack is what a report needs.
    warn(isModelsmithError(error) && !args.includes('--debug') ? error.message : format(error));
    if (!(error instanceof UsageError)) return EXIT.failed;
    warn("Run 'modelsmith --help' for the commands and their options.");
    return EXIT.usage;
  }
}

async function execute({ command, operands, options }: Invocation): Promise<ExitCode> {
  const [operand] = operands;
  switch (command) {
    case 'help':
    case 'version':
      print(command === 'help' ? HELP : version());
      return EXIT.ok;
    case 'check':
      return check(operands, options);
    case 'migrate make':
      return make(operand, options);
    case 'migrate up':
      return up(options);
    case 'migrate status':
      return status(options);
    case 'migrate resolve':
      return resolve(operand, options);
    case 'migrate drift':
      return drift(options);
    case 'adopt':
      return adopt(options);
    case 'inspect':
      print(await inspect(operand ?? process.env.DATABASE_URL, options.schema));
      return EXIT.ok;
    case 'diagram':
      return diagram(operands, options);
  }
}
