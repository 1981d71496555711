// The live page has two views: the overview of all meters, and the detail of the one meter that the
// URL's hash names. refresh() fetches the data of the current view, again and again. api.go defines
// that data.
//
// Names and causes are text from users and meters, so they only ever go into textContent, and never
// into HTML.

const REFRESH_MS = 1500;
const FETCH_TIMEOUT_MS = 5000;
// A meter that has not been polled for this long says how old its values are.
const OLD_POLL_MS = 15000;

// ---- Elements ----

function find(selector, within = document) {
  return within.querySelector(selector);
}

function cloneTemplate(id) {
  return find('#' + id).content.firstElementChild.cloneNode(true);
}

// Sets an element's text. It leaves the element alone if the text is the same.
function setText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

function createElement(tag, text = '', className = '') {
  const element = document.createElement(tag);
  element.textContent = text;
  element.className = className;
  return element;
}

function createShape(tag, attributes, text = '') {
  const shape = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) {
    shape.setAttribute(name, value);
  }
  shape.textContent = text;
  return shape;
}

// ---- Numbers and times ----

function formatNumber(number, decimals) {
  return number.toLocaleString(undefined, {minimumFractionDigits: decimals, maximumFractionDigits: decimals});
}

function formatClock(time) {
  return new Date(time).toLocaleTimeString();
}

function millisecondsBetween(earlier, later) {
  return new Date(later) - new Date(earlier);
}

const TIME_UNITS = [
  {name: 'd', seconds: 86400},
  {name: 'h', seconds: 3600},
  {name: 'min', seconds: 60},
];

// Returns the time that has passed, such as "5 min", in the largest unit of which it holds two.
function formatAge(time, now) {
  const seconds = Math.max(0, Math.round(millisecondsBetween(time, now) / 1000));
  for (const unit of TIME_UNITS) {
    if (seconds >= 2 * unit.seconds) {
      return `${Math.floor(seconds / unit.seconds)} ${unit.name}`;
    }
  }
  return `${seconds} s`;
}

// ---- The row of one meter, which both views use ----

function fillMeterRow(row, meter, now) {
  const watts = meter.values.active_power;
  const kWh = meter.values.active_energy_import;

  // A meter that is stale or down keeps that word, because it is the greater problem.
  const showsFault = meter.state === 'up' && hasFault(meter);

  row.className = 'meter ' + meter.state;
  row.classList.toggle('faulty', showsFault);
  setText(find('.state', row), showsFault ? 'fault' : meter.state);
  setText(find('.name', row), meter.name);
  setText(find('.about', row), describeMeter(meter, now));
  setText(find('.power', row), watts === undefined ? '' : formatNumber(watts / 1000, 2) + ' kW');
  setText(find('.energy', row), kWh === undefined ? '' : formatNumber(kWh, 2) + ' kWh');
  setText(find('.cause', row), describeProblem(meter, now));
  setText(find('.faults', row), describeFaults(meter));
}

function hasFault(meter) {
  return meter.faults.length > 0;
}

// Names a meter's first fault, and counts the others. For a sound meter it returns ''.
function describeFaults(meter) {
  if (!hasFault(meter)) {
    return '';
  }
  const [first, ...others] = meter.faults;
  const text = `${first.test}: ${first.detail}`;
  return others.length > 0 ? `${text} (and ${others.length} more)` : text;
}

// Returns the line below a meter's name, such as "DMED330 · slave 1 · up 5 min".
function describeMeter(meter, now) {
  const parts = [];
  if (meter.model) {
    parts.push(meter.model);
  }
  parts.push(`slave ${meter.slave_id}`);
  if (meter.state === 'up') {
    parts.push(`up ${formatAge(meter.since, now)}`);
  }
  if (meter.time && millisecondsBetween(meter.time, now) > OLD_POLL_MS) {
    parts.push(`polled ${formatAge(meter.time, now)} ago`);
  }
  return parts.join(' · ');
}

// Says since when and why a meter is down or stale. For any other meter it returns ''.
function describeProblem(meter, now) {
  if (!meter.error) {
    return '';
  }
  const since = new Date(meter.since).toLocaleString();
  return `Since ${since} (${formatAge(meter.since, now)}): ${meter.error}`;
}

// ---- The overview ----

function showOverview({buses, now}) {
  buildSections(buses);
  const sections = find('#buses').children;
  buses.forEach((bus, index) => fillSection(sections[index], bus, now));
  showCounts(buses);
  applyFilter();
}

// The names of the buses and meters for which the sections were built, as JSON.
let builtLayout = '';

// Gives each bus a section, with an empty row for each meter. The rows are kept as long as the names
// stay the same, so that a thousand of them neither flicker nor lose the scroll position.
function buildSections(buses) {
  const names = buses.map(bus => [bus.name, bus.meters.map(meter => meter.name)]);
  const layout = JSON.stringify(names);
  if (layout !== builtLayout) {
    builtLayout = layout;
    find('#buses').replaceChildren(...buses.map(createSection));
  }
}

