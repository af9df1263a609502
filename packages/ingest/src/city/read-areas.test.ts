import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { indexPolygons, locatePoints } from '@portent/core-wasm';
import { PortentError, withDefaults } from '@portent/domain';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import loadSqlite from 'sql.js';
import { expect, test } from 'vitest';
import { fileSource, memorySource } from '../files/source.ts';
import { epsgProjection } from '../places/projection.ts';
import { tableOptions } from '../table/read-options.ts';
import { readAreas } from './read-areas.ts';
import { readPopulation } from './read-population.ts';

const OPTIONS = withDefaults(tableOptions, {});
const sources = (content) => [memorySource('a', () => Buffer.from(content))];
const areasIn = async (content, options = {}) =>
  (await readAreas(sources(content), { ...OPTIONS, ...options })).data.areas;
const square = (x, y, side) => [
  [x, y],
  [x, y + side],
  [x + side, y + side],
  [x + side, y],
  [x, y],
];
const integers = (...values) => Buffer.from(Int32Array.from(values).buffer);
const doubles = (values) => Buffer.from(Float64Array.from(values.flat()).buffer);

// Each file has a corner at the origin of the Swiss grid.
const BERN = [7.438632, 46.951083];
const DEGREES = square(...BERN, 0.01);
const METRES = square(2600000, 1200000, 1000);
const PRJ =
  'PROJCS["CH1903+_LV95",GEOGCS["GCS_CH1903+",DATUM["D_CH1903+",SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],PROJECTION["Hotine_Oblique_Mercator_Azimuth_Center"],PARAMETER["False_Easting",2600000],PARAMETER["False_Northing",1200000],PARAMETER["Scale_Factor",1],PARAMETER["Azimuth",90],PARAMETER["Longitude_Of_Center",7.439583333333333],PARAMETER["Latitude_Of_Center",46.95240555555556],UNIT["Meter",1]]';
const KML = `<kml><Folder><Placemark><name>Länggasse</name><Polygon><outerBoundaryIs><LinearRing><coordinates>${DEGREES.join(' ')}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder></kml>`;

function geoJson(properties, ring = DEGREES, members = {}) {
  const geometry = { type: 'Polygon', coordinates: [ring] };
  return JSON.stringify({ ...members, features: properties.map((each) => ({ properties: each, geometry })) });
}

function shapefileParts() {
  const shape = Buffer.concat([integers(5), Buffer.alloc(32), integers(1, 5, 0), doubles(METRES)]);
  const shp = Buffer.concat([Buffer.alloc(108), shape]);
  shp.writeInt32BE(9994, 0);
  shp.writeInt32BE(shp.length / 2, 24);
  shp.writeInt32LE(5, 32);
  shp.writeInt32BE(shape.length / 2, 104);
  const dbf = Buffer.concat([Buffer.alloc(64), Buffer.from('\r Länggasse', 'latin1')]);
  dbf.writeInt32LE(1, 4);
  dbf.writeInt16LE(65, 8);
  dbf.writeInt16LE(10, 10);
  dbf.write('QNAME', 32);
  dbf.write('C', 43);
  dbf[48] = 9;
  return { 'a.shp': shp, 'a.dbf': dbf, 'a.prj': Buffer.from(PRJ) };
}

/** A curved polygon: a circle of 1 km around a point east of the origin. */
async function geoPackage() {
  const arcs = [
    [0, 0],
    [1000, 1000],
    [2000, 0],
    [1000, -1000],
    [0, 0],
  ].map(([x, y]) => [2600000 + x, 1200000 + y]);
  const blob = Buffer.concat([
    Buffer.from('GP\0\x01'),
    integers(2056),
    Buffer.of(1),
    integers(10, 1),
    Buffer.of(1),
    integers(8, 5),
    doubles(arcs),
  ]);
  const database = new (await loadSqlite()).Database();
  database.run(`PRAGMA page_size = 512;
    CREATE TABLE gpkg_spatial_ref_sys AS SELECT 1 srs_id, 'EPSG' organization, 2056 organization_coordsys_id;
    CREATE TABLE gpkg_geometry_columns AS SELECT 'q' table_name, 'geom' column_name, 'CURVEPOLYGON' geometry_type_name, 1 srs_id;
    CREATE TABLE q AS SELECT 1 fid, 'Länggasse' name, x'${blob.toString('hex')}' geom`);
  return database.export();
}

const FILES = {
  GeoJSON: geoJson([{ name: 'Länggasse' }], METRES, {
    crs: { properties: { name: 'urn:ogc:def:crs:EPSG::2056' } },
  }),
  TopoJSON: JSON.stringify({
    type: 'Topology',
    arcs: [DEGREES],
    objects: { a: { type: 'Polygon', arcs: [[0]], id: 'Länggasse' } },
  }),
  KML,
  KMZ: zipSync({ 'doc.kml': Buffer.from(KML) }),
  shapefile: zipSync(shapefileParts()),
  GeoPackage: await geoPackage(),
};

test.each(Object.keys(FILES))('%s gives a named polygon in degrees', async (format) => {
  const [{ name, rings }] = await areasIn(FILES[format]);
  expect(name).toBe('Länggasse');
  expect(rings[0][0]).toEqual(BERN.map((degrees) => expect.closeTo(degrees, 4)));
});

