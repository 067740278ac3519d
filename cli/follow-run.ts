import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RefreshConfiguration } from '../shared/config/index.ts';
import { progressOf, requestCancel, watchRun } from '../shared/refresh/index.ts';
import type { RunReport, RunRequest } from '../shared/refresh/report.ts';
import { progressLog, type ProgressDisplay } from './display/progress-log.ts';
import { commandLine } from './display/text.ts';
import { runInProcess } from './host/index.ts';
import { whenAborted } from './interrupt.ts';

/** Bars should move smoothly, but nobody waits for a log's next line. */
const pollMs = { terminal: 250, log: 1000 };
const cancelRetryMs = 250;
const verbs = { refresh: 'Refreshing', restore: 'Restoring', stage: 'Staging' };

/** Runs a refresh or a restore and shows its progress. An interrupt asks it to cancel, and waits for its end. */
export async function followRun(
  configuration: RefreshConfiguration,
  request: Pick<RunRequest, 'kind' | 'resume' | 'fromStage'>,
  interrupt: AbortSignal,
): Promise<RunReport> {
  const id = randomUUID();
  const onTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
  const display = onTerminal
    ? (await import('./display/progress-bars.ts')).progressBars(process.stderr)
    : progressLog(process.stderr);
  const ended = new AbortController();

  display.note(`${verbs[request.kind]} ${configuration.name} (run ${id})`);
  void whenAborted(interrupt).then(() => cancel(configuration, id, display, ended.signal));
  const watching = watch(configuration, id, display, pollMs[onTerminal ? 'terminal' : 'log'], ended.signal);
  try {
    const report = await runInProcess({ configuration, id, ...request, log: (line) => display.note(line) });
    display.update(report, progressOf(report));
    return report;
  } finally {
    ended.abort();
    display.close();
    await watching;
  }
}

async function watch(
  configuration: RefreshConfiguration,
  id: string,
  display: ProgressDisplay,
  everyMs: number,
  ended: AbortSignal,
): Promise<void> {
  const watcher = watchRun(configuration, id);
  const end = whenAborted(ended).then(() => undefined);
  while (!ended.aborted) {
    const startedAt = performance.now();
    const report = await Promise.race([watcher.read(), end]);
    if (report && !ended.aborted) display.update(report, progressOf(report));
    // A report on thousands of tables is slow to read, and watching must not take the copy's time.
    await pause(Math.min(5000, Math.max(everyMs, 20 * (performance.now() - startedAt))), ended);
  }
  await watcher.close();
}

async function cancel(
  configuration: RefreshConfiguration,
  id: string,
  display: ProgressDisplay,
  ended: AbortSignal,
): Promise<void> {
  if (ended.aborted) return;
  display.note("Cancelling, then restoring the target's structure. Press Ctrl-C again to leave at once.");
  // The request is kept in the target, which may not know the run yet or may be out of reach for now.
  while (!ended.aborted && !(await requestCancel(configuration, id).catch(() => false))) {
    await pause(cancelRetryMs, ended);
  }
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => {});
}

export function leftUnrestored(configuration: string): string {
  return (
    'Left before the run ended, so the target may lack indexes, keys or triggers. ' +
    `To put them back: ${commandLine('restore', configuration)}`
  );
}
