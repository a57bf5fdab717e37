// Reads the body of a watch: one JSON event a line.

import { parseJson } from '../../lang/json.ts';
import { LEAN, type WatchEvent } from './answers.ts';
import { refusalError } from './errors.ts';

/** Several times the largest object that an API server stores. */
const MAX_LINE_CHARACTERS = 32 * 2 ** 20;

/** Throws the error that an `ERROR` event carries, which is how 410 usually arrives. */
export async function* watchEvents(
  action: string,
  body: AsyncIterable<Uint8Array>,
  answers = LEAN,
): AsyncGenerator<WatchEvent> {
  for await (const line of linesOf(body)) {
    const { data: event } = answers.event.safeParse(parseJson(line));

    if (event === undefined) throw new Error('the answer is not a stream of watch events');
    if (event.type === 'ERROR') throw refusalError(action, 500, event.object);

    yield event;
  }
}

/** An unfinished last line is dropped: the next watch starts from the event before it. */
async function* linesOf(body: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let unfinished = '';

  for await (const chunk of body) {
    const [first = '', ...others] = decoder.decode(chunk, { stream: true }).split('\n');
    const lines = [unfinished + first, ...others];

    unfinished = lines.pop() ?? '';
    if (unfinished.length > MAX_LINE_CHARACTERS) throw new Error('a watch event is larger than 32 MiB');

    yield* lines.filter((line) => line !== '');
  }
}
