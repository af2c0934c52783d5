import * as v from 'valibot';

/** Of tickets and envelopes. Any change to what they hold needs a new one. */
export const QUEUE_VERSION = 1;

const id = v.pipe(v.string(), v.regex(/^[\w-]{1,64}$/));

/**
 * The data of a BullMQ job. It holds no command: a worker that takes it asks the host, which answers only once.
 * Every version must keep the fields of these two schemas, so that two versions can tell each other that they differ.
 */
export const ticketSchema = v.object({ version: v.number(), host: id, key: id });
export type Ticket = v.InferOutput<typeof ticketSchema>;

const envelopeSchema = v.object({
  version: v.number(),
  from: id,
  /** `key` is a ticket's, and `index` counts what the sender has said about it. */
  items: v.array(v.object({ key: id, index: v.number(), body: v.looseObject({ type: v.string() }) })),
});
export type Envelope = v.InferOutput<typeof envelopeSchema>;
export type Item = Envelope['items'][number];

/** Gives nothing for text that is not an envelope, since there is then nobody to tell. */
export function readEnvelope(text: string): Envelope | undefined {
  try {
    return v.parse(envelopeSchema, JSON.parse(text));
  } catch {
    return undefined;
  }
}
