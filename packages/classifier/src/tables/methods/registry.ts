import type { ClassifierMethod } from '../class-rule.ts';
import { bac } from './bac.ts';
import { cba } from './cba.ts';
import { dac } from './dac.ts';
import { l3 } from './l3.ts';
import type { ClassificationMethod } from './method.ts';
import { weighted } from './weighted.ts';

export const METHODS: Record<ClassifierMethod, ClassificationMethod> = { weighted, dac, bac, l3, cba };
