import type { ClassifierMethod } from '../class-rule.ts';

const FIRST_DECIDES = 'The first rule that holds decides.';

/** How the rules of a method come to an answer, in one sentence. */
export function wordMethod(method: ClassifierMethod, classes: number): string {
  const rival = classes > 2 ? ', against the average other class' : '';
  return {
    weighted: `Each rule that holds multiplies the odds of its class${rival}.`,
    dac: 'All the rules that hold vote for their classes.',
    bac: 'Each model votes with its first rule that holds.',
    l3: FIRST_DECIDES,
    cba: FIRST_DECIDES,
  }[method];
}
