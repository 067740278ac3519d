import { sum } from '../../collections.ts';
import type { Database } from '../../engines/engine.ts';
import type { TableName } from '../../engines/session.ts';
import type { SortColumn, TableStorage } from '../../engines/splitting.ts';
import { tableFinder, type Find } from '../names.ts';
import type { Part, SegmentPlan, TablePlan } from '../plan/plan.ts';
import { hasOneOrder, isNamed, partsForComparing, partsForCopying, type Splittable } from './find-parts.ts';
import { maskingKbOf } from './masking-cost.ts';
import { partKbFor, partsToCompare, partsToCopy, type Size } from './part-count.ts';

const GUESSED_ROWS_PER_KB = 10;

type Context = Splittable['context'];

/** Splits one run's large segments. It asks the servers nothing until it meets one. */
export class Splitter {
  readonly #context: Context;
  readonly #partKb: number;
  readonly #storage = new Map<Database, Promise<Find<TableStorage>>>();

  constructor(context: Context, tables: TablePlan[]) {
    this.#context = context;
    const totalKb = sum(tables, ({ segments }) => sum(segments, (segment) => this.#workOf(segment).dataKb));
    this.#partKb = partKbFor(totalKb, context.configuration);
  }

  async forCopying(plan: TablePlan, inSnapshot: boolean): Promise<TablePlan> {
    if (plan.segments.every((segment) => this.#workOf(segment).dataKb <= this.#partKb)) return plan;
    const inTarget = await this.#storageOf(this.#context.target, plan.table);
    const keepsColumnstore = inTarget?.columnstore === true && this.#keepsClustered(plan);
    return this.#split(plan, (segment, work) => {
      const count = partsToCopy(work, this.#partKb, keepsColumnstore);
      return count > 1 ? partsForCopying(segment, count, inSnapshot) : Promise.resolve([]);
    });
  }

  async forComparing(plan: TablePlan): Promise<TablePlan> {
    const countOf = (size: Size): number => partsToCompare(size, this.#partKb);
    if (plan.segments.every((segment) => countOf(sizeOf(segment)) === 1)) return plan;
    const inTarget = await this.#storageOf(this.#context.target, plan.table);
    return this.#split(plan, (segment) => partsForComparing(segment, countOf(segment.size), inTarget));
  }

  /** Rows that arrive in the order of a clustered index that stays need no sort in the target. */
  async ordered(plan: TablePlan): Promise<TablePlan> {
    if (!this.#keepsClustered(plan)) return plan;
    const key = (await this.#storageOf(this.#context.target, plan.table))?.clusteredKey ?? [];
    if (key.length === 0) return plan;
    const segments: SegmentPlan[] = [];
    for (const segment of plan.segments) {
      const inSource = await this.#storageOf(this.#context.source, segment.origin);
      segments.push(inOrder(this.#context.source, segment, inSource?.clusteredKey ?? [], key));
    }
    return { ...plan, segments };
  }

  /** A part should take a certain time, so masks count as data. `segmentKb` means the data alone. */
  #workOf(segment: SegmentPlan): Size {
    const size = sizeOf(segment);
    if (!segment.narrowing || this.#context.configuration.segmentKb !== undefined) return size;
    return { ...size, dataKb: size.dataKb + maskingKbOf(segment) };
  }

  #keepsClustered({ clearing, dataKb }: TablePlan): boolean {
    return clearing.how !== 'truncate' || dataKb > this.#context.configuration.indexes.keepClusteredAboveKb;
  }

  async #split(
    plan: TablePlan,
    partsOf: (segment: Splittable, work: Size) => Promise<Part[]>,
  ): Promise<TablePlan> {
    const context = this.#context;
    const segments: SegmentPlan[] = [];
    for (const segment of plan.segments) {
      const { narrowing } = segment;
      const storage = await this.#storageOf(context.source, segment.origin);
      const parts = narrowing
        ? await partsOf({ context, narrowing, size: sizeOf(segment), storage }, this.#workOf(segment))
        : [];
      segments.push(...withParts(segment, parts));
    }
    return { ...plan, segments };
  }

  async #storageOf(db: Database, table: TableName): Promise<TableStorage | undefined> {
    const known =
      this.#storage.get(db) ??
      db.splitting.storage().then((tables) => tableFinder(tables, db.capabilities.foldsCase));
    this.#storage.set(db, known);
    return (await known)(table);
  }
}

export function withParts(segment: SegmentPlan, parts: Part[]): SegmentPlan[] {
  const { narrowing } = segment;
  if (!narrowing || parts.length < 2) return [segment];
  const expectedRows = Math.round(segment.expectedRows / parts.length);
  return parts.map((part) => ({ ...segment, ...narrowing.to(part.source), part, expectedRows }));
}

/** Only where the source stores its rows in the same order, so that production sorts nothing. */
export function inOrder(
  source: Database,
  segment: SegmentPlan,
  sourceKey: SortColumn[],
  targetKey: SortColumn[],
): SegmentPlan {
  const terms = targetKey.flatMap(({ name, descending }, place) => {
    const column = segment.narrowing?.asIs.find(({ to }) => isNamed(to, name));
    const twin = sourceKey[place];
    const same = column && twin && isNamed(column.from, twin.name) && twin.descending === descending;
    return same && hasOneOrder(source, column) ? [`${column.place + 1}${descending ? ' DESC' : ''}`] : [];
  });
  if (terms.length < targetKey.length) return segment;
  const select = `${segment.read.select}\nORDER BY ${terms.join(', ')}`;
  return { ...segment, read: { ...segment.read, select }, order: targetKey };
}

/** A segment's share of its table, by its share of the rows. */
function sizeOf({ narrowing, expectedRows }: SegmentPlan): Size {
  if (!narrowing) return { dataKb: 0, rows: expectedRows };
  const { dataKb, rows } = narrowing.origin;
  // A table that was just filled or restored has pages before its statistics have rows.
  if (rows === 0) return { dataKb, rows: expectedRows || dataKb * GUESSED_ROWS_PER_KB };
  return { dataKb: dataKb * Math.min(1, expectedRows / rows), rows: expectedRows };
}
