-- modelsmith:format 1
-- modelsmith:generated

ALTER TABLE "authors" DROP CONSTRAINT "authors_name_key";

ALTER TABLE "authors" ADD COLUMN "shop" varchar DEFAULT 'north' NOT NULL;
ALTER TABLE "authors" ALTER COLUMN "shop" DROP DEFAULT;

ALTER TABLE "books" ADD COLUMN "shop" varchar DEFAULT 'north' NOT NULL;
ALTER TABLE "books" ALTER COLUMN "shop" DROP DEFAULT;

ALTER TABLE "orders" ADD COLUMN "shop" varchar DEFAULT 'north' NOT NULL;
ALTER TABLE "orders" ALTER COLUMN "shop" DROP DEFAULT;

ALTER TABLE "order_lines" ADD COLUMN "shop" varchar DEFAULT 'north' NOT NULL;
ALTER TABLE "order_lines" ALTER COLUMN "shop" DROP DEFAULT;

ALTER TABLE "authors" ADD CONSTRAINT "authors_shop_name_key" UNIQUE ("shop", "name");
