import type { Readable, Writable } from 'node:stream';
import { ReadPacer } from './read-pacer.ts';
import { hasGrowingBuffer } from './receive-buffers.ts';

const READ_AHEAD_BYTES = 256 * 1024;

/** Pulls chunks from a socket that a driver has lent, pausing it while nobody asks. */
export class SocketReader {
  readonly #socket: Readable;
  readonly #chunks: Buffer[] = [];
  readonly #pacer: ReadPacer | null;
  #bytes = 0;
  #failure: Error | null = null;
  #wake: (() => void) | null = null;

  constructor(socket: Readable, paced = hasGrowingBuffer(socket)) {
    this.#socket = socket;
    this.#pacer = paced ? new ReadPacer(socket) : null;
    socket.on('data', this.#onData).resume();
  }

  async next(): Promise<Buffer> {
    for (;;) {
      const chunk = this.#chunks.shift();
      if (chunk) {
        this.#bytes -= chunk.length;
        if (this.#bytes < READ_AHEAD_BYTES) this.#socket.resume();
        return chunk;
      }
      if (this.#failure) throw this.#failure;
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  /** Chunks that have arrived are still delivered, because a server's last words say why it hung up. */
  fail(error: Error): void {
    this.#failure ??= error;
    this.release();
    this.#wake?.();
  }

  /** Leaves the socket flowing, so that its end is noticed. */
  release(): void {
    this.#pacer?.stop();
    this.#socket.off('data', this.#onData).resume();
  }

  readonly #onData = (chunk: Buffer): void => {
    this.#chunks.push(chunk);
    this.#pacer?.count(chunk.length);
    this.#bytes += chunk.length;
    if (this.#bytes >= READ_AHEAD_BYTES) this.#socket.pause();
    this.#wake?.();
  };
}

/**
 * Frees a chunk that a socket gave, and empties every view of it. The next read then gets the same memory while
 * it is in the CPU's cache, and dead chunks do not pile up for the collector. Node 20 cannot do this.
 */
export function discard({ buffer, length }: Buffer): void {
  if (length === buffer.byteLength) (buffer as { transfer?: (length: number) => unknown }).transfer?.(0);
}

/** Resolves once the socket is done with `bytes`, sent or not. Its driver reports a failure. */
export function flush(socket: Writable, bytes: Buffer): Promise<void> {
  return new Promise((resolve) => socket.write(bytes, () => resolve()));
}

/** Waits for `work` to settle, but no longer than this. Never rejects. */
export async function waitAtMost(milliseconds: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise((resolve) => (timer = setTimeout(resolve, milliseconds)));
  await Promise.race([work.catch(() => undefined), timeout]);
  clearTimeout(timer);
}
