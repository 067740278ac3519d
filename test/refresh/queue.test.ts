import { expect, test } from 'vitest';
import { waitMs, type OpenTask } from '../../shared/refresh/tasks/queue.ts';

test('an idle lane looks again as soon as a retry falls due', () => {
  const now = new Date(10_000);
  const waitFor = (...times: (number | null)[]) =>
    waitMs(
      times.map((time) => ({ notBefore: time && new Date(time) }) as OpenTask),
      now,
    );
  expect(waitFor(null, 9000, 60_000)).toBe(1000);
  expect(waitFor(null, 10_700, 10_300)).toBe(301);
});
