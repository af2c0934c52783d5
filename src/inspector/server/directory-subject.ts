import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { RecordingFiles } from '../../../middleware/history/disk/files.js';
import { RecordingReader } from '../../../middleware/history/disk/reader.js';
import { snapshotOf, type Step } from '../../../reducers/history/changes.js';
import { nameSchema } from '../../../reducers/options/run-options.js';
import { parseOrThrow } from '../../../common/validation/check.js';
import { badInput, excerpt, messageOf } from '../../../common/errors.js';
import type { Source } from '../../bridge/publisher.js';
import { RecordingDirectory } from '../../history/recording-directory.js';
import { BASE, MAX_BYTES, MAX_STEPS, type About } from '../protocol.js';
import { Catalog } from './catalog.js';
import type { Subject } from './serve-page.js';

/** Polling works on every file system, which watching does not. */
const POLL_INTERVAL = 100;

type Condition = Pick<About, 'isLive' | 'problems'>;

export function directorySubject(given: string): Subject {
  const path = resolve(parseOrThrow(nameSchema, given, 'source'));
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found && path.endsWith('.jsonl')) throw badInput(`There is no recording at ${path}.`);
  const kind = found?.isFile() ? 'file' : 'directory';
  const directory = new RecordingDirectory(path);
  const catalog = new Catalog(directory);
  // Opens the path now, so that a wrong one throws to the caller and is not just shown on the page.
  const [first] = directory.recordings();
  if (kind === 'file' && first) directory.read(first, () => new RecordingReader(first).refresh());

  return {
    watch: (recording, tell) => (push) => {
      const report = (condition: Condition): void => tell({ kind, name: path, recording, ...condition });
      try {
        const id = kind === 'file' ? first?.id : recording || undefined;
        if (id !== undefined) return follow(read(directory, filesOf(directory, id)), report)(push);
        report({ isLive: false, problems: [] });
      } catch (thrown) {
        report({ isLive: false, problems: [messageOf(thrown)] });
      }
      return { snapshot: [], stop() {} };
    },
    answer(request) {
      if (request.verb !== 'list') throw badInput(`Cannot ${request.verb}: this is a recording, not a live engine.`);
      return { listing: catalog.list(request.text, request.limit) };
    },
  };
}

/** A page names a recording by its id, and so can reach no other file. */
function filesOf(directory: RecordingDirectory, id: string): RecordingFiles {
  const files = [...directory.recordings()].find((each) => each.id === id);
  if (!files) throw badInput(`There is no recording ${excerpt(id)} here. It may have been removed as too old.`);
  return files;
}

function read(directory: RecordingDirectory, files: RecordingFiles): RecordingReader {
  const reader = directory.read(files, () => new RecordingReader(files, { keepsSteps: true }).refresh());
  if (!reader) throw badInput(directory.problems.get(files.id)?.[0]?.message ?? `${files.names[0]} has been removed.`);
  return reader;
}

function follow(reader: RecordingReader, report: (condition: Condition) => void): Source<Step> {
  const { replay } = reader;
  const problems = (): string[] => reader.problems.map(({ message }) => message);

  return (push) => {
    const poll = (): void => {
      const { length } = replay.timeline;
      const known = reader.problems.length;
      try {
        reader.refresh();
      } catch (thrown) {
        stop();
        return report({ isLive: false, problems: [...problems(), messageOf(thrown)] });
      }
      for (const step of replay.timeline.entries(length + 1)) push(step);
      replay.forgetSteps();
      if (!reader.isLive) stop();
      if (!reader.isLive || reader.problems.length > known) report({ isLive: reader.isLive, problems: problems() });
    };
    const timer = reader.isLive ? setInterval(poll, POLL_INTERVAL) : undefined;
    const stop = (): void => clearInterval(timer);

    report({ isLive: reader.isLive, problems: problems() });
    return { snapshot: latestSteps(reader), stop };
  };
}

function latestSteps({ replay: { timeline }, header }: RecordingReader): Step[] {
  timeline.trim(MAX_STEPS, MAX_BYTES);
  const steps = timeline.entries();
  const at = steps[0]?.at ?? header?.startedAt ?? Date.now();
  const changes = snapshotOf(timeline.stateAt(timeline.first));
  return [{ step: timeline.first, at, action: { type: BASE }, changes }, ...steps];
}
