/** Less than any socket holds. */
const SURE_BYTES = 24 * 1024;
/** All that a sender may have under way if it, or a firewall, turns window scaling off. */
const UNSCALED_WINDOW_BYTES = 65_535;
/** Gathering more than this saves no more CPU. */
const ENOUGH_BYTES = 512 * 1024;
/** Rounds down to no rest at all. */
const SHORTEST_MS = 0.5;
const LONGEST_MS = 100;
/** The last rest delays the reply's end, which would add up over thousands of tables. */
const SHARE_OF_REPLY = 1 / 16;
const LONG_SILENCE_MS = 20;
const MOST_CYCLES_WITHOUT_REST = 32;

/** One turn of the event loop, which reads all that has gathered. */
export interface Turn {
  bytes: number;
  /** How long the open socket gave nothing before these bytes. */
  silentMs: number;
  /** Since the reply's first bytes. */
  elapsedMs: number;
}

/**
 * Decides how long to leave a socket unread. A rest that fills TCP's window holds the sender up, and Node cannot ask
 * how much fits. So a rest doubles only for as long as that gathers more.
 */
export class RestLengths {
  #restMs = SHORTEST_MS;
  #previous = { bytes: 0, cycleMs: 0, elapsedMs: 0 };
  /** The last sign that the sender was held up. A busy one gives such signs too, so only repeats count for much. */
  #holdUp = { bytes: 0, cycles: 0, noRestUntil: 0 };

  after({ bytes, silentMs, elapsedMs }: Turn): number {
    const previous = this.#previous;
    const cycleMs = elapsedMs - previous.elapsedMs;
    this.#previous = { bytes, cycleMs, elapsedMs };

    const gainedNothing = cycleMs > previous.cycleMs * 1.5 && bytes < previous.bytes * 1.2;
    const mayBeFull = gainedNothing && bytes >= SURE_BYTES && bytes < ENOUGH_BYTES;
    const heldUp = this.#restMs >= 1 && (mayBeFull || silentMs > LONG_SILENCE_MS);
    if (heldUp) {
      const cycles = Math.min(MOST_CYCLES_WITHOUT_REST, this.#holdUp.cycles * 2 + 1);
      this.#holdUp = { bytes, cycles, noRestUntil: elapsedMs + (cycles - 1) * Math.min(cycleMs, LONGEST_MS) };
      this.#restMs = Math.max(SHORTEST_MS, this.#restMs / 6);
    }
    if (elapsedMs < this.#holdUp.noRestUntil) return 0;
    if (bytes > 1.5 * Math.max(this.#holdUp.bytes, UNSCALED_WINDOW_BYTES)) this.#holdUp.cycles = 0;

    // A rest that stayed at its longest would never show that the window is full.
    const longest = Math.min(LONGEST_MS, elapsedMs * SHARE_OF_REPLY);
    const grows = bytes < ENOUGH_BYTES && this.#restMs < longest * 0.6;
    this.#restMs = Math.max(SHORTEST_MS, grows ? Math.min(this.#restMs * 2, longest) : this.#restMs / 3);
    return Math.floor(this.#restMs);
  }
}
