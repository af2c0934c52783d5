import type { Run } from '../runs/run.js';
import { createMarkedAction } from '../state/creators.js';
import type { Policies, Policy } from './policy.js';
import { selectPolicy } from './selectors.js';

export type SetPolicyAction = ReturnType<typeof setPolicy>;

/**
 * Replaces the policy for every later request. An invalid one throws `BAD_INPUT`, and changes nothing.
 *
 * @example
 * store.dispatch(setPolicy({ allow: ['git status'], otherwise: 'ask' }));
 */
export const setPolicy = createMarkedAction('SET_POLICY', (payload: Policies) => ({ payload }));

/**
 * The `setPolicy` after which exactly this run's command line is no longer asked about. It does not release the run.
 *
 * @example
 * store.dispatch(alwaysAllow(store.getState(), run));
 */
export function alwaysAllow(root: object, { command }: Pick<Run, 'command'>): SetPolicyAction {
  const current = selectPolicy(root) ?? {};
  const approve = (policy: Policy): Policy => ({ ...policy, approved: [...new Set(policy.approved).add(command)] });
  return setPolicy('length' in current ? current.map(approve) : approve(current));
}
