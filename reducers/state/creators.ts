import { createAction, SHOULD_AUTOBATCH } from '@reduxjs/toolkit';

/** What the engine adds to the `meta` of every action of ours. */
export type Stamp = {
  /** Milliseconds since 1970. */
  at: number;
  /** The id of the engine. It is empty when an app called a lifecycle creator itself, as it may in a test. */
  cmdux?: string;
  /** The action's place in the engine's history. */
  step?: number;
};

/** The `meta` of an action that comes so often that the toolkit should tell subscribers of several at once. */
export const BATCHED: object = { [SHOULD_AUTOBATCH]: true };

/** A toolkit action creator for something that an app asks of the engine. */
export interface RequestCreator<Action extends { type: string }, Args extends unknown[]> {
  (...args: Args): Action;
  readonly type: Action['type'];
  readonly match: (action: unknown) => action is Action;
}

type StampedAction<Type, Payload, Meta> = { type: Type; payload: Payload; meta: Meta & Stamp };

/** A toolkit action creator whose type is not reserved for cmdux. */
export interface MarkedCreator<Type extends string, Payload, Args extends unknown[], Meta = object> {
  (...args: Args): StampedAction<Type, Payload, Meta>;
  readonly type: Type;
  /** False for an app's own action of the same type. */
  readonly match: (action: unknown) => action is StampedAction<Type, Payload, Meta>;
}

/** As `createAction`. An app may use the same type for an action of its own, so ours are marked by `meta.cmdux`. */
export function createMarkedAction<Type extends string, Payload, Args extends unknown[], Meta = object>(
  type: Type,
  prepare: (...args: Args) => { payload: Payload; meta?: Meta },
): MarkedCreator<Type, Payload, Args, Meta> {
  const creator = createAction(type, (...args: Args) => {
    const { payload, meta } = prepare(...args);
    return { payload, meta: { at: 0, cmdux: '', ...meta } };
  });
  const hasType = creator.match;
  const match = (action: unknown): boolean => hasType(action) && engineOf(action) !== undefined;
  return Object.assign(creator, { match }) as unknown as MarkedCreator<Type, Payload, Args, Meta>;
}

/** The `meta.cmdux` of any action. */
export function engineOf(action: object): string | undefined {
  const engine = (action as { meta?: Partial<Stamp> | null }).meta?.cmdux;
  return typeof engine === 'string' ? engine : undefined;
}
