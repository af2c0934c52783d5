import { selectRuns, type Run } from 'cmdux/core';
import { useState } from 'react';
import { useSelector } from 'react-redux';

const KEPT = 500;

export interface Moment {
  at: Date;
  runs: readonly Run[];
}

/** The latest states that this window has shown, oldest first. They are immutable and share what did not change. */
export function useMoments(): readonly Moment[] {
  const runs = useSelector(selectRuns);
  const [moments, setMoments] = useState<readonly Moment[]>(() => [{ at: new Date(), runs }]);
  if (moments.at(-1)!.runs !== runs) setMoments([...moments, { at: new Date(), runs }].slice(-KEPT));
  return moments;
}
