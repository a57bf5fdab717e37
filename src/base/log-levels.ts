// The levels of the log. They stand apart so that a command's flags can name them without loading the logger.

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];
