'use strict';

// Everything from the server is put on the page as text, never as markup.

const POLL_MILLIS = 1000;
const POINTS = 120;
const RING_POSITIONS = 2 ** 32;

const byId = id => document.getElementById(id);
const total = (nodes, figure) => nodes.reduce((sum, node) => sum + node[figure], 0);
const colourOf = index => `hsl(${(215 + index * 137.5) % 360} 62% 52%)`;

const count = n => Math.round(n).toLocaleString('en');
const percent = share => (Number.isFinite(share) ? `${(100 * share).toFixed(1)}%` : '–');

function bytes(n) {
  const unit = Math.max(0, Math.min(4, Math.floor(Math.log2(n) / 10)));
  return `${(n / 1024 ** unit).toFixed(unit ? 1 : 0)} ${['B', 'KB', 'MB', 'GB', 'TB'][unit]}`;
}

function duration(seconds) {
  const [size, unit] = [[86400, 'd'], [3600, 'h'], [60, 'm']].find(([s]) => seconds >= s) ?? [1, 's'];
  return Math.floor(seconds / size) + unit;
}

function shape(name, attributes) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name);
  Object.entries(attributes).forEach(([attribute, value]) => element.setAttribute(attribute, value));
  return element;
}

function fillTable(id, rows) {
  const body = byId(id);
  body.replaceChildren();
  return rows.map(cells => {
    const row = body.insertRow();
    cells.forEach(cell => { row.insertCell().textContent = cell; });
    return row;
  });
}

const histories = { requests: [], hits: [], memory: [] };

/** Adds a point to a chart. With no ceiling, the chart is scaled to its highest point. */
function plot(id, value, format, ceiling) {
  const history = histories[id];
  history.push(value);
  history.splice(0, history.length - POINTS);
  const top = ceiling || Math.max(1, ...history.filter(Number.isFinite));
  const step = 300 / Math.max(history.length - 1, 10);
  const points = history
    .map((point, i) => [300 - (history.length - 1 - i) * step, 79 - (77 * point) / top])
    .filter(([, y]) => Number.isFinite(y));
  const area = points.length ? [[points[0][0], 80], ...points, [points.at(-1)[0], 80]] : [];
  byId(id).replaceChildren(shape('polygon', { points: area.join(' ') }), shape('polyline', { points: points.join(' ') }));
  byId(`${id}-now`).textContent = Number.isFinite(value) ? format(value) : '–';
  byId(`${id}-scale`).textContent = `0 to ${format(top)}, last ${history.length} s`;
}

function drawRing(nodes) {
  const at = position => {
    const angle = (2 * Math.PI * Math.min(position, RING_POSITIONS - 1e4)) / RING_POSITIONS;
    return `${42 * Math.sin(angle)} ${-42 * Math.cos(angle)}`;
  };
  const paths = nodes.map((node, index) => {
    let d = '';
    for (let i = 0; i < node.arcs.length; i += 2) {
      const [from, to] = node.arcs.slice(i, i + 2);
      d += `M${at(from)}A42 42 0 ${to - from > RING_POSITIONS / 2 ? 1 : 0} 1 ${at(to)}`;
    }
    return shape('path', { d, stroke: colourOf(index), opacity: node.up ? 1 : 0.15 });
  });
  const label = shape('text', {});
  label.textContent = nodes.length === 1 ? '1 node' : `${nodes.length} nodes`;
  byId('ring').replaceChildren(...paths, label);
}

function stateOf(node) {
  if (!node.up) return 'no answer';
  const moved = node.handover_items / (node.handover_items + node.handover_items_left);
  return node.handover_items_left > 0 ? `moving ${percent(moved)}` : 'up';
}

function listNodes(nodes) {
  const rows = fillTable('nodes', nodes.map(node => [
    node.address, stateOf(node), percent(node.share),
    ...(node.up
      ? [count(node.curr_items), `${bytes(node.bytes)} of ${bytes(node.limit_maxbytes)}`,
        percent(node.read_hits / (node.read_hits + node.read_misses)), count(node.evictions), duration(node.uptime)]
      : Array(5).fill('–')),
  ]));
  rows.forEach((row, index) => {
    row.style.setProperty('--colour', colourOf(index));
    row.cells[1].className = nodes[index].up ? 'good' : 'bad';
  });
}

/** How much a counter rose, over the nodes that answered both times and did not restart. */
function rise(before, after, figure) {
  return after.nodes.reduce((sum, node) => {
    const old = before.nodes.find(other => other.address === node.address);
    return sum + (old?.up && node.up ? Math.max(0, node[figure] - old[figure]) : 0);
  }, 0);
}

function say(problem, otherwise) {
  byId('verdict').textContent = problem || otherwise;
  byId('verdict').className = problem ? 'bad' : 'good';
}

function show(before, status) {
  const { nodes } = status;
  const silent = nodes.filter(node => !node.up).length;
  document.title = `Virga: ${status.service}`;
  byId('service').textContent = `${status.service} · ${status.version}`;
  say((!nodes.length && 'No node is registered')
    || (silent && `No answer from ${silent} of ${nodes.length} nodes`)
    || (!status.zooKeeperConnected && 'ZooKeeper is out of reach; serving by the last ring'), 'All nodes answer');
  byId('replicas').textContent = status.replicas;
  drawRing(nodes);
  listNodes(nodes);
  const hits = rise(before, status, 'read_hits');
  plot('requests', (1000 * rise(before, status, 'requests')) / (status.time - before.time), n => `${count(n)}/s`);
  plot('hits', hits / (hits + rise(before, status, 'read_misses')), percent, 1);
  plot('memory', total(nodes, 'bytes'), bytes, total(nodes, 'limit_maxbytes'));
  byId('names').hidden = !status.showsNames;
  fillTable('prefixes', status.prefixes.map(prefix => [prefix.name, count(prefix.items), bytes(prefix.bytes)]));
  fillTable('hot-keys', status.hotKeys.map(hot => [hot.key, count(hot.requests)]));
}

async function poll(before) {
  let status = before;
  try {
    status = await (await fetch('status.json')).json();
    show(before ?? status, status);
  } catch {
    say('The router does not answer');
  }
  setTimeout(poll, POLL_MILLIS, status);
}

poll();
