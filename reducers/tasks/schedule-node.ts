import { freeze } from 'immer';
import type { FailurePolicy } from './definition.js';
import type { PlannedTask } from './plan.js';

export type GroupOutcome = 'succeeded' | 'cancelled' | 'failed';

/**
 * The scheduler's view of one task, kept while its list runs. The middleware follows `phase` and `stop`: it starts what
 * becomes `active`, finishes a group that becomes `drained`, and aborts what gets `stop`.
 */
export interface ScheduleNode {
  readonly id: string;
  readonly links: Links;
  /** `open` and `drained` are a group's, and `ready` a service's. */
  phase: 'waiting' | 'active' | 'open' | 'drained' | 'ready' | 'ended';
  stop: boolean;
  /** How many tasks it still waits for. */
  waitingFor: number;
  /** Set when it must be dropped, and not started, once its turn comes. */
  dropAs: { status: 'blocked' | 'cancelled'; reason: string } | null;
  /** For a service: how many tasks still need it to run. */
  users: number;
  /** For a list: how many services keep it running. For a service: 1 while it is one of those. */
  keeping: number;
  /** For a service that has been ready: it is down until it is ready again. */
  isRestarting: boolean;
  /** The service that was restarting when this task's turn came. */
  awaitedService: string | null;
  /**
   * For a group: `pending` counts the members that have neither ended nor become ready, `active` those of them that
   * hold a slot, and `services` the services that are still up.
   */
  pending: number;
  active: number;
  services: number;
  halted: Exclude<FailurePolicy, 'continue'> | null;
  outcome: GroupOutcome;
  /** The members that wait only for a slot, as a linked list: an array would be copied at every step. */
  first: string | null;
  last: string | null;
  next: string | null;
}

/** What never changes about a node. */
interface Links extends Pick<PlannedTask, 'title' | 'kind' | 'disabled'> {
  index: number;
  limit: number | null;
  onFailure: FailurePolicy;
  always: boolean;
  allowFailure: boolean;
  parent: string | null;
  members: string[];
  /** The tasks that need this one to succeed. */
  dependants: string[];
  /** The tasks that wait for this one to end, however it ends. */
  followers: string[];
  /** The services that it needs, which stay up until it ends. */
  uses: string[];
  /** Of a group: its member services that no task needs. They stay up until its other members have ended. */
  unneededServices: string[];
  /** Of a service: the group that does not end before the service has stopped. */
  scope: string | null;
  /** Of a list: its services with `keep`, and the clean-up that waits until none of them keeps it running. */
  kept?: { services: string[]; cleanUp: string[] };
}

const LISTS = ['members', 'dependants', 'followers', 'uses', 'unneededServices'] as const;
const NONE = freeze<string[]>([]);

function taskId(listId: string, index: number): string {
  return index === 0 ? listId : `${listId}.${index}`;
}

/** Copies field by field, because spreading a frozen object takes fifteen times as long. */
export function copyNode(node: ScheduleNode): ScheduleNode {
  return {
    id: node.id,
    links: node.links,
    phase: node.phase,
    stop: node.stop,
    waitingFor: node.waitingFor,
    dropAs: node.dropAs,
    users: node.users,
    keeping: node.keeping,
    isRestarting: node.isRestarting,
    awaitedService: node.awaitedService,
    pending: node.pending,
    active: node.active,
    services: node.services,
    halted: node.halted,
    outcome: node.outcome,
    first: node.first,
    last: node.last,
    next: node.next,
  };
}

export function createNodes(listId: string, plan: readonly PlannedTask[]): ScheduleNode[] {
  const nodes = plan.map(
    ({ title, kind, parent, needs, after, limit, onFailure, always, allowFailure }, index): ScheduleNode => {
      return {
        id: taskId(listId, index),
        links: {
          index,
          title,
          kind,
          parent: parent < 0 ? null : taskId(listId, parent),
          limit: limit ?? null,
          onFailure: onFailure ?? 'cancel',
          always: always ?? false,
          allowFailure: allowFailure ?? false,
          members: [],
          dependants: [],
          followers: [],
          uses: [],
          unneededServices: [],
          scope: null,
        },
        phase: 'waiting',
        stop: false,
        waitingFor: needs.length + after.length,
        dropAs: null,
        users: 0,
        keeping: 0,
        isRestarting: false,
        awaitedService: null,
        pending: 0,
        active: 0,
        services: 0,
        halted: null,
        outcome: 'succeeded',
        first: null,
        last: null,
        next: null,
      };
    },
  );

  const isWithin = (index: number, group: number): boolean =>
    index > 0 && (plan[index]!.parent === group || isWithin(plan[index]!.parent, group));
  nodes.forEach(({ id, links }, index) => {
    const { parent, needs, after, always, disabled } = plan[index]!;
    if (disabled) links.disabled = true;
    nodes[parent]?.links.members.push(id);
    for (const earlier of after) nodes[earlier]!.links.followers.push(id);
    for (const need of needs) {
      const needed = nodes[need]!;
      needed.links[always ? 'followers' : 'dependants'].push(id);
      if (needed.links.kind !== 'service') continue;
      needed.users++;
      links.uses.push(needed.id);
      // A task outside the service's group may have to wait for that group to end. So the service is tied to the list.
      if (links.kind === 'service' || !isWithin(index, plan[need]!.parent)) needed.links.scope = listId;
    }
  });
  nodes.forEach((node, index) => {
    node.pending = node.links.members.length;
    if (node.links.kind !== 'service') return;
    const owner = nodes[plan[index]!.keep ? 0 : plan[index]!.parent]!;
    node.links.scope ??= owner.id;
    if (node.users > 0) return;
    node.users = 1;
    owner.links.unneededServices.push(node.id);
  });
  linkKept(nodes, plan);
  for (const { links } of nodes) shareEmptyArrays(links);
  return nodes;
}

/** Being kept counts as one more user of the service, and all keeping as one more pending member of the list. */
function linkKept(nodes: ScheduleNode[], plan: readonly PlannedTask[]): void {
  const services = nodes.filter((_, index) => plan[index]!.keep);
  if (services.length === 0) return;
  const cleanUp = nodes.filter((_, index) => plan[index]!.afterKept);
  for (const service of services) {
    service.keeping = 1;
    service.users++;
  }
  for (const node of cleanUp) node.waitingFor++;
  const list = nodes[0]!;
  list.keeping = services.length;
  list.pending++;
  list.links.kept = { services: services.map(({ id }) => id), cleanUp: cleanUp.map(({ id }) => id) };
}

/** Most of these arrays are empty, and sharing one keeps a long list small and quick to freeze. */
function shareEmptyArrays(links: Links): void {
  for (const name of LISTS) if (links[name].length === 0) links[name] = NONE;
}
