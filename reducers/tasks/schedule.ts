import { editItems, getItem, type Table } from '../state/table.js';
import { copyNode, type ScheduleNode, type Verdict } from './schedule-node.js';
import type { FinalTaskStatus, TaskStatus } from './task.js';

export type ScheduleEvent =
  | { type: 'begin' | 'open' | 'ready'; id: string }
  | { type: 'end'; id: string; status: FinalTaskStatus }
  | { type: 'cancel'; id: string; force: boolean };

/** A task that the scheduler starts, or drops without starting. */
export interface Decision {
  id: string;
  status: TaskStatus;
  reason?: string;
}

type Fate = Omit<Decision, 'id'> & { status: FinalTaskStatus };
type Halt = { level: 'finish' | 'cancel' | 'force'; reason: string };

const CANCELLED = 'The list was cancelled.';

/** Decides all that follows from one event. It is pure, and costs by what changes, not by the size of the list. */
export function schedule(
  nodes: Table<ScheduleNode>,
  event: ScheduleEvent,
): { nodes: Table<ScheduleNode>; decisions: Decision[] } {
  const step = new Step(nodes);
  step.take(event);
  return step.result();
}

/** Works on copies of the nodes that it touches. Consequences are queued, so a chain of any length needs no stack. */
class Step {
  readonly #nodes: Table<ScheduleNode>;
  readonly #touched = new Map<string, ScheduleNode>();
  readonly #decisions: Decision[] = [];
  readonly #later: (() => void)[] = [];
  readonly #unsettled = new Set<ScheduleNode>();

  constructor(nodes: Table<ScheduleNode>) {
    this.#nodes = nodes;
  }

  take(event: ScheduleEvent): void {
    const phase = getItem(this.#nodes, event.id)?.phase;
    if (phase === undefined || phase === 'ended') return;
    const node = this.#node(event.id);
    if (event.type === 'begin') this.#start(node);
    else if (event.type === 'open' && phase === 'active') this.#open(node);
    else if (event.type === 'ready' && phase === 'active') this.#ready(node);
    else if (event.type === 'end' && phase !== 'waiting' && phase !== 'open') this.#end(node, { status: event.status });
    else if (event.type === 'cancel') this.#cancel(node, event.force);

    // Starts come last, when every drop that the event causes is known.
    while (this.#later.length > 0 || this.#unsettled.size > 0) {
      for (const consequence of this.#later) consequence();
      this.#later.length = 0;
      const groups = [...this.#unsettled];
      this.#unsettled.clear();
      for (const group of groups) this.#advance(group);
    }
  }

  result(): { nodes: Table<ScheduleNode>; decisions: Decision[] } {
    return { nodes: editItems(this.#nodes, this.#touched.values()), decisions: this.#decisions };
  }

  #node(id: string): ScheduleNode {
    let node = this.#touched.get(id);
    if (!node) this.#touched.set(id, (node = copyNode(getItem(this.#nodes, id)!)));
    return node;
  }

  #peek(id: string): ScheduleNode {
    return this.#touched.get(id) ?? getItem(this.#nodes, id)!;
  }

  #parent({ links }: ScheduleNode): ScheduleNode | undefined {
    return links.parent === null ? undefined : this.#node(links.parent);
  }

  #start(node: ScheduleNode): void {
    node.phase = 'active';
    this.#decisions.push({ id: node.id, status: 'running' });
  }

  #open(group: ScheduleNode): void {
    group.phase = 'open';
    for (const id of group.links.members) if (this.#peek(id).unmet === 0) this.#line(this.#node(id), group);
    // Second, because a drop puts its followers in line, and none may join it twice.
    if (group.halted) this.#haltMembers(group, { level: group.halted, reason: 'Another task did not succeed.' });
    this.#unsettled.add(group);
  }

  /** One of the tasks that this one waits for is out of the way. */
  #meet(id: string): void {
    const node = this.#node(id);
    const group = this.#parent(node)!;
    if (--node.unmet === 0 && group.phase === 'open') this.#line(node, group);
  }

