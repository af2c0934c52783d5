interface Place<Item> {
  item: Item;
  name: string;
  ahead?: Place<Item>;
  behind?: Place<Item>;
}

/** Queues by name. Each is a linked list, so that an item can leave from anywhere, and an empty one takes no memory. */
export class NamedQueues<Item> {
  readonly #places = new Map<Item, Place<Item>>();
  readonly #lastByName = new Map<string, Place<Item>>();

  join(name: string, item: Item): void {
    const ahead = this.#lastByName.get(name);
    const place = { item, name, ahead };
    if (ahead) ahead.behind = place;
    this.#lastByName.set(name, place);
    this.#places.set(item, place);
  }

  /** False for the first item of a queue, and for one that is in no queue. */
  isWaiting(item: Item): boolean {
    return this.#places.get(item)?.ahead !== undefined;
  }

  /** Returns the item that has become first, if one has. */
  leave(item: Item): Item | undefined {
    const place = this.#places.get(item);
    if (!place) return undefined;
    this.#places.delete(item);
    const { name, ahead, behind } = place;
    if (ahead) ahead.behind = behind;
    if (behind) behind.ahead = ahead;
    else if (ahead) this.#lastByName.set(name, ahead);
    else this.#lastByName.delete(name);
    return ahead ? undefined : behind?.item;
  }
}
