const FORMS = {
  createTable: /^CREATE TABLE "(\w+)"/,
  dropTable: /^DROP TABLE "(\w+)"/,
  addColumn: /^ALTER TABLE "\w+" ADD COLUMN "(\w+)"/,
  dropColumn: /^ALTER TABLE "\w+" DROP COLUMN "(\w+)"/,
  alterColumn: /^ALTER TABLE "\w+" ALTER COLUMN "(\w+)" SET DATA TYPE/,
  createIndex: /^CREATE INDEX "(\w+)"/,
  dropIndex: /^DROP INDEX "(\w+)"/,
} as const;

/** What one of drizzle-kit's statements does, and to which name. Its housekeeping gives undefined. */
export function readKitStatement(statement: string): { action: string; name: string } | undefined {
  for (const [action, form] of Object.entries(FORMS)) {
    const name = form.exec(statement)?.[1];
    if (name !== undefined) return { action, name };
  }
  return undefined;
}
