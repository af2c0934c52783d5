import type { OutputStream } from '../../reducers/runs/run.js';
import type { Chunk, OutputSource } from '../live/attach/follow-output.js';
import type { LiveRun } from '../live/live-run.js';
import type { Secrets } from './masking/secrets.js';
import { maskCutStart, StreamMask } from './masking/stream-mask.js';

/** A reader of a run's scrollback whose output may leave the process. */
export function exportOutput(live: LiveRun, secrets: Secrets): OutputSource {
  const source = live.scrollback.openReader();
  const masks = new Map<OutputStream, StreamMask>();

  // What was held back may be the start of a secret whose end was skipped, so it becomes part of the gap.
  const dropHeldBack = (): number => {
    const length = [...masks.values()].reduce((sum, { heldLength }) => sum + heldLength, 0);
    masks.clear();
    return length;
  };
  const mask = (given: Chunk): Chunk => {
    const chunk = given.skipped ? { ...given, skipped: given.skipped + dropHeldBack() } : given;
    const text = masks.has(chunk.stream) ? chunk.text : maskCutStart(chunk.text, secrets);
    if (!masks.has(chunk.stream)) masks.set(chunk.stream, new StreamMask(secrets));
    return { ...chunk, text: masks.get(chunk.stream)!.write(text) };
  };
  const takeHeldBack = (): Chunk[] => [...masks].map(([stream, each]) => ({ stream, text: each.end() }));

  return {
    close: () => source.close(),
    async read() {
      const chunks = await source.read();
      if (live.record) secrets.learnFrom(live.record);
      const masked = (chunks?.map(mask) ?? takeHeldBack()).filter(({ text, skipped }) => text || skipped);
      return chunks || masked.length > 0 ? masked : undefined;
    },
  };
}
