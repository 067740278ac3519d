import { readFileSync } from 'node:fs';
import type { Readable } from 'node:stream';

/** Room for what a rest gathers, beside what is on its way. */
const ROOMY_BYTES = 4 * 1024 * 1024;

let systemIsRoomy: boolean | undefined;

/** Whether the system enlarges this socket's buffer as it fills. A Unix socket, or TLS over a stream, has no port. */
export function hasGrowingBuffer(socket: Readable): boolean {
  const { remotePort } = socket as { remotePort?: number };
  return remotePort !== undefined && (systemIsRoomy ??= tcpBuffersGrow());
}

/** Only Linux says so. */
export function tcpBuffersGrow(settingsFolder = '/proc/sys/net/ipv4'): boolean {
  const setting = (name: string): number[] =>
    readFileSync(`${settingsFolder}/${name}`, 'utf8').trim().split(/\s+/).map(Number);
  try {
    const [, , largest = 0] = setting('tcp_rmem');
    return largest >= ROOMY_BYTES && setting('tcp_moderate_rcvbuf')[0] === 1;
  } catch {
    return false;
  }
}
