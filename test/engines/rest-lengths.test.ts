import { describe, expect, test } from 'vitest';
import { RestLengths } from '../../shared/engines/rest-lengths.ts';

const KB = 1024;
const PIECE = 8 * KB;

/** A model of a near sender that writes pieces at a steady rate, and loses the time for which the buffer is full. */
function receive(bytesPerMs: number, room: number, forMs: number, lengths = new RestLengths(), fromMs = 0) {
  const total = { bytes: 0, turns: 0, longestRestMs: 0, elapsedMs: 0 };
  for (let restMs = 0; total.elapsedMs < forMs; total.turns++) {
    const cycleMs = Math.max(restMs, PIECE / bytesPerMs);
    const bytes = Math.min(room, cycleMs * bytesPerMs);
    total.bytes += bytes;
    total.elapsedMs += cycleMs;
    restMs = lengths.after({ bytes, silentMs: cycleMs - restMs, elapsedMs: fromMs + total.elapsedMs });
    total.longestRestMs = Math.max(total.longestRestMs, restMs);
  }
  return { ...total, shareOfRate: total.bytes / total.elapsedMs / bytesPerMs };
}

describe('rests', () => {
  test.for([1, 10, 100])(
    'gather many pieces from a sender of %i KB a millisecond, and never hold it up',
    (rate) => {
      const { bytes, turns, shareOfRate } = receive(rate * KB, 2048 * KB, 10_000);
      expect(bytes / turns).toBeGreaterThan(5 * PIECE);
      expect(shareOfRate).toBeCloseTo(1, 6);
    },
  );

  // A peer or a firewall that turns window scaling off leaves room for 65,535 bytes.
  test.for([32 * KB, 65_535, 256 * KB])('leave a sender most of its rate with room for %i bytes', (room) => {
    for (const rate of [1, 10, 30])
      expect(receive(rate * KB, room, 10_000).shareOfRate).toBeGreaterThan(0.75);
  });

  test('recover after one turn has read far more than there is room for', () => {
    const lengths = new RestLengths();
    lengths.after({ bytes: 2048 * KB, silentMs: 0, elapsedMs: 10_000 });
    receive(10 * KB, 65_535, 10_000, lengths, 10_000);
    expect(receive(10 * KB, 65_535, 10_000, lengths, 20_000).shareOfRate).toBeGreaterThan(0.75);
  });

  test('add little to a short reply', () => {
    expect(receive(10 * KB, Infinity, 15).longestRestMs).toBe(0);
    expect(receive(10 * KB, Infinity, 160).longestRestMs).toBeLessThanOrEqual(10);
  });

  test('stop for longer each time that the sender stays silent after one', () => {
    const lengths = new RestLengths();
    let elapsedMs = 5000;
    const turnAfter = (ms: number, silentMs = 0) =>
      lengths.after({ bytes: PIECE, silentMs, elapsedMs: (elapsedMs += ms) });
    const pauses = Array.from({ length: 4 }, () => {
      while (turnAfter(1) === 0);
      const from = elapsedMs + 50;
      for (let restMs = turnAfter(50, 49); restMs === 0;) restMs = turnAfter(1);
      return elapsedMs - from;
    });
    expect(pauses).toEqual([0, 100, 300, 700]);
  });
});
