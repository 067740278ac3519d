import type { Readable } from 'node:stream';
import { RestLengths } from './rest-lengths.ts';

/** Node's own `pause` goes on reading until its buffer is full, so only the handle can stop the reads. */
interface Handle {
  reading?: boolean;
  readStop?: () => void;
  readStart?: () => void;
}

/**
 * Lets a slow server's bytes gather in the system's buffer. Such a server sends a few KB at a time, and waking
 * up for each piece costs several times the CPU that its rows do.
 */
export class ReadPacer {
  readonly #socket: Readable;
  readonly #lengths = new RestLengths();
  #firstBytesAt: number | undefined;
  #listeningSince = performance.now();
  #turn: { bytes: number; silentMs: number; ending: NodeJS.Immediate } | undefined;
  #resting: NodeJS.Timeout | undefined;

  constructor(socket: Readable) {
    this.#socket = socket;
  }

  count(bytes: number): void {
    if (this.#resting) return;
    this.#turn ??= {
      bytes: 0,
      silentMs: performance.now() - this.#listeningSince,
      ending: setImmediate(this.#rest),
    };
    this.#turn.bytes += bytes;
  }

  stop(): void {
    clearImmediate(this.#turn?.ending);
    if (this.#resting) this.#wake();
  }

  readonly #rest = (): void => {
    const { bytes = 0, silentMs = 0 } = this.#turn ?? {};
    const now = performance.now();
    this.#turn = undefined;
    this.#listeningSince = now;
    const restMs = this.#lengths.after({ bytes, silentMs, elapsedMs: now - (this.#firstBytesAt ??= now) });
    const handle = this.#handle();
    if (restMs === 0 || !handle?.reading || !handle.readStart) return;
    handle.readStop?.();
    this.#resting = setTimeout(this.#wake, restMs);
  };

  readonly #wake = (): void => {
    clearTimeout(this.#resting);
    this.#resting = undefined;
    this.#listeningSince = performance.now();
    // If Node has stopped the reads as well, it starts them again itself.
    const handle = this.#handle();
    if (handle?.reading) handle.readStart?.();
  };

  #handle(): Handle | null | undefined {
    return (this.#socket as { _handle?: Handle | null })._handle;
  }
}
