// Gallery pages with 100,000 demos against the same with 1,000.
import { fxytd, tempFolder } from '../support/server.js';
import { coldServer, table, timeRequest } from './measure.js';

const words = 'amber bloom circuit dune ember fractal glow haze iris jade knot lattice moss nova orbit prism'.split(' ');
const pages = ['', 'sort=liked', 'sort=shortest&lang=cfrs', 'author=author7&sort=liked', 'sort=liked&cursor=500',
  'q=glow', 'q=glow&sort=liked', 'q=glow+nova&sort=shortest', 'q=o&lang=cfrs', 'q=nothing', 'q=needle', 'q=京',
  'sort=newest', 'sort=hot', 'sort=random', 'sort=featured', 'sort=hot&lang=cfrs', 'sort=random&lang=cfrs', 'author=author7&sort=hot',
  'author_id=a7', 'author_id=a7&sort=random', 'tag=moss', 'tag=moss&sort=hot', 'tag=moss&sort=random', 'tag=moss&sort=liked', 'q=glow&sort=hot'];

const authorLines = Array.from({ length: 31 }, (_, n) => JSON.stringify({ fxytd_author: 2, id: `a${n}`, name: `author${n}`, key_hash: String(n).padStart(32, '0'), created: 1 }));

function demoLine(_, n) {
  const isCfrs = n % 10 === 0;
  const title = n === 500 ? 'needle 東京' : `${words[n % 16]} ${words[(n >> 4) % 16]} ${n}`;
  return JSON.stringify({
    fxytd_demo: 2, id: `n${n}`, owner: `a${n % 31}`, tags: words[n % 13], featured: n % 30 ? 0 : n,
    status: 'public', title, author: `author${n % 31}`, created: n, updated: n,
    lang: isCfrs ? 'cfrs' : 'fxyt', code: isCfrs ? n.toString(2).replace(/./g, (bit) => 'RF'[bit]) : `N${n}PX`,
    liked_by: words.slice(0, n % 7 ? 0 : n % 5).join(' '),
  });
}

export async function gallery() {
  const servers = [];
  for (const length of [1000, 100000]) {
    const folder = tempFolder();
    const { status, stderr } = fxytd(['gallery', 'import', '-', '--data-dir', folder], { input: [...authorLines, ...Array.from({ length }, demoLine)].join('\n') });
    if (status) throw new Error(stderr);
    servers.push(await coldServer('--data-dir', folder));
  }
  table('Gallery pages', pages.map((page) => {
    const turns = Array.from({ length: 3 }, () => servers.map((server) => timeRequest(server, encodeURI(`/gallery?${page}`), 21).ms));
    const [few, many] = servers.map((_, side) => Math.min(...turns.map((times) => times[side])));
    return { 'query': page, '1,000 demos, ms': few, '100,000 demos, ms': many, 'ratio': many / few };
  }));
  await Promise.all(servers.map((server) => server.stop()));
}
