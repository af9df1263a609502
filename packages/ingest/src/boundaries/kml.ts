// KML 2.2, whose coordinates are always degrees.
import { field } from '../files/json.ts';
import { type Feature, type Layer, PointBudget, type Ring } from './layer.ts';

/** The elements of this name at any depth, in the order of the document among those of one parent. */
function descendants(node: unknown, name: string): unknown[] {
  if (typeof node !== 'object' || node === null) return [];
  return Object.entries(node as Record<string, unknown>).flatMap(([key, value]) =>
    key === name ? [value].flat() : descendants(value, name),
  );
}

function textOf(node: unknown): string {
  const text = field(node, '#text') ?? node;
  return typeof text === 'string' ? text : '';
}

function ringOf(coordinates: unknown, budget: PointBudget): Ring {
  const ring: Ring = [];
  for (const [tuple] of textOf(coordinates).replace(/ ?, ?/g, ',').matchAll(/\S+/g)) {
    budget.spend(1);
    const [x, y] = tuple.split(',');
    ring.push([parseFloat(x), parseFloat(y)]);
  }
  return ring;
}

function featureOf(placemark: unknown, budget: PointBudget): Feature {
  const data = field(placemark, 'ExtendedData');
  const properties = Object.fromEntries<string>([
    ...descendants(data, 'SimpleData').map((each) => [textOf(field(each, '@_name')), textOf(each)] as const),
    ...descendants(data, 'Data').map(
      (each) => [textOf(field(each, '@_name')), textOf(field(each, 'value'))] as const,
    ),
  ]);
  const name = textOf(field(placemark, 'name'));
  const rings = descendants(descendants(placemark, 'Polygon'), 'coordinates').map((each) =>
    ringOf(each, budget),
  );
  const isSound = rings.length > 0 && rings.every((ring) => ring.every(([x, y]) => Number.isFinite(x + y)));
  return {
    properties: name === '' ? properties : { name, ...properties },
    rings: isSound ? rings : undefined,
  };
}

export async function kmlLayer(source: string, text: string): Promise<Layer> {
  if (/<!ENTITY/i.test(text)) throw new Error('it declares entities');
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    parseTagValue: false,
    htmlEntities: true,
    ignoreAttributes: false,
    removeNSPrefix: true,
  });
  const root = field(parser.parse(text.trim(), true), 'kml');
  if (root === undefined) throw new Error('it is XML of another kind');
  const budget = new PointBudget(source);
  return {
    name: source,
    features: descendants(root, 'Placemark').map((placemark) => featureOf(placemark, budget)),
  };
}
