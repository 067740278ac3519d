import { once } from 'node:events';
import net from 'node:net';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import tls from 'node:tls';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { hasGrowingBuffer, tcpBuffersGrow } from '../../shared/engines/receive-buffers.ts';
import { discard, SocketReader } from '../../shared/engines/sockets.ts';
import { createCertificate } from '../azure/certificate.ts';
import { createFolder } from '../support/files.ts';

const KINDS = ['TCP', 'TLS'];

async function connect(kind: string): Promise<{ sender: net.Socket; socket: net.Socket }> {
  const certificate = await createCertificate();
  const server = kind === 'TCP' ? net.createServer() : tls.createServer(certificate);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const plain = net.connect((server.address() as net.AddressInfo).port, '127.0.0.1');
  const beneath = kind === 'TLS over a stream' ? Duplex.from({ readable: plain, writable: plain }) : plain;
  beneath.on('error', () => plain.destroy());
  const socket =
    kind === 'TCP' ? plain : tls.connect({ socket: beneath, host: '127.0.0.1', ca: certificate.cert });
  const [sender] = await once(server, kind === 'TCP' ? 'connection' : 'secureConnection');
  if (plain.connecting) await once(plain, 'connect');
  onTestFinished(() => {
    for (const end of [sender, socket]) end.on('error', () => end.destroy()).destroy();
    server.close();
  });
  return { sender: sender.setNoDelay(), socket };
}

async function read(reader: SocketReader, bytes: number): Promise<Buffer> {
  const chunks = [];
  for (let left = bytes; left > 0; left -= chunks.at(-1)!.length) chunks.push(await reader.next());
  return Buffer.concat(chunks);
}

/** Leaves the reader in a rest, which lasts until the test moves the clock. */
async function restingReader(kind: string) {
  const { sender, socket } = await connect(kind);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const reader = new SocketReader(socket, true);
  const trickle = async () => {
    sender.write('x');
    await read(reader, 1);
    await setImmediate();
  };
  await trickle();
  expect(vi.getTimerCount()).toBe(0);
  vi.advanceTimersByTime(1000);
  await trickle();
  expect(vi.getTimerCount()).toBe(1);
  return { sender, socket, reader };
}

describe.each(KINDS)('a long, slow reply over %s', (kind) => {
  test('gathers during a rest, and then arrives whole', async () => {
    const { sender, reader } = await restingReader(kind);
    const arrived = vi.fn<(bytes: Buffer) => string>(String);
    const reading = read(reader, 6).then(arrived);
    for (const piece of ['ab', 'cd', 'ef']) {
      await new Promise((resolve) => sender.write(piece, resolve));
      await setImmediate();
    }
    expect(arrived).not.toHaveBeenCalled();

    vi.runOnlyPendingTimers();
    vi.useRealTimers();
    expect(await reading).toBe('abcdef');
  });

  test('leaves a socket that its driver can read, if it ends during a rest', async () => {
    const { sender, socket, reader } = await restingReader(kind);
    reader.release();
    sender.write('next');
    expect(String(await once(socket, 'data'))).toBe('next');
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe('rests are taken', () => {
  test.for([
    ['4096\t131072\t6291456', '1', true],
    ['4096\t131072\t6291456', '0', false],
    ['4096\t65536\t65536', '1', false],
  ] as const)('with tcp_rmem %j and automatic sizing %s: %s', ([sizes, automatic, expected]) => {
    const folder = createFolder({ tcp_rmem: `${sizes}\n`, tcp_moderate_rcvbuf: `${automatic}\n` });
    expect(tcpBuffersGrow(folder)).toBe(expected);
  });

  test('only where the system says that its buffers grow', () => {
    expect(tcpBuffersGrow(createFolder())).toBe(false);
  });

  test.for(KINDS)('over %s, as the system allows', async (kind) => {
    expect(hasGrowingBuffer((await connect(kind)).socket)).toBe(tcpBuffersGrow());
  });

  // tedious runs TLS over a stream of its own, unless Encrypt is strict.
  test('never over a stream, which hides how full the socket beneath it is', async () => {
    expect(hasGrowingBuffer((await connect('TLS over a stream')).socket)).toBe(false);
  });

  test.skipIf(process.platform === 'win32')('never over a Unix socket', async () => {
    const path = join(createFolder(), 'socket');
    const server = net.createServer((sender) => sender.end());
    onTestFinished(() => void server.close());
    await once(server.listen(path), 'listening');
    const socket = net.connect(path).resume();
    await once(socket, 'connect');
    expect(hasGrowingBuffer(socket)).toBe(false);
  });
});

test('a chunk is freed only if it has its memory to itself', () => {
  const [own, shared] = [Buffer.alloc(100), Buffer.alloc(100)];
  discard(own);
  discard(shared.subarray(0, 99));
  expect([own.length, shared.length]).toEqual([0, 100]);
});
