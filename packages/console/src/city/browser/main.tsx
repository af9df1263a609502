import { render } from 'preact';
import type { CityData } from '../city-data.ts';
import { City } from './city.ts';
import { Dashboard } from './dashboard.tsx';

const box = document.getElementById('city')!;
const city = new City(JSON.parse(box.querySelector('script')!.text) as CityData);
box.replaceChildren();
render(<Dashboard city={city} />, box);