function createSection(bus) {
  const section = cloneTemplate('bus');
  setText(find('h2', section), bus.name);
  for (const meter of bus.meters) {
    const row = cloneTemplate('meter');
    row.href = '#' + encodeURIComponent(meter.name);
    section.append(row);
  }
  return section;
}

function fillSection(section, bus, now) {
  find('meter', section).value = bus.load ?? 0; // This is HTML's <meter>, which draws a bar.
  setText(find('.load span', section), describeLoad(bus));

  const rows = section.querySelectorAll('.meter');
  bus.meters.forEach((meter, index) => fillMeterRow(rows[index], meter, now));
}

function describeLoad(bus) {
  if (bus.load === null) {
    return '';
  }
  return `${Math.round(100 * bus.load)}% full · a poll takes ${formatNumber(bus.seconds, 2)} s`;
}

// Shows in the header how many meters are in each state, and how many of them have a fault.
function showCounts(buses) {
  const meters = buses.flatMap(bus => bus.meters);
  const labels = [];
  for (const state of ['up', 'stale', 'down', 'waiting']) {
    const count = meters.filter(meter => meter.state === state).length;
    if (count > 0) {
      labels.push(createElement('span', `${count} ${state}`, state));
    }
  }
  find('#counts').replaceChildren(...labels);

  const faultCount = meters.filter(hasFault).length;
  setText(find('#fault-count'), faultCount > 0 ? `${faultCount} with a fault` : '');
}

// Hides the meters that the search field and the checkbox leave out, and any bus that has none left.
function applyFilter() {
  const search = find('#search').value.toLowerCase();
  const onlyProblems = find('#troubled').checked;

  for (const section of find('#buses').children) {
    const rows = [...section.querySelectorAll('.meter')];
    for (const row of rows) {
      const name = find('.name', row).textContent.toLowerCase();
      const isSound = row.matches('.up:not(.faulty)');
      row.hidden = !name.includes(search) || (onlyProblems && isSound);
    }
    section.hidden = rows.every(row => row.hidden);
  }
}

// ---- The detail of one meter ----

function showDetail(meter) {
  const row = cloneTemplate('meter');
  fillMeterRow(row, meter, meter.now);
  find('.about', row).prepend(meter.bus + ' · ');
  find('#head').replaceChildren(row);
  find('#counts').replaceChildren();
  find('#fault-count').replaceChildren();

  showValues(meter.rows ?? []);
  showFindings(meter.findings);
  showChart(meter.power ?? []);
}

// A row of values has a label, then L1, L2, L3, N and the total, and then the unit.
const LABEL_COLUMN = 0;
const VALUE_COLUMNS = [1, 2, 3, 4, 5];
const UNIT_COLUMN = 6;

// Fills the table of values. The first row is its heading. A column with no value is left out.
function showValues(rows) {
  find('#values').hidden = rows.length === 0;
  if (rows.length === 0) {
    find('table').replaceChildren();
    return;
  }

  const [heading, ...body] = rows;
  const columns = VALUE_COLUMNS.filter(column => body.some(row => row[column]));
  const headingRow = createTableRow(heading[LABEL_COLUMN], 'th', columns.map(column => heading[column]));
  const bodyRows = body.map(row => createTableRow(labelWithUnit(row), 'td', columns.map(column => row[column])));
  find('table').replaceChildren(headingRow, ...bodyRows);
}

function labelWithUnit(row) {
  const label = row[LABEL_COLUMN];
  const unit = row[UNIT_COLUMN];
  return unit ? `${label.trim()}, ${unit}` : label;
}

function createTableRow(label, cellTag, texts) {
  const row = createElement('tr');
  row.append(createElement('th', label));
  for (const text of texts) {
    row.append(createElement(cellTag, text));
  }
  return row;
}

// Lists the checks of the last reading. findings is null if there are none.
function showFindings(findings) {
  find('#findings').hidden = !findings;

  const items = [];
  for (const finding of findings ?? []) {
    const item = createElement('li', '', finding.verdict);
    item.append(createElement('b', finding.verdict));
    item.append(createElement('span', `${finding.test}: ${finding.detail}`));
    items.push(item);
  }
  find('ul').replaceChildren(...items);
}

// ---- The chart of a meter's power ----

// These positions are in the units of the viewBox in index.html.
const PLOT = {left: 58, right: 396, top: 8, bottom: 138};
const TIME_LABEL_Y = 156;

// The axes cover at least this much, so that a short or flat line is not blown up.
const MIN_TIME_RANGE_MS = 30000;
const MIN_POWER_RANGE_KW = 0.04;

// Draws the chart from pairs of a time in Unix milliseconds and a power in watts. The power is null
// for a poll that failed.
function showChart(pairs) {
  const points = pairs.map(([time, watts]) => ({time, kW: watts === null ? null : watts / 1000}));
  const powers = points.map(point => point.kW).filter(kW => kW !== null);
  find('#chart').hidden = powers.length === 0;
  if (powers.length === 0) {
    return;
  }

  const timeAxis = createTimeAxis(points);
  const powerAxis = createPowerAxis(powers);
  find('svg').replaceChildren(
    ...createTimeLabels(timeAxis),
    ...createGridLines(powerAxis),
    createCurve(points, timeAxis, powerAxis),
  );
}

