// After `npm install` of this package: npx tsx library.ts
import { mine, predict, train } from 'portent';

const baskets = [
  ['bread', 'butter'],
  ['bread', 'butter', 'jam'],
  ['bread', 'tea'],
];
const { rules } = await mine(baskets, { minCount: 2, minConfidence: 1 });
for (const { antecedent, consequent, support } of rules)
  console.log(
    `${antecedent.join(', ')} => ${consequent.join(', ')} in ${Math.round(100 * support)}% of the baskets`,
  );

const days = Array.from({ length: 60 }, (_, day) => ({
  rain: day % 10,
  rides: day % 10 > 6 ? 'few' : 'many',
}));
const { model, inputs } = await train(days, { label: 'rides' });
console.log(`Learned from ${inputs.table.rows} simulated days.`);
const { predictions } = await predict(model, [{ rain: 9 }]);
console.log(`${predictions[0].label}, because ${predictions[0].because[0]}`);
