/** Remembers what was made of one source, the latest, for as long as that source lives. */
export class Latest<Value> {
  #kept = new WeakMap<object, Value>();

  async of(source: object, make: () => Promise<Value>): Promise<Value> {
    const value = this.#kept.get(source) ?? (await make());
    this.#kept = new WeakMap([[source, value]]);
    return value;
  }
}
