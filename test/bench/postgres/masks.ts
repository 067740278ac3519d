import { print, race, WHOLE_PROCESS, type Contender, type Options } from '../race.ts';
import { keys } from './datasets.ts';
import { withFixture, type Fixture } from './fixture.ts';

const mask = {
  'public.customer.name': 'name',
  'public.customer.email': 'email',
  'public.customer.phone': 'phone',
  'public.customer.born': { shift: 90 },
  'public.orders.total': { noise: 10 },
};
const maskKey = 'a key that only this benchmark uses';
const subset = { 'public.customer': 'id % 10 = 0' };
const noRows = { 'public.customer': 'false', 'public.product': 'false' };

export async function benchMasks({ rounds, scale }: Options): Promise<void> {
  await withFixture(keys(scale), (whole) =>
    // Few rows share what a run costs once, so a subset is also shown beside a plain copy of its own size.
    withFixture(keys(scale / 10), (tenth) => compare(whole, tenth, rounds)),
  );
}

async function compare(whole: Fixture, tenth: Fixture, rounds: number): Promise<void> {
  const rows = new Map<string, number>();
  const contender = (name: string, settings: object, fixture = whole): Contender => ({
    name,
    startUp: () => fixture.ibb('run', { ...settings, subset: noRows }),
    async run() {
      const measurement = await fixture.ibb('run', settings);
      const [copied] = await fixture.run(
        'target',
        'SELECT sum(FilasCopiadas) AS total FROM ibb.Cargar_Tablas',
      );
      rows.set(name, Number(copied?.total));
      await fixture.ibb('verify', settings);
      return measurement;
    },
  });
  const contenders = [
    contender('plain', {}),
    contender('a constant', { mask: { 'public.line.quantity': { constant: 1 } }, maskKey }),
    contender('five masks', { mask, maskKey }),
    contender('plain, a tenth of the size', {}, tenth),
    contender('a tenth of the customers', { subset }),
    contender('both', { mask, maskKey, subset }),
  ];
  for (const fixture of [whole, tenth]) await fixture.ibb('run');
  print(await race(contenders, rounds), {
    ...WHOLE_PROCESS,
    rows: ({ name }) => rows.get(name) ?? NaN,
    'CPU µs a row, less start-up': ({ name, net }) => (net.cpuSeconds * 1e6) / (rows.get(name) ?? NaN),
  });
}
