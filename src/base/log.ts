// Structured logs: one JSON object a line, on stderr.

import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import type { LogLevel } from './log-levels.ts';

export type Log = Logger;

export function createLog(level: LogLevel): Log {
  return pino(
    { level, base: null, timestamp: stdTimeFunctions.isoTime, formatters: { level: (name) => ({ level: name }) } },
    destination({ fd: process.stderr.fd, sync: true }),
  );
}
