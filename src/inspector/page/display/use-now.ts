import { useEffect, useReducer } from 'react';
import { selectIsLive, usePage } from '../store.js';
import { MAX_PAUSE_MS } from '../trace/axis.js';

const TICK = 100;

/** The time that the page shows: that of the chosen step, or the clock while it follows something live. */
export function useNow(): { now: number; isPresent: boolean } {
  const trace = usePage((state) => state.trace);
  const { at } = trace.entry(usePage((state) => state.step));
  const isPresent = usePage((state) => state.isFollowing && selectIsLive(state));
  const now = isPresent ? Math.max(at, Date.now()) : at;
  const isMoving = isPresent && (!trace.isIdle || now - at < MAX_PAUSE_MS);
  const [, tick] = useReducer((count: number) => count + 1, 0);
  useEffect(() => {
    const timer = isMoving ? setInterval(tick, TICK) : undefined;
    return () => clearInterval(timer);
  }, [isMoving]);
  return { now, isPresent };
}
