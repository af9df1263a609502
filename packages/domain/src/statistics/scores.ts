export interface ClassScore {
  label: string;
  precision: number;
  recall: number;
  f1: number;
  /** How many rows truly have this class. */
  support: number;
}

export interface LabelScore {
  accuracy: number;
  /** The mean F1 of the classes that occur or are predicted. */
  macroF1: number;
  classes: ClassScore[];
  /** `confusion[actual][predicted]`, both in the order of `classes`. */
  confusion: number[][];
}
