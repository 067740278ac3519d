import { EventEmitter, once } from 'node:events';
import { runTasks, type TaskRow } from '../../control/run-tables.ts';
import { execute, join, sql, type Sql } from '../../control/sql.ts';
import { locks, withLock } from '../connections.ts';
import type { Worker } from '../run/worker.ts';
import { CANCELLABLE, type Task } from './task.ts';

/** Lanes in one process wake each other. This is for the lanes of other processes. */
const POLL_MS = 1000;

const FIELDS = ['number', 'status', 'workerId', 'lane', 'attempts', 'failures', 'notBefore'] as const;
export type OpenTask = Pick<TaskRow, (typeof FIELDS)[number]>;

export interface Claim {
  task: Task;
  attempt: number;
  failures: number;
}

const endings = new EventEmitter().setMaxListeners(0);

/** The first task that can start now. */
export function nextReady(open: OpenTask[], tasks: Map<number, Task>, now: Date): OpenTask | undefined {
  const unfinished = new Set(open.map((row) => row.number));
  const held = new Set(
    open.flatMap((row) => (row.status === 'running' ? (tasks.get(row.number)?.holds ?? []) : [])),
  );
  return open.find((row) => {
    const task = tasks.get(row.number);
    if (!task || row.status !== 'pending' || (row.notBefore && row.notBefore > now)) return false;
    return !task.after.some((number) => unfinished.has(number)) && !task.holds.some((name) => held.has(name));
  });
}

/** Until the next look at the queue, which is sooner if a retry falls due. */
export function waitMs(open: OpenTask[], now: Date): number {
  return open.reduce((soonest, { notBefore }) => {
    const dueIn = (notBefore?.getTime() ?? 0) - now.getTime();
    return dueIn > 0 ? Math.min(soonest, dueIn + 1) : soonest;
  }, POLL_MS);
}

/** One lane's view of a run's tasks. The target's table is the queue, so lanes on any machine can share it. */
export class Queue {
  readonly #worker: Worker;
  readonly #lane: number;
  readonly #tasks: Map<number, Task>;
  readonly #runId: string;

  constructor(worker: Worker, lane: number, tasks: Map<number, Task>) {
    this.#worker = worker;
    this.#lane = lane;
    this.#tasks = tasks;
    this.#runId = worker.request.id;
  }

  /** Waits a little if no task is ready yet. `drained` means that this lane has nothing left to wait for. */
  async next(): Promise<Claim | 'again' | 'drained'> {
    const waiting = new AbortController();
    const woken = once(endings, this.#runId, { signal: waiting.signal }).then(
      () => true,
      () => false,
    );
    try {
      const open = await this.#readOpen();
      const ready = nextReady(open, this.#tasks, new Date());
      if (ready) return await this.#claim(ready);
      // A task under this lane's number belongs to an earlier call of it, which may have died.
      if (!open.some((row) => row.status === 'pending' || row.lane === this.#lane)) return 'drained';
      const timer = setTimeout(() => waiting.abort(), waitMs(open, new Date()));
      if (await woken) clearTimeout(timer);
      else await this.#freeTasksOfDeadWorkers(open);
      return 'again';
    } finally {
      waiting.abort();
    }
  }

  /** Changes the task's row, and so counts one row, only while the claim stands. */
  whileHeld({ task, attempt }: Claim, changes: Partial<TaskRow>): Sql {
    const held = runTasks.matching({
      runId: this.#runId,
      number: task.number,
      attempts: attempt,
      status: 'running',
    });
    return runTasks.update(changes, held);
  }

  wakeOthers(): void {
    endings.emit(this.#runId);
  }

  async skipCancellable(): Promise<void> {
    const pending = runTasks.matching({ runId: this.#runId, status: 'pending' });
    const where = sql`${pending} AND Task_Kind IN (${join([...CANCELLABLE])})`;
    await execute(this.#worker.control, runTasks.update({ status: 'skipped' }, where));
  }

  async #readOpen(): Promise<OpenTask[]> {
    const where = sql`${runTasks.matching({ runId: this.#runId })} AND Task_Status IN ('pending', 'running')`;
    const open = await runTasks.read(this.#worker.control, where, [...FIELDS]);
    // A stale copy of a lane may see the tasks of a later phase, which are not its own.
    return open.filter((row) => this.#tasks.has(row.number));
  }

  async #claim(ready: OpenTask): Promise<Claim | 'again'> {
    if (this.#tasks.get(ready.number)?.holds.length === 0) return this.#take(ready);
    return withLock(this.#worker.control, locks.schedule, async () => {
      const still = nextReady(await this.#readOpen(), this.#tasks, new Date());
      return still ? this.#take(still) : 'again';
    });
  }

  async #take({ number, attempts, failures }: OpenTask): Promise<Claim | 'again'> {
    const attempt = attempts + 1;
    const taking = runTasks.update(
      {
        status: 'running',
        attempts: attempt,
        workerId: this.#worker.id,
        lane: this.#lane,
        startedAt: new Date(),
      },
      runTasks.matching({ runId: this.#runId, number, status: 'pending', attempts }),
    );
    const won = (await execute(this.#worker.control, taking)) === 1;
    return won ? { task: this.#tasks.get(number) as Task, attempt, failures } : 'again';
  }

  /** A worker holds its lock for as long as its session lasts. */
  async #freeTasksOfDeadWorkers(open: OpenTask[]): Promise<void> {
    const { control } = this.#worker;
    for (const { status, workerId, number, attempts } of open) {
      if (
        status !== 'running' ||
        !workerId ||
        !(await control.locks.tryTake(locks.worker(workerId), 'shared'))
      )
        continue;
      const unchanged = runTasks.matching({ runId: this.#runId, number, attempts, status });
      await execute(control, runTasks.update({ status: 'pending' }, unchanged));
      await control.locks.release(locks.worker(workerId), 'shared');
    }
  }
}
