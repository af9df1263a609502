// The columns of a city's reports, and of any table of events.
import { ColumnSample } from '../table/column-sample.ts';
import type { Role } from '../table/role.ts';

/** A category or an area repeats. Among fewer cells than this, that need not show. */
const FEW_CELLS = 20;

function hasFewValues(column: ColumnSample): boolean {
  const { cells, distinct } = column;
  const isMeasure = column.holdsNumbers((value) => !Number.isInteger(value));
  return (
    (cells.length < FEW_CELLS || 2 * distinct <= cells.length) && !isMeasure && !column.holdsWrittenTimes()
  );
}

/** Names go before codes, a column that varies before one that does not, and a filled one before a sparse one. */
function chooseLabels(columns: ColumnSample[]): ColumnSample {
  const merit = (column: ColumnSample): number =>
    4 * Number(column.distinct > 1) +
    2 * Number(!column.holdsNumbers()) +
    Number(2 * column.cells.length > column.byRow.length);
  return columns.toSorted((a, b) => merit(b) - merit(a))[0];
}

const SUBCATEGORY_WORDS = [
  'subcat*',
  'sub',
  'subtyp*',
  'subtip*',
  'unterkat*',
  'sous',
  'sottocat*',
  'sottotip*',
  'underkat*',
  'podkat*',
  'descriptor',
];
const TYPE_WORDS = [
  'type',
  'typ',
  'tipo',
  'tipus',
  'tipologia',
  'art',
  'kind',
  'soort',
  'nature',
  'rodzaj',
  'druh',
  'tyyppi',
];
const EVENT_WORDS = [
  'primary',
  'crime',
  'incident',
  'complaint',
  'request',
  'service',
  'event',
  'accident*',
  'acid*',
  'issue',
  'problem',
  'call',
  'case',
  'report',
];
/** The type of one of these is not the type of the event. */
const OTHER_SUBJECTS = [
  'location',
  'loc',
  'address',
  'street',
  'road',
  'via',
  'premis*',
  'place',
  'person*',
  'perp',
  'vic',
  'victim',
  'vehic*',
  'veh',
  'day',
  'dia',
  'outcome',
  'status',
  'source',
  'geometry',
  'property',
  'facility',
];

export const CATEGORY: Role = {
  meaning: 'the category',
  option: 'category',
  names: [['category'], ['service_name', 'complaint_type'], ['type', 'event_type']],
  trustsNames: true,
  words: [
    [
      'categor*',
      '*kategori*',
      '*categorie',
      'offen*',
      'delikt*',
      'delito',
      'reato',
      'infraction',
      'misdrijf',
      'brott*',
      ...TYPE_WORDS.flatMap((type) => EVENT_WORDS.map((event) => `${type}+${event}`)),
    ],
    [
      ...TYPE_WORDS,
      '*unfallart',
      'uart',
      'topic',
      'subject',
      'thema',
      'anliegen',
      'onderwerp',
      'motif',
      'motivo',
      'reason',
      'cause',
      'causa',
      'object',
      'aihe',
      'classification',
      'klasse',
    ],
  ],
  unless: [...SUBCATEGORY_WORDS, ...OTHER_SUBJECTS],
  fits: hasFewValues,
  // Only a table without a header gives no better hint than this.
  suggests: (column) => /^column \d+$/.test(column.name) && !column.holdsNumbers(),
  choose: chooseLabels,
};

export const SUBCATEGORY: Role = {
  meaning: 'the sub-category',
  option: 'subcategory',
  names: [['subcategory']],
  trustsNames: true,
  words: [SUBCATEGORY_WORDS.filter((word) => word.endsWith('*'))],
  fits: hasFewValues,
  choose: chooseLabels,
};

export const AREA: Role = {
  meaning: 'the area',
  option: 'area',
  names: [['area', 'area_name'], ['borough'], ['neighbourhood', 'neighborhood'], ['ward'], ['district']],
  trustsNames: true,
  words: [
    [
      'boro*',
      'community+area',
      'neighbo*',
      'nhood',
      'stadtteil*',
      'ortsteil*',
      'quartier*',
      'barri*',
      'bairro',
      'wijk*',
      'stadsde*',
      'bydel*',
      'kaupunginosa',
      'dzielnica',
      'osiedle',
    ],
    [
      'district*',
      'distri*',
      '*bezirk*',
      'arrondissement',
      'municipio',
      'circoscrizione',
      'freguesia',
      'buurt*',
      'ward',
      'precinct',
      'regiao',
      'gebiet',
    ],
  ],
  fits: (column) => !column.holdsNumbers((value) => !Number.isInteger(value)) && !column.holdsWrittenTimes(),
  choose: chooseLabels,
};

/** A spreadsheet rounds a long number to a few digits, such as 2.02E+12. */
export function isMangledId(column: ColumnSample): boolean {
  return column.holds((cell) => /^\d([.,]\d+)?E\+\d+$/i.test(cell));
}

/** Only whole names count, since the id of anything else would have reports dropped as repeats. */
export const REPORT_ID: Role = {
  meaning: "the report's id",
  option: 'id',
  names: [
    [
      'report_id',
      'service_request_id',
      'request_id',
      'incident_id',
      'incident_number',
      'case_id',
      'unique_key',
    ],
    ['id'],
    ['case_number', 'case_enquiry_id', 'sr_number', 'numero_expedient', 'nº_expediente', 'num_expediente'],
  ],
  choose: (columns) => columns.toSorted((a, b) => b.distinct - a.distinct)[0],
};

/** The type of an event is its category, or in a trajectory the person. */
export const EVENT_TYPE: Role = {
  ...CATEGORY,
  meaning: 'the type',
  option: 'type',
  names: [
    ['type', 'event_type'],
    ['category', 'offense', 'offence', 'kind', 'feature', 'service_name', 'complaint_type'],
    ['person', 'user', 'user_id', 'person_id'],
  ],
};