// Returns the first and last time of the axis, and the function x that gives a time's position.
function createTimeAxis(points) {
  const end = points.at(-1).time;
  const start = Math.min(points[0].time, end - MIN_TIME_RANGE_MS);
  const width = PLOT.right - PLOT.left;
  const x = time => PLOT.left + width * (time - start) / (end - start);
  return {start, end, x};
}

// Returns an axis that covers the powers and zero, with a grid line at each multiple of stepKW from
// firstStep to lastStep. Its function y gives a power's position.
function createPowerAxis(powers) {
  const lowest = Math.min(0, ...powers);
  const highest = Math.max(0, ...powers);
  const range = Math.max(MIN_POWER_RANGE_KW, highest - lowest);

  const stepKW = roundUpTo125(range / 4);
  const firstStep = Math.floor(lowest / stepKW);
  const lastStep = Math.max(firstStep + 1, Math.ceil(highest / stepKW));

  const height = PLOT.bottom - PLOT.top;
  const y = kW => PLOT.bottom - height * (kW / stepKW - firstStep) / (lastStep - firstStep);
  return {stepKW, firstStep, lastStep, y};
}

// Rounds a positive number up to 1, 2 or 5 times a power of ten.
function roundUpTo125(number) {
  const decade = 10 ** Math.floor(Math.log10(number));
  const factor = [1, 2, 5, 10].find(candidate => candidate * decade >= number);
  return decade * factor;
}

function createTimeLabels({start, end}) {
  return [
    createShape('text', {x: PLOT.left, y: TIME_LABEL_Y}, formatClock(start)),
    createShape('text', {x: PLOT.right, y: TIME_LABEL_Y, 'text-anchor': 'end'}, formatClock(end)),
  ];
}

// Returns a horizontal line and its label for each step of the axis.
function createGridLines(axis) {
  const decimals = Math.max(0, -Math.floor(Math.log10(axis.stepKW)));
  const shapes = [];
  for (let step = axis.firstStep; step <= axis.lastStep; step++) {
    const kW = step * axis.stepKW;
    const y = axis.y(kW);
    const label = formatNumber(kW, decimals) + ' kW';
    shapes.push(createShape('line', {x1: PLOT.left, x2: PLOT.right, y1: y, y2: y}));
    shapes.push(createShape('text', {x: PLOT.left - 6, y: y + 4, 'text-anchor': 'end'}, label));
  }
  return shapes;
}

// Returns the path through the points. A poll that failed leaves a gap in it.
function createCurve(points, timeAxis, powerAxis) {
  let path = '';
  let isAfterGap = true;
  for (const {time, kW} of points) {
    if (kW === null) {
      isAfterGap = true;
      continue;
    }
    // M moves to the point, and L draws a line to it. With h0, a point between two gaps shows as a dot.
    const command = isAfterGap ? 'M' : 'L';
    path += `${command}${timeAxis.x(time)} ${powerAxis.y(kW)}h0`;
    isAfterGap = false;
  }
  return createShape('path', {d: path});
}

// ---- Fetching ----

let refreshTimer;
// A refresh can begin while an earlier one still waits for its reply. Only the latest is shown.
let latestRefresh = 0;
let lastReplyTime = Date.now();

// Fetches and shows the current view, and schedules the next refresh.
async function refresh() {
  clearTimeout(refreshTimer);
  latestRefresh++;
  const thisRefresh = latestRefresh;

  const encodedName = location.hash.slice(1);
  const isDetail = encodedName !== '';
  const url = isDetail ? 'page/meter?name=' + encodedName : 'page/overview';

  let isConnected = true;
  try {
    const reply = await fetch(url, {signal: AbortSignal.timeout(FETCH_TIMEOUT_MS)});
    if (reply.status === 404) {
      location.replace('#'); // There is no such meter. The change of the hash starts a new refresh.
      return;
    }
    const data = await reply.json();
    if (thisRefresh !== latestRefresh) {
      return;
    }
    showView(data, isDetail);
    lastReplyTime = Date.now();
  } catch {
    if (thisRefresh !== latestRefresh) {
      return;
    }
    isConnected = false;
  }

  showConnection(isConnected);
  refreshTimer = setTimeout(refresh, REFRESH_MS);
}

function showView(data, isDetail) {
  if (isDetail) {
    showDetail(data);
  } else {
    showOverview(data);
  }
  find('#overview').hidden = isDetail;
  find('#detail').hidden = !isDetail;
}

// Greys the page out and shows a warning while Wattline does not answer.
function showConnection(isConnected) {
  const warning = `Connection to Wattline lost at ${formatClock(lastReplyTime)}. These values are old; trying again.`;
  document.body.classList.toggle('lost', !isConnected);
  find('#lost').hidden = isConnected;
  setText(find('#lost'), isConnected ? '' : warning);
}

addEventListener('hashchange', refresh);
document.addEventListener('visibilitychange', refresh);
find('.filter').addEventListener('input', applyFilter);
refresh();
