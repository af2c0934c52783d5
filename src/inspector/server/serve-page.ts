import * as v from 'valibot';
import type { Step } from '../../../reducers/history/changes.js';
import { parseOrThrow, fields } from '../../../common/validation/check.js';
import { messageOf } from '../../../common/errors.js';
import { openWire, type Message, type Port } from '../../bridge/port.js';
import { Publisher, type Source } from '../../bridge/publisher.js';
import type { About, Answer, Reply, Request } from '../protocol.js';

/** What is inspected: an engine, or recordings. */
export interface Subject {
  /** The steps for one page. `tell` says what they are of, at the start and when that changes. */
  watch(recording: string | undefined, tell: (about: About) => void): Source<Step>;
  /** Throws to refuse. */
  answer(request: Exclude<Request, { verb: 'open' }>): Answer;
}

const text = v.pipe(v.string(), v.maxLength(1000));
const requestSchema = v.variant('verb', [
  fields({ verb: v.picklist(['release', 'discard', 'cancel', 'restart', 'rerun', 'open']), id: text }),
  fields({ verb: v.literal('list'), text, limit: v.pipe(v.number(), v.safeInteger(), v.minValue(1)) }),
]);

/** Publishes steps to one page and answers its requests, until the port closes. */
export function servePage(port: Port, subject: Subject, onClose: () => void): void {
  let recording: string | undefined;
  const wire = openWire(port, receive, () => (publisher.close(), onClose()));
  const publisher: Publisher<Step, Reply> = new Publisher(wire, (push) =>
    subject.watch(recording, (about) => publisher.reply({ about }))(push),
  );

  function receive(message: Message): void {
    const { type, number, request } = message;
    if (type === 'ask' && typeof number === 'number') publisher.reply({ number, answer: answer(request) });
    else publisher.receive(message);
  }

  function answer(given: unknown): Answer {
    try {
      const request: Request = parseOrThrow(requestSchema, given, 'request');
      if (request.verb !== 'open') return subject.answer(request);
      recording = request.id;
      publisher.receive({ type: 'sync' });
      return {};
    } catch (thrown) {
      return { error: messageOf(thrown) };
    }
  }
}
