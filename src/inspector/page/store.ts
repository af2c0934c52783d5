import { configureStore, createSelectorCreator, lruMemoize, type Store } from '@reduxjs/toolkit';
import { useDispatch, useSelector } from 'react-redux';
import type { CommandsState } from '../../core.js';
import type { About } from '../protocol.js';
import { clamp } from './display/clamp.js';
import { Trace } from './trace/trace.js';
import type { Status } from './trace/track.js';

const MAX_ZOOM = 4096;

interface Filter {
  query: string;
  /** Shows only the runs that have this status at the chosen step. */
  only?: Status;
}

/** What the server has said, besides the steps. */
interface News {
  about?: About;
  /** Why there is no connection. */
  offline?: string;
  /** Why the last button did nothing. */
  refusal?: string;
}

export interface PageState extends Filter, News {
  /** The engine's state at the chosen step, where the usual selectors find it. */
  commands: CommandsState;
  trace: Trace;
  /** The trace grows in place. This is how far it has got. */
  last: number;
  step: number;
  isFollowing: boolean;
  selected?: string;
  collapsed: ReadonlySet<string>;
  zoom: number;
  /** What the timeline should scroll to. Each request is a new object. */
  reveal?: { id: string };
}

export type PageAction =
  | { type: 'loaded'; trace: Trace; about: About }
  | { type: 'grew' }
  | { type: 'moved'; step: number; keepScroll?: boolean }
  | { type: 'followed'; isFollowing: boolean }
  | { type: 'selected'; id: string }
  | { type: 'folded'; id: string }
  | { type: 'zoomed'; by: number }
  | { type: 'filtered'; filter: Partial<Filter> }
  | { type: 'heard'; news: News };

export type PageStore = Store<PageState, PageAction>;

export const usePage = useSelector.withTypes<PageState>();
export const usePageDispatch = useDispatch.withTypes<PageStore['dispatch']>();
/** Keeps only the latest result: the default would keep one for each step that the slider has passed. */
export const memoised = createSelectorCreator({ memoize: lruMemoize, argsMemoize: lruMemoize }).withTypes<PageState>();

export function createPageStore(): PageStore {
  return configureStore<PageState, PageAction>({ reducer, devTools: false });
}

function reducer(state = opening(new Trace([])), action: PageAction): PageState {
  switch (action.type) {
    case 'loaded': {
      const { trace, about } = action;
      const isSame = state.about?.name === about.name && state.about.recording === about.recording;
      return catchUp({ ...(isSame ? state : opening(trace)), trace, about, offline: undefined });
    }
    case 'grew':
      return catchUp(state);
    case 'moved': {
      const moved = goTo(state, action.step);
      const subject = action.keepScroll ? undefined : state.trace.entry(moved.step).subject;
      return { ...moved, isFollowing: moved.step === moved.last, reveal: subject ? { id: subject.id } : state.reveal };
    }
    case 'followed':
      return catchUp({ ...state, isFollowing: action.isFollowing });
    case 'selected':
      return select(state, action.id);
    case 'folded': {
      const collapsed = new Set(state.collapsed);
      if (!collapsed.delete(action.id)) collapsed.add(action.id);
      return { ...state, collapsed };
    }
    case 'zoomed':
      return { ...state, zoom: clamp(state.zoom * action.by, 1, MAX_ZOOM) };
    case 'filtered':
      return select({ ...state, ...action.filter }, state.selected);
    case 'heard':
      return { ...state, ...action.news };
    default:
      return state;
  }
}

function opening(trace: Trace): PageState {
  const { latest: commands, length: last } = trace.timeline;
  return { commands, trace, last, step: last, isFollowing: true, query: '', collapsed: new Set(), zoom: 1 };
}

function catchUp(state: PageState): PageState {
  const { trace, selected, isFollowing, step } = state;
  const next = goTo(state, isFollowing ? trace.last : step);
  return selected && trace.tracks.has(selected) ? next : select(next, mostUrgentId(trace));
}

function goTo(state: PageState, wanted: number): PageState {
  const { first, last, timeline } = state.trace;
  const step = clamp(wanted, first, last);
  return { ...state, last, step, commands: timeline.stateAt(step) };
}

function select(state: PageState, id: string | undefined): PageState {
  return { ...state, selected: id, reveal: id === undefined ? undefined : { id }, refusal: undefined };
}

/** What someone who has just opened the page most likely came for. */
function mostUrgentId({ tracks }: Trace): string | undefined {
  const all = [...tracks.values()];
  const runs = all.filter(({ kind }) => kind === 'run');
  const held = all.find(({ record }) => record.status === 'held');
  const broken = runs.findLast(({ record }) => record.status === 'failed' || record.status === 'interrupted');
  return (held ?? broken ?? runs.at(-1) ?? all[0])?.id;
}

/** Whether more steps may come. */
export function selectIsLive({ about, offline }: PageState): boolean {
  return !!about?.isLive && !offline;
}
