// Ports and small HTTP servers on 127.0.0.1.

import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { createServer as createSocketServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { messageOf } from '../../base/errors.ts';
import type { Supervisor } from './supervisor.ts';

export const LOOPBACK = '127.0.0.1';

/** Below the range that systems use for outgoing connections, so none takes a port before its server binds it. */
const PORTS = { from: 10_000, below: 32_768 };
const PORT_ATTEMPTS = 100;
const PROBE_TIMEOUT_MS = 5000;

const handedOut = new Set<number>();

/** A port for a program that cannot pick its own and tell us. */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < PORT_ATTEMPTS; attempt++) {
    const port = randomInt(PORTS.from, PORTS.below);
    if (handedOut.has(port)) continue;

    handedOut.add(port);
    if (await isFree(port)) return port;
  }

  throw new Error(`found no free port on ${LOOPBACK} between ${PORTS.from} and ${PORTS.below}`);
}

export function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createSocketServer();
    server.once('error', () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}

export async function answersOk(url: string): Promise<boolean> {
  const response = await fetch(url, { signal: AbortSignal.timeout(PROBE_TIMEOUT_MS) });
  await response.arrayBuffer();
  return response.ok;
}

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  body: string;
}

export function jsonReply(value: unknown, status = 200): Reply {
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
}

export type Handler = (request: IncomingMessage, body: string) => Reply | Promise<Reply>;

export interface LocalServer {
  url: string;
  port: number;
  close(): void;
}

/** Serves `handle` from this process. If it throws, the reply is a 500 with the error's message. */
export async function serveHttp(supervisor: Supervisor, handle: Handler): Promise<LocalServer> {
  // Idle connections are never closed from this end, where that could race with a client's next request.
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    void text(request)
      .then((body) => handle(request, body))
      .catch((error: unknown): Reply => ({ status: 500, body: messageOf(error) }))
      .then(({ status, headers, body }) => response.writeHead(status, headers).end(body));
  });

  const close = (): void => server.close().closeAllConnections();

  await once(server.listen(0, LOOPBACK), 'listening');
  supervisor.defer(close);

  const address = server.address();
  if (address === null || typeof address === 'string') throw new Error('a local server closed as it started');

  return { url: `http://${LOOPBACK}:${address.port}`, port: address.port, close };
}
