import { existsSync, readFileSync } from 'node:fs';

export const HELP = `Usage: modelsmith COMMAND [options]

Commands
  check                    Load the models, resolve their relations and print every violation
  check FILE...            Load the files under the subclass hook, and print each violation with its line
    --json                   Print the findings as JSON
    --format github          Print them as annotations for GitHub Actions
  migrate make NAME        Write a numbered .sql file from the models' changes
    --rename table.old=new   Rename a column and keep its data; old=new for a table. Repeatable
    --allow-drop             Allow changes that can lose data
    --check                  Write nothing, and fail if the models have changes
    --empty                  Write a file with no statements, to fill in by hand
  migrate up               Apply the pending migrations
  migrate status           List the migrations and their state
  migrate resolve NAME     Correct the history of one migration, running none of its SQL
    --applied                Record it as applied
    --pending                Forget it, so that it runs again
  migrate drift            List how the database differs from the models, and fail if it does
  adopt                    Write the models and the first migration of the database at DATABASE_URL
  inspect [URL]            Print a models module for the database at URL or DATABASE_URL
    --schema NAME            Read only this schema. Repeatable
  diagram [MODEL…]         Print a Mermaid ER diagram of all models, or of these and their neighbours
    --depth N                How many relations away a neighbour may be (default 1)

Options
  --models FILE            The module that defines the models and exports db (default ./models.ts)
  --dir FOLDER             The folder of the migrations (default ./migrations)
  --debug                  Print the stack trace of an error
  -h, --help               Print this text
  -v, --version            Print the version

Exit codes: 0 success, 1 the command failed or found a fault, 2 the command line is wrong.`;

/** The package is laid out in several ways, so its manifest is searched for. */
export function version(): string {
  for (let folder = new URL('.', import.meta.url); ; folder = new URL('..', folder)) {
    const manifest = new URL('package.json', folder);
    const found = existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')).version : undefined;
    if (found !== undefined || new URL('..', folder).href === folder.href) return found ?? 'unknown';
  }
}
