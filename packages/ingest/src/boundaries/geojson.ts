// GeoJSON, and TopoJSON, which becomes GeoJSON.
import { PortentError } from '@portent/domain';
import { field } from '../files/json.ts';
import { type Feature, type Layer, PointBudget, ringsOf } from './layer.ts';

/** The member of GeoJSON 2008, such as "urn:ogc:def:crs:EPSG::27700". */
function crsOf(document: unknown): Layer['crs'] {
  const properties = field(field(document, 'crs'), 'properties');
  const name = field(properties, 'name');
  const code =
    typeof name === 'string' ? /EPSG.*?(\d+)$/i.exec(name.slice(0, 200))?.[1] : field(properties, 'code');
  return Number(code) > 0 ? { epsg: Number(code) } : undefined;
}

function featureOf(feature: unknown, budget: PointBudget): Feature {
  const properties = field(feature, 'properties');
  const id = field(feature, 'id');
  return {
    properties: {
      ...(id === undefined ? {} : { id }),
      ...(typeof properties === 'object' ? properties : {}),
    },
    rings: ringsOf(field(feature, 'geometry'), budget),
  };
}

function featuresOf(document: unknown, budget: PointBudget): Feature[] {
  const features = field(document, 'type') === 'Feature' ? [document] : field(document, 'features');
  if (!Array.isArray(features))
    throw new PortentError('input', `${budget.source} is not a GeoJSON FeatureCollection, nor TopoJSON.`);
  return features.map((feature) => featureOf(feature, budget));
}

/** Spends the points that the arcs of a TopoJSON object will have. */
function spendArcs(object: unknown, arcs: unknown, budget: PointBudget): void {
  const members = field(object, 'geometries');
  if (Array.isArray(members)) for (const member of members) spendArcs(member, arcs, budget);
  for (const index of [field(object, 'arcs') ?? []].flat(4) as number[]) {
    const arc = field(arcs, String(index < 0 ? ~index : index));
    if (!Array.isArray(arc)) throw new Error('a shape has an arc that is not there');
    budget.spend(arc.length);
  }
}

export async function jsonLayers(source: string, document: unknown): Promise<Layer[]> {
  const budget = new PointBudget(source);
  const crs = crsOf(document);
  if (field(document, 'type') !== 'Topology')
    return [{ name: source, features: featuresOf(document, budget), crs }];
  const { feature } = await import('topojson-client');
  const topology = document as Parameters<typeof feature>[0];
  const arcBudget = new PointBudget(source);
  return Object.entries(topology.objects).map(([name, object]) => {
    spendArcs(object, topology.arcs, arcBudget);
    return { name, features: featuresOf(feature(topology, object), budget), crs };
  });
}
