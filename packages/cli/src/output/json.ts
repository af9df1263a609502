function keepInfinity(_: string, value: unknown): unknown {
  return value === Infinity || value === -Infinity ? String(value) : value;
}

/** An object with one key a line, and one element a line for its lists: so no result is ever one huge string. */
export function* jsonText(result: unknown): Generator<string> {
  let separator = '';
  yield '{';
  for (const [key, value] of Object.entries(result as object)) {
    if (value === undefined) continue;
    yield `${separator}\n  ${JSON.stringify(key)}: `;
    separator = ',';
    if (typeof value === 'object' && value !== null && Symbol.iterator in value)
      yield* listText(value as Iterable<unknown>);
    else yield JSON.stringify(value, keepInfinity);
  }
  yield '\n}\n';
}

function* listText(list: Iterable<unknown>): Generator<string> {
  let separator = '[';
  for (const element of list) {
    const plain = JSON.stringify(element);
    // Infinity comes out as null. Only then is the slower way with a replacer needed.
    yield `${separator}\n    ${plain.includes('null') ? JSON.stringify(element, keepInfinity) : plain}`;
    separator = ',';
  }
  yield separator === '[' ? '[]' : '\n  ]';
}
