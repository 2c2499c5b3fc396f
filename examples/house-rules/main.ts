import { requireHook } from 'modelsmith/rules';
import { commands } from './command.js';
import './commands.js';

// Without the hook no command would be registered, so a forgotten flag is an error.
requireHook();

const [name = '', ...words] = process.argv.slice(2);
const Found = commands.get(name);
if (Found) new Found().run(words);
else for (const Command of commands.all()) console.log(`${Command.name}: ${Command.HELP}`);
