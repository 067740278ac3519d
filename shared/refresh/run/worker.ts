import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RefreshConfiguration } from '../../config/index.ts';
import { runs } from '../../control/run-tables.ts';
import { execute, type Sql } from '../../control/sql.ts';
import type { Database } from '../../engines/engine.ts';
import { DatabaseError, IbbError } from '../../errors.ts';
import { connectTo, locks, withLock, type Side } from '../connections.ts';
import type { RunRequest } from '../report.ts';
import { keepAlive, keepForLater, livesHere, sessionFor, withRunSession } from './run-sessions.ts';

const PULSE_MS = 1000;

export class CancelledError extends IbbError {
  constructor() {
    super('cancelled', 'The run was cancelled.');
  }
}

/** The run has ended or another has taken the target, so this worker must do nothing more. */
export class RunOverError extends IbbError {
  constructor() {
    super('run-over', 'The run is no longer the current one in its target.');
  }
}

/**
 * The connections of one activity. The control session keeps the books and listens for a cancel, so that it
 * can stop a statement on a working session by closing that session.
 */
export class Worker {
  readonly id = randomUUID();
  readonly configuration: RefreshConfiguration;
  readonly request: RunRequest;
  readonly control: Database;
  /** What to write with each heartbeat while work is being watched. */
  progress: () => Sql[] = () => [];
  readonly #working: Partial<Record<Side, Promise<Database>>> = {};
  #interruption: Error | undefined;

  private constructor(configuration: RefreshConfiguration, request: RunRequest, control: Database) {
    this.configuration = configuration;
    this.request = request;
    this.control = control;
  }

  static async attend<Result>(
    configuration: RefreshConfiguration,
    request: RunRequest,
    work: (worker: Worker) => Promise<Result>,
  ): Promise<Result> {
    // A late copy of an activity must not bring an ended run back to life.
    if (livesHere(request.id)) await keepAlive(configuration, request);
    return withRunSession(configuration, request.id, async (control) => {
      const worker = new Worker(configuration, request, control);
      try {
        const result = await withLock(control, locks.worker(worker.id), () => work(worker));
        const target = await worker.#working.target?.catch(() => undefined);
        if (target) keepForLater(request.id, target);
        delete worker.#working.target;
        return result;
      } finally {
        await worker.hangUp('source', 'target');
      }
    });
  }

  /** The working session on one side, opened again if it was lost. `prepare` runs once on each new session. */
  async on(side: Side, prepare?: (db: Database) => Promise<void>): Promise<Database> {
    const known = await this.#working[side]?.catch(() => undefined);
    if (this.#interruption) throw this.#interruption;
    if (known?.session.isOpen) return known;
    return (this.#working[side] = this.#open(side, prepare));
  }

  async hangUp(...sides: Side[]): Promise<void> {
    const closing = sides.map((side) => this.#working[side]?.then((db) => db.session.close()));
    await Promise.allSettled(closing.filter((closed) => closed !== undefined));
  }

  /** Shows that the run is alive, and returns whether it has been asked to cancel. */
  async pulse(): Promise<boolean> {
    const current = runs.matching({ id: this.request.id, status: 'running' });
    await execute(this.control, ...this.progress(), runs.update({ heartbeatAt: new Date() }, current));
    const [run] = await runs.read(this.control, current, ['cancelRequested']);
    if (!run) throw new RunOverError();
    return run.cancelRequested;
  }

  /** Keeps up the heartbeat during `work`, and stops `work` if the run is lost or, when it may be, cancelled. */
  async watch<Result>(cancellable: boolean, work: () => Promise<Result>): Promise<Result> {
    const done = new AbortController();
    const watching = this.#listen(cancellable, done.signal);
    try {
      return await work();
    } catch (error) {
      throw this.#interruption ?? error;
    } finally {
      done.abort();
      await watching;
      this.#interruption = undefined;
      this.progress = (): Sql[] => [];
    }
  }

  async #listen(cancellable: boolean, done: AbortSignal): Promise<void> {
    while (await sleep(PULSE_MS, true, { signal: done }).catch(() => false)) {
      try {
        if ((await this.pulse()) && cancellable) throw new CancelledError();
      } catch (error) {
        // A heartbeat that lost a deadlock says nothing about the work.
        if (error instanceof DatabaseError && this.control.session.isOpen) continue;
        this.#interruption = error as Error;
        return this.hangUp('source', 'target');
      }
    }
  }

  async #open(side: Side, prepare?: (db: Database) => Promise<void>): Promise<Database> {
    const { configuration, request } = this;
    const db = await (side === 'target'
      ? sessionFor(configuration, request.id)
      : connectTo(configuration, side));
    try {
      await prepare?.(db);
      return db;
    } catch (error) {
      await db.session.close();
      throw error;
    }
  }
}
