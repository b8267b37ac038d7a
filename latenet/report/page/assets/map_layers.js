// The map's layers for one period, as Plotly traces and shapes. network.py describes the data.

const WIDTHS = [0.7, 1.2, 1.9, 2.8, 4];
const MOST_SOURCES = 5, MOST_DOTS = 2500; // map.html tells the reader of this limit.

function largest(lists) {
  return lists.reduce((most, list) => list.reduce((a, b) => Math.max(a, b), most), 0) || 1;
}

/** What fixes the sizes of things, the same in all periods and on both maps. */
function mapScales(networks) {
  const open = largest(networks.map(({ periods, sites }) => periods.map((_, at) => sites.built.filter((built) => built[at]).length)));
  const quantities = Float64Array.from(networks[0].periods.flatMap(({ onTime, late }) => onTime.quantity.concat(late.quantity))).sort();
  return {
    capacity: largest(networks.flatMap(({ sites }) => [...sites.builtCapacity, ...sites.capacity])),
    // Against the very largest flow, all others would be hairlines.
    quantity: quantities[Math.floor(0.95 * quantities.length)] || 1,
    open,
  };
}

function points(name, places, marker, hovertext) {
  return {
    name,
    type: "scatter",
    mode: "markers",
    x: places.map((place) => place[0]),
    y: places.map((place) => place[1]),
    marker: { opacity: 1, line: { width: 0 }, ...marker },
    hovertext,
    hoverinfo: hovertext ? "text" : "skip",
  };
}

/** Many lines as one shape, which draws far faster than a trace of as many pieces. */
function lines(name, paths, line) {
  return { name, type: "path", layer: "below", xref: "x", yref: "y", path: paths.join(""), line };
}

function landShape(network) {
  const rings = network.land.map(([xs, ys]) => `M${xs.map((x, at) => `${x},${ys[at]}`).join("L")}Z`);
  return { ...lines("land", rings, { color: "#B4BAC2", width: 0.7 }), fillcolor: "#FAF9F5", fillrule: "nonzero" };
}

/** The short way from one place to another: in two pieces, if it leaves the map at one edge and returns at the other. */
function ways(from, to) {
  const turn = 360 * Math.round((to[0] - from[0]) / 360);
  return turn ? [[from, [to[0] - turn, to[1]]], [[from[0] + turn, from[1]], to]] : [[from, to]];
}

function straight([from, to]) {
  return `M${from}L${to}`;
}

/** A late flow bends, so that it does not lie on the punctual flow of the same lane. */
function bent([from, to]) {
  const east = to[0] - from[0], north = to[1] - from[1];
  return `M${from}Q${from[0] + east / 2 - 0.25 * north},${from[1] + north / 2 + 0.25 * east} ${to}`;
}

function flowShapes(network, flows, late, scales, view) {
  const byWidth = WIDTHS.map(() => []);
  const thinning = Math.max(0.3, Math.min(1, (0.02 * view.zoom * view.side) / Math.sqrt(network.customers.names.length)));
  flows.quantity.forEach((quantity, at) => {
    const width = Math.min(WIDTHS.length - 1, Math.floor(WIDTHS.length * Math.sqrt(quantity / scales.quantity)));
    const from = network.sites.places[flows.site[at]], to = network.customers.places[flows.customer[at]];
    byWidth[width].push(...ways(from, to).map(late ? bent : straight));
  });
  return byWidth.map((paths, at) => lines(late ? "late" : "on time", paths, late
    ? { color: DARK_ORANGE, width: Math.max(0.8, thinning * Math.max(1.6, WIDTHS[at])), dash: "5px,3px" }
    : { color: "rgba(74,130,200,0.75)", width: Math.max(0.5, thinning * WIDTHS[at]) }));
}