test('an arc keeps its distance from the centre', async () => {
  const [{ rings }] = await areasIn(FILES.GeoPackage);
  const [east, north] = epsgProjection(2056).toDegrees(2601000, 1200000);
  expect(rings[0].length).toBeGreaterThan(300);
  for (const [lon, lat] of rings[0])
    expect(Math.hypot(76.1 * (lon - east), 111.2 * (lat - north))).toBeCloseTo(1, 2);
});

function damaged(content, [place, byte, isCut]) {
  const bytes = Buffer.from(content);
  bytes[place % bytes.length] = byte;
  return isCut ? bytes.subarray(0, place % bytes.length) : bytes;
}

test.each([...Object.keys(FILES), 'a.shp', 'a.dbf', 'a.prj'])(
  'a damaged %s is read or refused in words',
  async (name) => {
    const parts = shapefileParts();
    const copy = (edit) =>
      name in FILES ? damaged(FILES[name], edit) : zipSync({ ...parts, [name]: damaged(parts[name], edit) });
    const isHandled = (edit) =>
      areasIn(copy(edit)).then(
        (areas) => areas.length > 0,
        (error) => error instanceof PortentError && ['input', 'limit'].includes(error.code),
      );
    await fc.assert(fc.asyncProperty(fc.tuple(fc.nat(), fc.nat(255), fc.boolean()), isHandled), {
      seed: 1,
      numRuns: 60,
    });
  },
);

test('a topology that repeats its arcs is refused before it is unfolded', async () => {
  const objects = { a: { type: 'Polygon', arcs: [Array(3000).fill(0)] } };
  await expect(
    areasIn(JSON.stringify({ type: 'Topology', arcs: [Array(2000).fill(BERN)], objects })),
  ).rejects.toThrow('over the limit');
});

test('areas are named by the property that tells them apart, or by --area-name', async () => {
  const file = geoJson(['West', 'East'].map((nhood, at) => ({ area: '0', code: `E0500${at}`, nhood })));
  const names = async (options) => (await areasIn(file, options)).map(({ name }) => name);
  expect(await names()).toEqual(['West', 'East']);
  expect(await names({ areaName: 'code' })).toEqual(['E05000', 'E05001']);
  await expect(names({ areaName: 'ward' })).rejects.toThrow('no such property');
});

test('projected polygons that name no system need --crs', async () => {
  const file = geoJson([{ name: 'a' }], METRES);
  await expect(areasIn(file)).rejects.toThrow('--crs');
  expect((await areasIn(file, { crs: 'EPSG:2056' }))[0].rings[0][0][0]).toBeCloseTo(BERN[0], 4);
});

test.each([
  'area,population\nNord,1000\nSud,3250\nTotal,4250',
  'Stadtteil;Einwohner\nNord;1.000\nSud;3.250',
  'Nom;Année;Habitants\nNord;2020;1 000\nSud;2020;3 250\nEnsemble;2020;4 250',
  'wijk,2020\nNord,1000\nSud,3250',
])('the residents in %j are whole, and a total is no area', async (text) => {
  const { residents } = (await readPopulation(sources(text), OPTIONS)).data;
  expect(residents.map(({ area, population }) => `${area} ${population}`)).toEqual(['Nord 1000', 'Sud 3250']);
});

test('the sum of the other areas is a total under any name', async () => {
  const { data } = await readPopulation(sources('area,population\nBern,60\na,10\nb,20\nc,30'), OPTIONS);
  expect(data.residents.map(({ area }) => area)).toEqual(['a', 'b', 'c']);
});

test.skipIf(!process.env.PORTENT_SHARED)(
  "Zurich's reports fall in the same areas in the Swiss grid as in degrees",
  async () => {
    const path = (name) => join(process.env.PORTENT_SHARED, 'data/reports', name);
    const points = (name) =>
      gunzipSync(readFileSync(path(name)))
        .toString()
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',').slice(-2).map(Number));
    const countsIn = async (name, places) => {
      const { areas } = (await readAreas([fileSource(path(name))], OPTIONS)).data;
      const [lons, lats] = [0, 1].map((axis) => Float64Array.from(places, (place) => place[axis]));
      const shapes = locatePoints(indexPolygons(areas), lats, lons);
      return Object.fromEntries(
        areas.map((area, at) => [area.name, shapes.filter((shape) => shape === at).length]),
      );
    };
    const grid = epsgProjection(2056);
    const swiss = await countsIn(
      'zurich-quarters.gpkg',
      points('zurich-reports-lv95.csv.gz').map(([x, y]) => grid.toDegrees(x, y)),
    );
    const plain = await countsIn(
      'zurich-areas.geojson',
      points('zurich-reports.csv.gz').map(([lat, lon]) => [lon, lat]),
    );
    expect(Object.keys(swiss).sort()).toEqual(Object.keys(plain).sort());
    const moved = Object.keys(plain).reduce((sum, name) => sum + Math.abs(swiss[name] - plain[name]), 0);
    // Of 62,245 reports, many lie on the streets that are borders.
    expect(moved).toBeLessThan(62);
  },
  60_000,
);
