/** A stream of numbers in [0, 1). */
export type Random = () => number;

function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** A counter passed through MurmurHash3's finalizer. Each `stream` of a seed is a sequence of its own. */
export function seededRandom(seed: number, stream: number = 0): Random {
  let counter = scramble(scramble(seed + 1) + stream);
  const key = scramble(counter + 1);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return scramble(scramble(counter) ^ key) / 2 ** 32;
  };
}

/** `size` of the numbers below `total`, ascending, every subset as likely as any other. */
export function sampleIndexes(total: number, size: number, random: Random): Int32Array {
  const chosen = new Int32Array(Math.min(size, total));
  for (let index = 0, taken = 0; taken < chosen.length; index++) {
    if (random() * (total - index) < chosen.length - taken) chosen[taken++] = index;
  }
  return chosen;
}
