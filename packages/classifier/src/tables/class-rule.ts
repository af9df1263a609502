export type ClassifierMethod = 'weighted' | 'dac' | 'bac' | 'l3' | 'cba';

export interface ClassRule {
  antecedent: string[];
  consequent: string[];
  /** The antecedent as people say it: "Sex is male and Age from 18 to 35". */
  words: string;
  /** The consequent, and what a weighted rule does to its odds: "Survived=0 ×3.2". */
  effect: string;
  count: number;
  support: number;
  confidence: number;
  chi2: number;
  /** L3's level, or the number of BAC's model. Otherwise 1. */
  group: number;
  /** What a weighted rule adds to each class's log-odds. */
  weights: number[];
  /** What a rule of DAC votes with, from its samples. The measures above are those of all the training rows. */
  vote: number | null;
}

export function wordRule({ antecedent, consequent }: Pick<ClassRule, 'antecedent' | 'consequent'>): string {
  return `${antecedent.join(', ')} => ${consequent.join(', ')}`;
}