  /** Its turn has come: it joins the line for a slot, unless it is to be dropped. */
  #line(node: ScheduleNode, group: ScheduleNode): void {
    if (node.phase !== 'waiting') return;
    if (node.fate) return void this.#later.push(() => this.#drop(node, node.fate!));
    if (group.last === null) group.first = node.id;
    else this.#node(group.last).next = node.id;
    group.last = node.id;
    this.#unsettled.add(group);
  }

  /** Fills a group's free slots, and notices when it has nothing left to do. */
  #advance(group: ScheduleNode): void {
    if (group.phase !== 'open') return;
    while (group.first !== null && group.active < (group.links.limit ?? Infinity)) {
      const node = this.#node(group.first);
      group.first = node.next;
      if (group.first === null) group.last = null;
      if (node.phase !== 'waiting') continue;
      if (node.fate) {
        this.#drop(node, node.fate);
      } else {
        group.active++;
        this.#start(node);
      }
    }
    if (group.pending > 0) return;
    for (const id of group.links.hosts) this.#release(this.#node(id));
    if (group.services === 0) group.phase = 'drained';
  }

  #ready(service: ScheduleNode): void {
    this.#pass(service, null);
    service.phase = 'ready';
    service.stop ||= service.users <= 0;
    this.#node(service.links.scope!).services++;
  }

  #release(service: ScheduleNode): void {
    if (--service.users <= 0 && service.phase === 'ready') service.stop = true;
  }

  /** A task is out of the way: its slot is free, and what waits for it hears how it went. */
  #pass(node: ScheduleNode, fate: ScheduleNode['fate']): void {
    for (const id of node.links.dependants) this.#node(id).fate ??= fate;
    for (const id of node.links.dependants) this.#meet(id);
    for (const id of node.links.followers) this.#meet(id);
    const group = this.#parent(node);
    if (!group) return;
    if (node.phase !== 'waiting') group.active--;
    group.pending--;
    this.#unsettled.add(group);
  }

  #drop(node: ScheduleNode, fate: Fate): void {
    if (node.phase !== 'waiting') return;
    this.#decisions.push({ id: node.id, ...fate });
    this.#end(node, fate);
  }

  #end(node: ScheduleNode, { status, reason }: Fate): void {
    const { title, members, dependants, uses, scope, allowFailure, disabled } = node.links;
    const verdict = status === 'failed' && allowFailure ? 'succeeded' : verdictOf(status);
    // A disabled task is not shown, so it passes on its own reason.
    const why = disabled && reason ? reason : `${title} ${status === 'failed' ? 'failed' : `was ${status}`}.`;
    const fate = verdict === 'succeeded' ? null : { status: 'blocked' as const, reason: why };
    const { phase } = node;
    const group = phase === 'ready' ? this.#node(scope!) : this.#parent(node);
    if (phase !== 'ready') this.#pass(node, fate);
    node.phase = 'ended';

    if (phase === 'ready') {
      group!.services--;
      this.#unsettled.add(group!);
      if (fate) for (const id of dependants) this.#cutOff(this.#node(id), fate);
    }
    for (const id of uses) this.#release(this.#node(id));
    if (phase !== 'drained') {
      const inherited: Fate =
        status === 'failed' ? { status: 'cancelled', reason: why } : { status, ...(reason && { reason }) };
      for (const id of members) this.#drop(this.#node(id), inherited);
    }
    if (verdict !== 'succeeded' && group?.phase === 'open') this.#spread(node, group, verdict, why);
  }

  /** A service died under this task. */
  #cutOff(node: ScheduleNode, fate: NonNullable<ScheduleNode['fate']>): void {
    if (node.phase === 'waiting') node.fate ??= fate;
    else this.#halt(node, { level: 'cancel', reason: fate.reason });
  }

  /** Applies `onFailure` at once in every group that is now bound to fail, sparing the branch that it came from. */
  #spread(from: ScheduleNode, group: ScheduleNode, verdict: Verdict, reason: string): void {
    if (group.verdict !== 'failed') group.verdict = verdict;
    let branch = from;
    for (let each: ScheduleNode | undefined = group; each; [branch, each] = [each, this.#parent(each)]) {
      const { onFailure, allowFailure } = each.links;
      // A group that is halted already has told those above it, or was told by them.
      if (onFailure === 'continue' || each.halted) return;
      each.halted = onFailure;
      const halted = each;
      const spared = branch;
      this.#later.push(() => this.#haltMembers(halted, { level: onFailure, reason }, spared));
      if (allowFailure) return;
    }
  }

  #cancel(node: ScheduleNode, force: boolean): void {
    // Dropping it now would let the task after it overtake the one before it.
    if (node.phase === 'waiting') node.fate ??= { status: 'cancelled', reason: 'It was cancelled.' };
    else if (node.phase === 'ready') node.stop = true;
    else this.#halt(node, { level: force ? 'force' : 'cancel', reason: CANCELLED });
  }

  /** A service that is ready is left up, since clean-up may need it. It stops when its users have ended. */
  #halt(node: ScheduleNode, halt: Halt): void {
    if (node.phase === 'waiting') return this.#drop(node, node.fate ?? { status: 'cancelled', reason: halt.reason });
    if (node.phase === 'ended' || node.phase === 'ready') return;
    if (halt.level !== 'finish') node.stop = true;
    node.halted = node.stop ? 'cancel' : (node.halted ?? 'finish');
    if (node.phase === 'open') this.#haltMembers(node, halt);
  }

  #haltMembers(group: ScheduleNode, halt: Halt, spared?: ScheduleNode): void {
    for (const id of group.links.members) {
      const member = this.#node(id);
      if (member !== spared && (halt.level === 'force' || !member.links.always)) this.#halt(member, halt);
    }
  }
}

function verdictOf(status: FinalTaskStatus): Verdict {
  if (status === 'succeeded' || status === 'skipped' || status === 'disabled') return 'succeeded';
  return status === 'failed' ? 'failed' : 'cancelled';
}
