import { editItems, getItem, type Table } from '../state/table.js';
import { copyNode, type ScheduleNode, type GroupOutcome } from './schedule-node.js';
import type { FinalTaskStatus, TaskStatus } from './task.js';

export type ScheduleEvent =
  | { type: 'begin' | 'open' | 'ready' | 'restart'; id: string }
  | { type: 'end'; id: string; status: FinalTaskStatus }
  | { type: 'cancel'; id: string; force: boolean };

/** A task that the scheduler starts, or drops without starting. */
export interface Decision {
  id: string;
  status: TaskStatus;
  reason?: string;
}

type Ending = Omit<Decision, 'id'> & { status: FinalTaskStatus };
type Halt = { level: 'finish' | 'cancel' | 'force'; reason: string };

const CANCELLED = 'The list was cancelled.';

/**
 * Decides all that follows from one event. It is pure, and costs by what changes, not by the size of the list.
 *
 * The phases of a node, and what moves it on:
 *
 *   waiting ──a slot is free──▶ active ─────────────────────end─────────────────────▶ ended
 *      │                          ├──ready──▶ ready (a service) ─────────end────────▶ ended
 *      │                          └──open───▶ open (a group) ──▶ drained ──end──────▶ ended
 *      └──a need failed, or the list was cancelled──────────────────────────────────▶ ended
 */
export function schedule(
  nodes: Table<ScheduleNode>,
  event: ScheduleEvent,
): { nodes: Table<ScheduleNode>; decisions: Decision[] } {
  const scheduler = new Scheduler(nodes);
  scheduler.handle(event);
  return scheduler.result();
}

/** Works on copies of the nodes that it touches. Consequences are queued, so a chain of any length needs no stack. */
class Scheduler {
  readonly #nodes: Table<ScheduleNode>;
  readonly #touched = new Map<string, ScheduleNode>();
  readonly #decisions: Decision[] = [];
  readonly #deferred: (() => void)[] = [];
  readonly #groupsToFill = new Set<ScheduleNode>();

  constructor(nodes: Table<ScheduleNode>) {
    this.#nodes = nodes;
  }

  handle(event: ScheduleEvent): void {
    const phase = getItem(this.#nodes, event.id)?.phase;
    if (phase === undefined || phase === 'ended') return;
    const node = this.#edit(event.id);
    if (event.type === 'begin') this.#start(node);
    else if (event.type === 'open' && phase === 'active') this.#open(node);
    else if (event.type === 'ready' && phase === 'active') this.#markReady(node);
    else if (event.type === 'restart' && phase === 'ready') node.isRestarting = true;
    else if (event.type === 'ready' && phase === 'ready') this.#endRestart(node);
    else if (event.type === 'end' && phase !== 'waiting' && phase !== 'open') this.#end(node, { status: event.status });
    else if (event.type === 'cancel') this.#cancel(node, event.force);

    // Slots are filled last, so that no task starts which this event is about to drop.
    while (this.#deferred.length > 0 || this.#groupsToFill.size > 0) {
      for (const consequence of this.#deferred) consequence();
      this.#deferred.length = 0;
      const groups = [...this.#groupsToFill];
      this.#groupsToFill.clear();
      for (const group of groups) this.#fillSlots(group);
    }
  }

  result(): { nodes: Table<ScheduleNode>; decisions: Decision[] } {
    return { nodes: editItems(this.#nodes, this.#touched.values()), decisions: this.#decisions };
  }

  #edit(id: string): ScheduleNode {
    let node = this.#touched.get(id);
    if (!node) this.#touched.set(id, (node = copyNode(getItem(this.#nodes, id)!)));
    return node;
  }

  #read(id: string): ScheduleNode {
    return this.#touched.get(id) ?? getItem(this.#nodes, id)!;
  }

  #parent({ links }: ScheduleNode): ScheduleNode | undefined {
    return links.parent === null ? undefined : this.#edit(links.parent);
  }

  #start(node: ScheduleNode): void {
    node.phase = 'active';
    this.#decisions.push({ id: node.id, status: 'running' });
  }

  #open(group: ScheduleNode): void {
    group.phase = 'open';
    for (const id of group.links.members) if (this.#read(id).waitingFor === 0) this.#enqueue(this.#edit(id), group);
    // This comes second, because dropping a member queues its followers, and none may be queued twice.
    if (group.halted) this.#haltMembers(group, { level: group.halted, reason: 'Another task did not succeed.' });
    this.#groupsToFill.add(group);
  }

  /** One of the tasks that this one waits for has ended or become ready. */
  #resolveWait(id: string): void {
    const node = this.#edit(id);
    const group = this.#parent(node)!;
    if (--node.waitingFor === 0 && group.phase === 'open') this.#enqueue(node, group);
  }

