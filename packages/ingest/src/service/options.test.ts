import { expect, test } from 'vitest';
import { addressesIn, headersOf, parseHeaders } from './feed-addresses.ts';
import { parseIngestOptions } from './options.ts';

const CITY = 'city=https://bikes.example/gbfs.json';

test('feeds come in a list or in repeated flags, and an address may hold a comma', () => {
  const { gbfs } = parseIngestOptions({ gbfs: ['a=http://a.example/?box=1,2, b=http://b.example/', CITY] });
  expect(gbfs).toEqual(['a=http://a.example/?box=1,2', 'b=http://b.example/', CITY]);
});

test("a city's stations and reports may share an id, and so may two systems", () => {
  expect(parseIngestOptions({ gbfs: CITY, open311: 'city=https://city.example/' }).open311).toHaveLength(1);
  expect(parseIngestOptions({ gbfs: `${CITY},city=https://other.example/` }).gbfs).toHaveLength(2);
});

test('a variable holds a header a line, each for one origin, and a value keeps its commas and colons', () => {
  const { gbfs, gbfsHeader } = parseIngestOptions({
    gbfs: `${CITY},town=https://me:p%40ss@bikes.example/town`,
    gbfsHeader: 'city=X-Key: a,b:c=d\ncity@https://cdn.example:443=Authorization:Bearer e\n',
  });
  const headers = parseHeaders(gbfsHeader, addressesIn(gbfs));
  expect(addressesIn(gbfs).map((address) => Object.fromEntries(headersOf(address, headers)))).toEqual([
    {
      'https://bikes.example': [['X-Key', 'a,b:c=d']],
      'https://cdn.example': [['Authorization', 'Bearer e']],
    },
    { 'https://bikes.example': [['Authorization', `Basic ${btoa('me:p@ss')}`]] },
  ]);
});

test.each([
  ['secret', /must have the form/],
  ['city=secret', /must have the form/],
  ['city=X-Key:secret€', /printable ASCII/],
  ['secret=X-Key:1', /id of a feed in --gbfs/],
  ['city=Host:secret', /cannot set Host/],
])('the header %s is refused without being repeated', (gbfsHeader, message) => {
  const parse = () => parseIngestOptions({ gbfs: CITY, gbfsHeader });
  expect(parse).toThrow(message);
  expect(parse).not.toThrow(/secret/);
});
