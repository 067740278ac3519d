// What only SQL Server has: clustered indexes, partitions and columnstores, from its catalog's rows.
import { expect, test } from 'vitest';
import { parseConfiguration } from '../../shared/config/index.ts';
import { segmentsOf } from '../../shared/refresh/plan/segment-rows.ts';
import { partKbFor, partsToCompare } from '../../shared/refresh/split/part-count.ts';
import { Splitter } from '../../shared/refresh/split/split-tables.ts';
import { fixtureOf, planOf } from '../engines/sqlserver/plan-fixture.ts';

const GB = 1024 * 1024;
const HEAP = 0;
const CLUSTERED = 1;
const COLUMNSTORE = 5;

type Storage = [type: number, columns: [name: string, roles: object][]];
const byDayAndId: Storage = [
  CLUSTERED,
  [
    ['day', { key_ordinal: 1, is_descending_key: true }],
    ['id', { key_ordinal: 2 }],
  ],
];

/** The segments of a 4 GB table. A sample answers with as many boundaries as it is asked for. */
async function split(
  inSource: Storage,
  inTarget: Storage,
  { rows = 40_000_000, masks = [] as string[], settings = {} } = {},
) {
  const plan = await planOf((db) => {
    const columns = { note: 'varchar(20)', id: 'bigint', day: 'date' };
    const table = db.table('Sales', columns, { data_kb: 4 * GB });
    if (inTarget[0] !== HEAP)
      table.index('CX', [inTarget[0] === CLUSTERED ? 'id key1' : 'id'], { type: inTarget[0] });
  });
  const [source, target] = [inSource, inTarget].map(([index_type, columns]) => {
    const fixture = fixtureOf((db) => {
      const names = { schema_name: 'dbo', table_name: 'Sales', index_type };
      db.add(
        'storage',
        names,
        ...columns.map(([column_name, roles]) => ({ ...names, column_name, ...roles })),
      );
    });
    return fixture.database((sql) => {
      const parts = Number(/place \* (\d+)/.exec(sql)?.[1]);
      return Array.from({ length: parts - 1 }, (_, place) => ({ boundary: String(2001 + place) }));
    });
  });
  const configuration = parseConfiguration('nightly', {
    source: 'Server=a',
    target: 'Server=b',
    ...settings,
  });
  const [planned] = plan.tables;
  planned!.segments[0]!.narrowing!.origin.rows = planned!.segments[0]!.expectedRows = rows;
  planned!.segments[0]!.masked = masks.map((mask) => ({ column: 'dbo.Sales.note', mask, follows: null }));
  const splitter = new Splitter({ configuration, source: source!, target: target! }, plan.tables);
  const table = await splitter.ordered(await splitter.forCopying(planned!, false));
  return segmentsOf(target!, { ...plan, tables: [table] }, 'run').map(({ definition }) => definition);
}

test('parts for a clustered index that stays come in its order, and take no table lock', async () => {
  const parts = await split(byDayAndId, byDayAndId);
  expect(parts).toHaveLength(8);
  expect(parts[1]!.read.select).toMatch(
    /\[day] > CAST\(N'2001' AS date\) AND \[day] <= CAST\(N'2002' AS date\)\s*\)\sORDER BY 3 DESC, 2$/,
  );
  expect(parts[1]!.hints).toMatchObject({
    tableLock: false,
    order: [
      { name: 'day', descending: true },
      { name: 'id', descending: false },
    ],
  });
});

test('the source is not asked to sort for the target, nor trusted with the order of text', async () => {
  const byNote: Storage = [CLUSTERED, [['note', { key_ordinal: 1 }]]];
  const byId: Storage = [CLUSTERED, [['id', { key_ordinal: 1 }]]];
  for (const parts of [await split(byId, byDayAndId), await split(byNote, byNote)]) {
    expect(parts).toHaveLength(8);
    expect(parts.filter(({ hints, read }) => hints.order ?? read.select.includes('ORDER BY'))).toEqual([]);
  }
});

test('a heap is split by its partitioning column, or else into one scan a lane, under a shared bulk lock', async () => {
  const partitioned = await split([HEAP, [['day', { key_ordinal: 0, partition_ordinal: 1 }]]], [HEAP, []]);
  expect(partitioned.map(({ part }) => part?.source.split(' ')[0])).toEqual(Array(8).fill('[day]'));

  const plain = await split([HEAP, []], [HEAP, []]);
  expect(plain.map(({ hints }) => hints.tableLock)).toEqual([true, true, true, true]);
});

test('each part for a columnstore fills a rowgroup', async () => {
  const parts = await split(byDayAndId, [COLUMNSTORE, []], { rows: 3_500_000 });
  expect(parts.map(({ hints }) => hints.tableLock)).toEqual([false, false, false]);
  expect(Math.min(...parts.map(({ expectedRows }) => expectedRows))).toBeGreaterThan(1_048_576);
});

test('a mask that the source must compute makes parts smaller, unless segmentKb sets their size', async () => {
  const countWith = async (masks: string[], settings = {}) =>
    (await split(byDayAndId, byDayAndId, { masks, settings })).length;
  expect(await countWith(['email'])).toBe(31);
  expect(await countWith(['constant', 'null'])).toBe(8);
  expect(await countWith(['email'], { segmentKb: GB })).toBe(4);
});

test('parts grow with the run, up to what one activity can load in time', () => {
  const sizes = [0.1, 1, 1024].map((gigabytes) => partKbFor(gigabytes * GB, { parallelism: 4 }) / 1024);
  expect(sizes).toEqual([64, 128, 512]);
  expect(partsToCompare({ dataKb: GB, rows: 1e7 }, 512 * 1024)).toBe(128);
  expect(partsToCompare({ dataKb: 1024 * GB, rows: 1e10 }, 512 * 1024)).toBe(2048);
});
