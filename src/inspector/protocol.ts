import type { RunStatus } from '../../reducers/runs/run.js';

/**
 * The transport's items are steps. The first of a snapshot is the base: its number is where history starts, and its
 * changes make the state there.
 */
export const BASE = 'HISTORY_START';

/** The most that a page is given of a recording, and the most that it adds before it starts afresh. */
export const MAX_STEPS = 200_000;
export const MAX_BYTES = 128 * 2 ** 20;

export type Verb = 'release' | 'discard' | 'cancel' | 'restart' | 'rerun';

/** What a page may ask, in a message `{ type: 'ask', number, request }`. */
export type Request =
  { verb: Verb; id: string } | { verb: 'open'; id: string } | { verb: 'list'; text: string; limit: number };

export interface Answer {
  error?: string;
  /** The run that `rerun` made. */
  id?: string;
  listing?: Listing;
}

export type Reply = { number: number; answer: Answer } | { about: About };

/** What the steps are of. It comes with each snapshot, and again when it changes. */
export interface About {
  kind: 'engine' | 'directory' | 'file';
  /** The engine's id, or the path. */
  name: string;
  /** Which recording of a directory is open. */
  recording?: string;
  isLive: boolean;
  problems: string[];
}

export interface Listing {
  recordings: Summary[];
  /** `searching` means that time ran out, and asking again goes further. */
  rest: 'none' | 'more' | 'searching';
  total: number;
}

export interface Summary {
  id: string;
  title: string;
  startedAt?: number;
  runs: number;
  status: RunStatus;
  isDamaged: boolean;
}