  /** The task waits for nothing more. It joins its group's queue for a slot, unless it is to be dropped. */
  #enqueue(node: ScheduleNode, group: ScheduleNode): void {
    if (node.phase !== 'waiting') return;
    if (node.dropAs) return void this.#deferred.push(() => this.#drop(node, node.dropAs!));
    if (group.last === null) group.first = node.id;
    else this.#edit(group.last).next = node.id;
    group.last = node.id;
    this.#groupsToFill.add(group);
  }

  /** Fills a group's free slots, and notices when it has nothing left to do. */
  #fillSlots(group: ScheduleNode): void {
    if (group.phase !== 'open') return;
    while (group.first !== null && group.active < (group.links.limit ?? Infinity)) {
      const node = this.#edit(group.first);
      group.first = node.next;
      if (group.first === null) group.last = null;
      if (node.phase !== 'waiting') continue;
      if (node.dropAs) {
        this.#drop(node, node.dropAs);
      } else if (!this.#awaitRestart(node)) {
        group.active++;
        this.#start(node);
      }
    }
    if (group.pending > 0) return;
    for (const id of group.links.unneededServices) this.#releaseService(this.#edit(id));
    if (group.services === 0) group.phase = 'drained';
  }

  #markReady(service: ScheduleNode): void {
    this.#unblockOthers(service, null);
    service.phase = 'ready';
    service.stop ||= service.users <= 0;
    this.#edit(service.links.scope!).services++;
  }

  /** Makes a task whose turn has come wait again, if a service that it needs is restarting. Says whether it did. */
  #awaitRestart(node: ScheduleNode): boolean {
    node.awaitedService = node.links.uses.find((id) => this.#read(id).isRestarting) ?? null;
    if (node.awaitedService === null) return false;
    node.waitingFor++;
    node.next = null;
    return true;
  }

  #endRestart(service: ScheduleNode): void {
    if (!service.isRestarting) return;
    service.isRestarting = false;
    for (const id of [...service.links.dependants, ...service.links.followers]) {
      if (this.#read(id).awaitedService !== service.id) continue;
      this.#edit(id).awaitedService = null;
      this.#resolveWait(id);
    }
  }

  /** The service no longer keeps its list running. From here on it is a service like any other. */
  #stopKeeping(service: ScheduleNode): void {
    if (!service.keeping) return;
    service.keeping = 0;
    this.#releaseService(service);
    const list = this.#edit(service.links.scope!);
    if (--list.keeping > 0) return;
    for (const id of list.links.kept!.cleanUp) this.#resolveWait(id);
    list.pending--;
    this.#groupsToFill.add(list);
  }

  #releaseService(service: ScheduleNode): void {
    if (--service.users <= 0 && service.phase === 'ready') service.stop = true;
  }

  /** A task has ended or become ready. This frees its slot, and tells the tasks that wait for it how it went. */
  #unblockOthers(node: ScheduleNode, dropAs: ScheduleNode['dropAs']): void {
    for (const id of node.links.dependants) this.#edit(id).dropAs ??= dropAs;
    for (const id of node.links.dependants) this.#resolveWait(id);
    for (const id of node.links.followers) this.#resolveWait(id);
    const group = this.#parent(node);
    if (!group) return;
    if (node.phase !== 'waiting') group.active--;
    group.pending--;
    this.#groupsToFill.add(group);
  }

  #drop(node: ScheduleNode, dropAs: Ending): void {
    if (node.phase !== 'waiting') return;
    this.#decisions.push({ id: node.id, ...dropAs });
    this.#end(node, dropAs);
  }

  #end(node: ScheduleNode, { status, reason }: Ending): void {
    const { title, members, dependants, uses, scope, allowFailure, disabled } = node.links;
    const outcome = status === 'failed' && allowFailure ? 'succeeded' : outcomeOf(status);
    // Renderers do not show a disabled task, so its dependants get its reason in place of its title.
    const why = disabled && reason ? reason : `${title} ${status === 'failed' ? 'failed' : `was ${status}`}.`;
    const dropAs = outcome === 'succeeded' ? null : { status: 'blocked' as const, reason: why };
    const { phase } = node;
    const group = phase === 'ready' ? this.#edit(scope!) : this.#parent(node);
    if (phase !== 'ready') this.#unblockOthers(node, dropAs);
    node.phase = 'ended';

    if (phase === 'ready') {
      group!.services--;
      this.#groupsToFill.add(group!);
      if (dropAs) for (const id of dependants) this.#stopDependant(this.#edit(id), dropAs);
      this.#endRestart(node);
    }
    if (node.links.kind === 'service') this.#stopKeeping(node);
    for (const id of uses) this.#releaseService(this.#edit(id));
    if (phase !== 'drained') {
      const inherited: Ending =
        status === 'failed' ? { status: 'cancelled', reason: why } : { status, ...(reason && { reason }) };
      for (const id of members) this.#drop(this.#edit(id), inherited);
    }
    if (outcome !== 'succeeded' && group?.phase === 'open') this.#propagateFailure(node, group, outcome, why);
  }

  /** Stops a task because a service that it needs has died. */
  #stopDependant(node: ScheduleNode, dropAs: NonNullable<ScheduleNode['dropAs']>): void {
    if (node.phase === 'waiting') node.dropAs ??= dropAs;
    else this.#halt(node, { level: 'cancel', reason: dropAs.reason });
  }

  /**
   * Applies `onFailure` at once in each enclosing group that must now fail. The member that the failure came from is
   * not halted.
   */
  #propagateFailure(from: ScheduleNode, group: ScheduleNode, outcome: GroupOutcome, reason: string): void {
    if (group.outcome !== 'failed') group.outcome = outcome;
    let branch = from;
    for (let each: ScheduleNode | undefined = group; each; each = this.#parent(each)) {
      const { onFailure, allowFailure } = each.links;
      // If this group is halted already, the groups above it have been dealt with.
      if (onFailure === 'continue' || each.halted) return;
      each.halted = onFailure;
      const halted = each;
      const spared = branch;
      this.#deferred.push(() => this.#haltMembers(halted, { level: onFailure, reason }, spared));
      if (allowFailure) return;
      branch = each;
    }
  }

  #cancel(node: ScheduleNode, force: boolean): void {
    // A waiting task is only marked, and is dropped when its turn comes. If it were dropped now, the task after it
    // would start while the task before it is still running.
    if (node.phase === 'waiting') node.dropAs ??= { status: 'cancelled', reason: 'It was cancelled.' };
    else if (node.phase === 'ready') node.stop = true;
    else this.#halt(node, { level: force ? 'force' : 'cancel', reason: CANCELLED });
  }

  /** A service that is ready is left up, since clean-up may need it. It stops when its users have ended. */
  #halt(node: ScheduleNode, halt: Halt): void {
    if (node.phase === 'waiting') return this.#drop(node, node.dropAs ?? { status: 'cancelled', reason: halt.reason });
    if (node.phase === 'ended') return;
    if (node.phase === 'ready') return this.#stopKeeping(node);
    if (halt.level !== 'finish') node.stop = true;
    node.halted = node.stop ? 'cancel' : (node.halted ?? 'finish');
    if (node.phase === 'open') this.#haltMembers(node, halt);
  }

  #haltMembers(group: ScheduleNode, halt: Halt, spared?: ScheduleNode): void {
    // Its services will end well, but a list that would have run on has been cut short.
    if (group.keeping > 0 && group.outcome === 'succeeded') group.outcome = 'cancelled';
    for (const id of group.links.kept?.services ?? []) this.#stopKeeping(this.#edit(id));
    for (const id of group.links.members) {
      const member = this.#edit(id);
      if (member !== spared && (halt.level === 'force' || !member.links.always)) this.#halt(member, halt);
    }
  }
}

function outcomeOf(status: FinalTaskStatus): GroupOutcome {
  if (status === 'succeeded' || status === 'skipped' || status === 'disabled') return 'succeeded';
  return status === 'failed' ? 'failed' : 'cancelled';
}