/** A customer in the very place of a site lies hidden under it, so the site's tooltip speaks for both. */
function customerTraces(network, period, showLate, sites, view) {
  const { names, places } = network.customers, said = names.map(() => []);
  const quantity = (flows, at) => `${amount(flows.quantity[at])} ${plain(network.unit)}`.trim();
  for (const [flows, how] of [[period.late, "late"], [period.onTime, "on time"]]) {
    flows.customer.forEach((customer, at) =>
      said[customer].push(`${quantity(flows, at)} ${how} from ${plain(network.sites.names[flows.site[at]])}`));
  }
  period.unserved.customer.forEach((customer, at) => said[customer].unshift(`${quantity(period.unserved, at)} not served`));
  const tooltip = (customer) => [
    `<b>${plain(names[customer])}</b>`,
    ...said[customer].slice(0, MOST_SOURCES),
    ...(said[customer].length > MOST_SOURCES ? [`and ${said[customer].length - MOST_SOURCES} more`] : []),
  ].join("<br>");
  const siteAt = new Map(sites.map((site) => [String(site.place), site])), hidden = new Map();
  const free = places.map((place, customer) => {
    const site = siteAt.get(String(place));
    if (site) hidden.set(site, [...(hidden.get(site) ?? []), customer]);
    return place && !site && view.holds(place);
  });
  for (const [site, customers] of hidden) {
    site.tooltip += customers.slice(0, 2).map((customer) => `<br> <br>Customer ${tooltip(customer)}`).join("");
    if (customers.length > 2) site.tooltip += `<br>and ${count(customers.length - 2, "more customer")}`;
  }
  const layer = (name, customers, marker) => {
    const shown = [...new Set(customers)].filter((customer) => free[customer]);
    if (shown.length > MOST_DOTS) shown.length = 0; // They appear on zooming in.
    return points(name, shown.map((customer) => places[customer]), marker, shown.map(tooltip));
  };
  const size = Math.max(2, Math.min(6, (0.13 * view.zoom * view.side) / Math.sqrt(names.length)));
  return [
    layer("customers", names.keys(), { size, color: "#55606E" }),
    layer("served late", showLate ? period.late.customer : [], { size: 1.5 * size, color: ORANGE, symbol: "diamond" }),
    layer("unserved", period.unserved.customer, { size: 2 * size, color: "#A3213B", symbol: "triangle-down" }),
  ];
}

function siteStates(network, at, scales, view) {
  const { sites } = network, { actions } = network.periods[at];
  const widest = Math.max(9, Math.min(34, view.side / 11, (0.27 * view.zoom * view.side) / Math.sqrt(scales.open)));
  const across = (capacity) => Math.max(5, widest * Math.sqrt(capacity / scales.capacity));
  return sites.names.map((name, site) => {
    const operating = sites.operating[site][at], built = sites.built[site][at], capacity = sites.capacity[site][at];
    const was = sites.today[site] || sites.built[site].slice(0, at).some(Boolean);
    const state = built ? "built" : was ? "closed" : "candidate", core = across(capacity);
    const ring = built > operating ? Math.max(across(sites.builtCapacity[site][at]), core + 5) : core;
    const facts = {
      built: built > operating ? `${operating} of ${count(built, "module")} operating` : `${count(built, "module")} operating`,
      closed: "No modules any more",
      candidate: "Candidate, not open",
    };
    return {
      number: site, name, state, operating, built, core,
      place: sites.places[site],
      diameter: built ? ring : Math.min(state === "closed" ? 13 : 8, widest * (state === "closed" ? 0.6 : 0.3)),
      actions: actions.filter(([where]) => where === site).map(([, action]) => action),
      tooltip: `<b>${plain(name)}</b><br>${facts[state]}` +
        (operating ? `<br>Capacity ${amount(capacity)}${sites.use ? `, ${sites.use[site][at]}% used` : ""}` : ""),
    };
  }).filter((site) => site.place).sort((a, b) => b.diameter - a.diameter);
}

function siteTraces(sites) {
  const layer = (name, shown, marker, size = "diameter") => points(
    name, shown.map((site) => site.place), { ...marker, size: shown.map((site) => site[size]) }, shown.map((site) => site.tooltip));
  const inState = (state) => sites.filter((site) => site.state === state), running = sites.filter((site) => site.operating);
  return [
    layer("candidate", inState("candidate"), { symbol: "square", color: "#fff", line: { color: "#666", width: 1.2 } }),
    layer("closed", inState("closed"), { symbol: "x", color: "#333", line: { color: "#fff", width: 1 } }),
    layer("paused", sites.filter((site) => site.built > site.operating), { color: "#FCE4C4", line: { color: "#8A4B00", width: 2 } }),
    {
      ...layer("operating", running, { color: NAVY, line: { color: "#fff", width: 1.2 } }, "core"),
      mode: "markers+text",
      // Plotly never fills a text again that has once been empty.
      text: running.map((site) => (site.core >= 8 + 5 * String(site.operating).length ? `<b>${site.operating}</b>` : " ")),
      textfont: { color: "#fff", size: running.map((site) => (site.core > 18 ? 12 : 10)) },
    },
  ];
}

function moveArrows(network, period) {
  return period.moves
    .map((ends) => ends.map((site) => network.sites.places[site]))
    .filter(([from, to]) => from && to)
    .flatMap(([from, to]) => ways(from, to))
    .map(([from, to]) => ({
      ax: from[0], ay: from[1], x: to[0], y: to[1], axref: "x", ayref: "y", text: "",
      arrowcolor: "#5B2A86", arrowwidth: 3, arrowhead: 2, standoff: 10, startstandoff: 6,
    }));
}
