import { createModelFactory, definePlugin, field } from 'modelsmith';
import type { Backend } from '../../../../test/support/backends.js';

const text = (maxLength: number) => field.string({ maxLength });
const optional = (maxLength: number) => field.string({ maxLength, nullable: true });
const money = field.decimal({ precision: 10, scale: 2 });

const pascal = (name: string): string => name.replace(/(?:^|_)(.)/g, (_, letter) => letter.toUpperCase());

/** The scripts for SQLite and MySQL write `InvoiceLine.UnitPrice` where that for Postgres has `invoice_line.unit_price`. */
const pascalNames = definePlugin({
  name: 'pascalNames',
  prepare({ abstract, settings, fields }) {
    if (abstract) return;
    settings.table = pascal(settings.table);
    for (const [name, one] of Object.entries(fields)) {
      if (one.kind === 'manyToMany') continue;
      const isKey = one.kind === 'foreignKey';
      const column = pascal(one.options.column ?? (isKey ? `${name}Id` : name));
      fields[name] = isKey ? field.foreignKey(one.target, { ...one.options, column }) : one.with({ column });
    }
  },
});

/** Models for the 11 tables of Chinook, a music shop's database that already exists. */
export function openChinook(backend: Backend) {
  interface Models {
    Artist: typeof Artist;
    Album: typeof Album;
    Genre: typeof Genre;
    MediaType: typeof MediaType;
    Track: typeof Track;
    Playlist: typeof Playlist;
    PlaylistTrack: typeof PlaylistTrack;
    Employee: typeof Employee;
    Customer: typeof Customer;
    Invoice: typeof Invoice;
    InvoiceLine: typeof InvoiceLine;
  }
  const db = backend.open<Models>();
  const define = createModelFactory({
    database: db,
    plugins: backend.dialect === 'postgres' ? [] : [pascalNames],
  });

  const Artist = define('Artist', {
    table: 'artist',
    fields: { id: field.id({ column: 'artist_id' }), name: optional(120) },
  });
  const Album = define('Album', {
    table: 'album',
    fields: { id: field.id({ column: 'album_id' }), title: text(160), artist: field.foreignKey(Artist) },
  });
  const Genre = define('Genre', {
    table: 'genre',
    fields: { id: field.id({ column: 'genre_id' }), name: optional(120) },
  });
  const MediaType = define('MediaType', {
    table: 'media_type',
    fields: { id: field.id({ column: 'media_type_id' }), name: optional(120) },
  });
  const Track = define('Track', {
    table: 'track',
    fields: {
      id: field.id({ column: 'track_id' }),
      name: text(200),
      album: field.foreignKey(Album, { nullable: true }),
      mediaType: field.foreignKey(MediaType),
      genre: field.foreignKey(Genre, { nullable: true }),
      composer: optional(220),
      milliseconds: field.integer(),
      bytes: field.integer({ nullable: true }),
      unitPrice: money,
    },
  });
  const Playlist = define('Playlist', {
    table: 'playlist',
    fields: {
      id: field.id({ column: 'playlist_id' }),
      name: optional(120),
      tracks: field.manyToMany(Track, { through: 'PlaylistTrack' }),
    },
  });
  const PlaylistTrack = define('PlaylistTrack', {
    table: 'playlist_track',
    primaryKey: ['playlist', 'track'],
    fields: { playlist: field.foreignKey(Playlist), track: field.foreignKey(Track) },
  });

  const Person = define('Person', {
    abstract: true,
    fields: {
      firstName: text(40),
      lastName: text(20),
      address: optional(70),
      city: optional(40),
      state: optional(40),
      country: optional(40),
      postalCode: optional(10),
      phone: optional(24),
      fax: optional(24),
      email: optional(60),
    },
  });
  const Employee = define('Employee', {
    extends: Person,
    table: 'employee',
    fields: {
      id: field.id({ column: 'employee_id' }),
      firstName: text(20),
      title: optional(30),
      boss: field.foreignKey('self', { column: 'reports_to', nullable: true, relatedName: 'reports' }),
      birthDate: field.dateTime({ withTimezone: false, storedAs: 'sql', nullable: true }),
      hireDate: field.dateTime({ withTimezone: false, storedAs: 'sql', nullable: true }),
    },
  });
  const Customer = define('Customer', {
    extends: Person,
    table: 'customer',
    fields: {
      id: field.id({ column: 'customer_id' }),
      company: optional(80),
      email: text(60),
      supportRep: field.foreignKey(Employee, { nullable: true }),
    },
  });
  const Invoice = define('Invoice', {
    table: 'invoice',
    fields: {
      id: field.id({ column: 'invoice_id' }),
      customer: field.foreignKey(Customer),
      invoiceDate: field.dateTime({ withTimezone: false, storedAs: 'sql' }),
      billingAddress: optional(70),
      billingCity: optional(40),
      billingState: optional(40),
      billingCountry: optional(40),
      billingPostalCode: optional(10),
      total: money,
    },
  });
  const InvoiceLine = define('InvoiceLine', {
    table: 'invoice_line',
    fields: {
      id: field.id({ column: 'invoice_line_id' }),
      invoice: field.foreignKey(Invoice, { relatedName: 'lines' }),
      track: field.foreignKey(Track, { relatedName: 'sales' }),
      unitPrice: money,
      quantity: field.integer(),
    },
  });

  return db;
}
