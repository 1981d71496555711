// Names and causes are users' and meters' text, so they only ever go into textContent.
const refreshMs = 1500;
const patienceMs = 5000;

const find = (selector, within = document) => within.querySelector(selector);
const clone = id => find('#' + id).content.firstElementChild.cloneNode(true);
const clock = time => new Date(time).toLocaleTimeString();

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function make(tag, text = '', className = '') {
  return Object.assign(document.createElement(tag), {textContent: text, className});
}

function figure(number, digits) {
  return number.toLocaleString(undefined, {minimumFractionDigits: digits, maximumFractionDigits: digits});
}

function ago(time, now) {
  const seconds = Math.max(0, Math.round((new Date(now) - new Date(time)) / 1000));
  const [size, unit] = [[86400, 'd'], [3600, 'h'], [60, 'min']].find(([size]) => seconds >= 2 * size) ?? [1, 's'];
  return `${Math.floor(seconds / size)} ${unit}`;
}

function fillMeter(row, m, now) {
  const {active_power: watts, active_energy_import: kWh} = m.values;
  const old = m.time && new Date(now) - new Date(m.time) > 15000;
  const since = m.since && `Since ${new Date(m.since).toLocaleString()} (${ago(m.since, now)})`;
  row.className = 'meter ' + m.state;
  for (const [part, text] of Object.entries({
    state: m.state,
    name: m.name,
    about: [m.model, `slave ${m.slave_id}`, m.state === 'up' && `up ${ago(m.since, now)}`, old && `polled ${ago(m.time, now)} ago`].filter(Boolean).join(' · '),
    power: watts === undefined ? '' : figure(watts / 1000, 2) + ' kW',
    energy: kWh === undefined ? '' : figure(kWh, 2) + ' kWh',
    cause: m.error && `${since}: ${m.error}`,
  })) setText(find('.' + part, row), text);
}

// The rows are kept and filled in again, so that a thousand of them neither flicker nor lose the scroll position.
let layout = '';

function showOverview({buses, now}) {
  const list = find('#buses');
  const names = JSON.stringify(buses.map(bus => [bus.name, bus.meters.map(m => m.name)]));
  if (names !== layout) {
    layout = names;
    list.replaceChildren(...buses.map(bus => {
      const section = clone('bus');
      setText(find('h2', section), bus.name);
      section.append(...bus.meters.map(m => Object.assign(clone('meter'), {href: '#' + encodeURIComponent(m.name)})));
      return section;
    }));
  }
  const counts = {up: 0, stale: 0, down: 0, waiting: 0};
  buses.forEach((bus, i) => {
    const section = list.children[i];
    find('meter', section).value = bus.load ?? 0;
    setText(find('.load span', section), bus.load === null ? '' : `${Math.round(100 * bus.load)}% full · a poll takes ${figure(bus.seconds, 2)} s`);
    bus.meters.forEach((m, j) => {
      fillMeter(section.children[j + 1], m, now);
      counts[m.state]++;
    });
  });
  find('#counts').replaceChildren(...Object.entries(counts).filter(([, n]) => n).map(([state, n]) => make('span', `${n} ${state}`, state)));
  filter();
}

function filter() {
  const wanted = find('#search').value.toLowerCase();
  const troubled = find('#troubled').checked;
  for (const section of find('#buses').children) {
    const rows = [...section.querySelectorAll('.meter')];
    for (const row of rows) {
      row.hidden = !find('.name', row).textContent.toLowerCase().includes(wanted) || troubled && row.classList.contains('up');
    }
    section.hidden = rows.every(row => row.hidden);
  }
}

function showDetail(m) {
  const head = clone('meter');
  fillMeter(head, m, m.now);
  find('.about', head).prepend(m.bus + ' · ');
  find('#head').replaceChildren(head);
  find('#counts').replaceChildren();

  const rows = m.rows ?? [];
  const columns = [1, 2, 3, 4, 5].filter(c => rows.slice(1).some(row => row[c]));
  find('#values').hidden = !rows.length;
  find('table').replaceChildren(...rows.map((row, i) => {
    const tr = make('tr');
    tr.append(make('th', i && row[6] ? `${row[0].trim()}, ${row[6]}` : row[0]), ...columns.map(c => make(i ? 'td' : 'th', row[c])));
    return tr;
  }));

  find('#findings').hidden = !m.findings;
  find('ul').replaceChildren(...(m.findings ?? []).map(f => {
    const item = make('li', '', f.verdict);
    item.append(make('b', f.verdict), make('span', `${f.test}: ${f.detail}`));
    return item;
  }));
  drawChart(m.power ?? []);
}

function shape(tag, attributes, text = '') {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

// A poll that failed breaks the line.
function drawChart(points) {
  const known = points.filter(([, watts]) => watts !== null).map(([, watts]) => watts / 1000);
  find('#chart').hidden = !known.length;
  if (!known.length) return;
  const [left, right, top, bottom] = [58, 396, 8, 138];
  const range = Math.max(0.04, Math.max(0, ...known) - Math.min(0, ...known));
  const decade = 10 ** Math.floor(Math.log10(range / 4));
  const step = decade * [1, 2, 5, 10].find(n => n * decade >= range / 4);
  const low = Math.floor(Math.min(0, ...known) / step);
  const high = Math.max(low + 1, Math.ceil(Math.max(0, ...known) / step));
  const end = points.at(-1)[0];
  const start = Math.min(points[0][0], end - 30000);
  const x = time => left + (right - left) * (time - start) / (end - start);
  const y = kW => bottom - (bottom - top) * (kW / step - low) / (high - low);
  const shapes = [shape('text', {x: left, y: 156}, clock(start)), shape('text', {x: right, y: 156, 'text-anchor': 'end'}, clock(end))];
  for (let n = low; n <= high; n++) {
    const label = figure(n * step, Math.max(0, -Math.floor(Math.log10(step)))) + ' kW';
    shapes.push(shape('line', {x1: left, x2: right, y1: y(n * step), y2: y(n * step)}), shape('text', {x: left - 6, y: y(n * step) + 4, 'text-anchor': 'end'}, label));
  }
  const d = points.map(([time, watts], i) => watts === null ? '' : `${(points[i - 1]?.[1] ?? null) === null ? 'M' : 'L'}${x(time)} ${y(watts / 1000)}h0`).join('');
  find('svg').replaceChildren(...shapes, shape('path', {d}));
}

let timer;
let latest = 0;
let heard = Date.now();

async function refresh() {
  clearTimeout(timer);
  const turn = ++latest;
  const name = location.hash.slice(1);
  let lost = false;
  try {
    const reply = await fetch(name ? 'page/meter?name=' + name : 'page/overview', {signal: AbortSignal.timeout(patienceMs)});
    if (reply.status === 404) return location.replace('#');
    const body = await reply.json();
    if (turn !== latest) return;
    (name ? showDetail : showOverview)(body);
    find('#overview').hidden = Boolean(name);
    find('#detail').hidden = !name;
    heard = Date.now();
  } catch {
    if (turn !== latest) return;
    lost = true;
  }
  document.body.classList.toggle('lost', lost);
  find('#lost').hidden = !lost;
  setText(find('#lost'), lost ? `Connection to Wattline lost at ${clock(heard)}. These values are old; trying again.` : '');
  timer = setTimeout(refresh, refreshMs);
}

addEventListener('hashchange', refresh);
document.addEventListener('visibilitychange', refresh);
find('.filter').addEventListener('input', filter);
refresh();
