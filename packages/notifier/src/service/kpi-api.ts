import { fieldError, idIn } from '@portent/domain';
import { type Context, type Handlers, pageOf } from '@portent/runtime/service';
import { AlertStore } from './alert-store.ts';
import { citiesIn, CITY_DELETED, evaluationsIn, servedKpis } from './cities.ts';
import { deleteCityCache } from './live-kpis/city-cache.ts';

export function kpiApi(
  context: Context,
): Pick<Handlers<'NotifierService'>, 'SetCity' | 'ListCities' | 'DeleteCity'> {
  const cities = citiesIn(context);
  return {
    SetCity: [
      'admin',
      async ({ city }) => {
        if (!city) throw fieldError('city', 'is required.');
        const feed = idIn(city.name, 'cities', 'city.name');
        await servedKpis.check(context, { ...city, reports: city.history || `feeds/${feed}` } as object);
        await cities.put(feed, { ...city, setMs: Date.now() });
        return city;
      },
    ],
    ListCities: [
      'read',
      async (request) => {
        const [found, nextPageToken] = await pageOf(await cities.ids(), request, (id) => cities.get(id));
        return { cities: found, nextPageToken };
      },
    ],
    DeleteCity: [
      'admin',
      async ({ name }) => {
        const feed = idIn(name, 'cities');
        await cities.require(feed, name);
        await Promise.all([cities.delete(feed), evaluationsIn(context).delete(feed)]);
        await new AlertStore(context).restart(`kpi-${feed}`, CITY_DELETED);
        await deleteCityCache(context.broker, feed);
        return {};
      },
    ],
  };
}
