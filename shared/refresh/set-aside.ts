import { batchesOf, sum } from '../collections.ts';
import type { RefreshConfiguration } from '../config/index.ts';
import { Owed, readLedger, saveLedger, setOwed } from '../control/ledger.ts';
import { loadList } from '../control/load-list.ts';
import { execute } from '../control/sql.ts';
import type { StructureObject } from '../engines/catalog.ts';
import type { Database } from '../engines/engine.ts';
import { tableFinder, tableKey } from './names.ts';
import { checkPlan } from './plan/check-plan.ts';
import { isClustered } from './plan/decisions.ts';
import type { Plan } from './plan/plan.ts';
import { reconcile } from './plan/reconcile.ts';
import { saveSegments, segmentsOf } from './plan/segment-rows.ts';
import type { PhaseResult, RunRequest } from './report.ts';
import { abandonTasks } from './run/claim.ts';
import { phaseResult } from './run/phase-result.ts';
import { runPhase, type PhaseContext } from './run/phase.ts';
import type { Segment } from './run/run-state.ts';
import { maskingKbOf } from './split/masking-cost.ts';
import { loadTasks } from './tasks/graph.ts';
import { resultUpdates } from './tasks/segment-work.ts';
import { addTasks, nextTaskNumber, type Task } from './tasks/task.ts';

/** PostgreSQL holds a lock on every table and index that a transaction touches, and has room for some thousands. */
const OBJECTS_PER_TRANSACTION = 100;

/** Steps 11 and 12, which leave the tasks of steps 13 and 14 for the lanes. */
export async function setAsideRun(
  configuration: RefreshConfiguration,
  request: RunRequest,
): Promise<PhaseResult> {
  await runPhase(configuration, request, {
    isDue: (run) =>
      ['prepared', 'changing'].includes(run.phase) && !run.details.halted && !run.cancelRequested,
    cancellable: true,
    work: { refresh: setAside, stage: planStaging, restore: takeStock }[request.kind],
  });
  return phaseResult(configuration, request);
}

async function setAside(context: PhaseContext): Promise<void> {
  const { worker, target, steps } = context;
  const checked = await steps.time(11, async () => {
    const plan = await checkPlan(context);
    if (!plan) return undefined;
    const segments = await commitTo(context, plan);
    await remove(target, plan.setAside);
    return { plan, segments };
  });
  if (!checked) return refuse(context);

  const { plan, segments } = checked;
  await steps.time(12, () => empty(target, plan));
  const [owed, first] = [await readLedger(target, 'owed'), await nextTaskNumber(target, context.run.id)];
  await startLanes(context, loadTasks(segments, owed, sizesOf(plan), worker.configuration, first));
}

/** Truncating makes new files for each index, and dropping a clustered index rewrites whatever rows are left. */
async function empty(target: Database, plan: Plan): Promise<void> {
  const dropped = plan.indexes
    .flatMap((decision) => (decision.dropped ? [decision.index] : []))
    .sort((a, b) => b.buildOrder - a.buildOrder);
  const truncated = plan.tables.flatMap(({ table, clearing }) =>
    clearing.how === 'truncate' ? [table] : [],
  );
  await remove(
    target,
    dropped.filter((index) => !isClustered(index)),
  );
  for (const batch of batchesOf(truncated, OBJECTS_PER_TRANSACTION)) {
    await target.session.execute(target.statements.truncate(batch));
  }
  await remove(target, dropped.filter(isClustered));
}

/** Leaves the target's tables as they are, and only plans what the lanes are to read. */
async function planStaging(context: PhaseContext): Promise<void> {
  const { worker, target, run, steps } = context;
  const plan = await steps.time(11, () => checkPlan(context));
  if (!plan) return refuse(context);
  const segments = segmentsOf(target, plan, run.id).map((segment) => ({
    ...segment,
    status: 'empty' as const,
  }));
  await target.session.transaction(() => saveSegments(target, run.id, segments));
  await startLanes(
    context,
    loadTasks(segments, [], sizesOf(plan), { ...worker.configuration, verify: 'rows' }),
  );
}

function sizesOf(plan: Plan): Map<string, number> {
  return new Map(
    plan.tables.map(({ table, dataKb, segments }) => [tableKey(table), dataKb + sum(segments, maskingKbOf)]),
  );
}

async function refuse({ run, steps, save }: PhaseContext): Promise<void> {
  run.details.halted ??= run.phase === 'prepared' ? 'refused' : 'failed';
  steps.fail(11);
  await save();
}

/** The point of no return: everything about to be done is written down first. */
async function commitTo({ worker, target, run, save }: PhaseContext, plan: Plan): Promise<Segment[]> {
  const segments = segmentsOf(target, plan, run.id);
  const configuration = worker.configuration.name;
  await target.session.transaction(async () => {
    // A comparison that is still under way would mark the segments that are about to replace its own.
    if (run.details.compared) await abandonTasks(target, run.id);
    await saveLedger(target, plan.ledger.before, plan.ledger.after);
    await execute(
      target,
      loadList.update({ result: null, rowsCopied: null }, loadList.matching({ configuration })),
      ...resultUpdates(configuration, segments),
    );
    await saveSegments(target, run.id, segments);
    const resumed = segments.filter(({ status, unchanged }) => status === 'loaded' && !unchanged);
    if (resumed.length > 0) run.details.resumedRows = sum(resumed, ({ rows }) => rows);
    run.phase = 'changing';
    await save();
  });
  return segments;
}

/** An object is removed in the same transaction that marks it as owed or, where that is refused, after it. */
async function remove(target: Database, objects: StructureObject[]): Promise<void> {
  let batch: StructureObject[] = [];
  const flush = async (): Promise<void> => {
    const [members, statements] = [batch, batch.map(removalOf).filter(Boolean)];
    batch = [];
    if (members.length === 0) return;
    await target.session.transaction(async () => {
      await execute(target, ...setOwed(members, Owed.yes));
      if (statements.length > 0) await target.session.execute(statements.join(';\n'));
    });
  };
  for (const object of objects) {
    if (object.transactional) {
      if (batch.push(object) === OBJECTS_PER_TRANSACTION) await flush();
      continue;
    }
    await flush();
    await execute(target, ...setOwed([object], Owed.yes));
    await target.session.execute(removalOf(object));
  }
  await flush();
}

function removalOf(object: StructureObject): string {
  if (object.kind === 'feature') return object.remove;
  return object.kind === 'trigger' || object.kind === 'check' ? object.disable : object.drop;
}

/** A restore loads nothing. It finds out what is still owed, and schedules that. */
async function takeStock(context: PhaseContext): Promise<void> {
  const { worker, target } = context;
  const { configuration } = worker;
  const findTable = tableFinder(await target.catalog.tables(), false);
  const structure = await target.catalog.structure(configuration.indexes);
  const before = await readLedger(target, 'all');
  const after = reconcile(before, structure, findTable, target.capabilities);
  await target.session.transaction(() => saveLedger(target, before, after));
  const owed = after.filter((entry) => entry.owed !== Owed.no);
  await startLanes(context, loadTasks([], owed, new Map(), configuration));
}

function startLanes({ target, run, save }: PhaseContext, tasks: Task[]): Promise<void> {
  return target.session.transaction(async () => {
    await addTasks(target, run.id, tasks);
    run.phase = 'loading';
    await save();
  });
}
