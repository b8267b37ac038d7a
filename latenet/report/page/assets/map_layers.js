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
    capacity: largest(networks.flatMap(({ sites }) => [sites.builtCapacity, sites.capacity].flatMap((rows) => rows.slice(0, sites.firstSupplier)))),
    inbound: largest(networks.flatMap(({ periods }) => periods.map(({ inbound }) => inbound.quantity))),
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

/** Inbound flows are few and large, so their widths have a scale of their own. */
function flowShapes(network, flows, kind, scales, view) {
  const byWidth = WIDTHS.map(() => []), inbound = kind === "inbound", { places } = network.sites;
  const thinning = Math.max(0.3, Math.min(1, (0.02 * view.zoom * view.side) / Math.sqrt(network.customers.names.length)));
  flows.quantity.forEach((quantity, at) => {
    const width = Math.min(WIDTHS.length - 1, Math.floor(WIDTHS.length * Math.sqrt(quantity / (inbound ? scales.inbound : scales.quantity))));
    const site = places[flows.site[at]];
    const ends = inbound ? [places[flows.supplier[at]], site] : [site, network.customers.places[flows.customer[at]]];
    byWidth[width].push(...ways(...ends).map(kind === "late" ? bent : straight));
  });
  return byWidth.map((paths, at) => lines(kind, paths, {
    late: { color: DARK_ORANGE, width: Math.max(0.8, thinning * Math.max(1.6, WIDTHS[at])), dash: "5px,3px" },
    "on time": { color: "rgba(74,130,200,0.75)", width: Math.max(0.5, thinning * WIDTHS[at]) },
    inbound: { color: "#3E8E5A", width: 1 + WIDTHS[at], dash: "2px,2px" },
  }[kind]));
}

function firstFew(lines) {
  return lines.length > MOST_SOURCES ? [...lines.slice(0, MOST_SOURCES), `and ${lines.length - MOST_SOURCES} more`] : lines;
}

/** A customer in the very place of a site lies hidden under it, so the site's tooltip speaks for both. */
function customerTraces(network, period, showLate, sites, view) {
  const { names, places } = network.customers, said = names.map(() => []);
  const quantity = (flows, at) => withUnit(flows.quantity[at], plain(network.unit));
  for (const [flows, how] of [[period.late, "late"], [period.onTime, "on time"]]) {
    flows.customer.forEach((customer, at) =>
      said[customer].push(`${quantity(flows, at)} ${how} from ${plain(network.sites.names[flows.site[at]])}`));
  }
  period.unserved.customer.forEach((customer, at) => said[customer].unshift(`${quantity(period.unserved, at)} not served`));
  const tooltip = (customer) => [`<b>${plain(names[customer])}</b>`, ...firstFew(said[customer])].join("<br>");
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
  const { sites } = network, { actions, inbound } = network.periods[at];
  const widest = Math.max(9, Math.min(34, view.side / 11, (0.27 * view.zoom * view.side) / Math.sqrt(scales.open)));
  const across = (capacity) => Math.max(5, widest * Math.sqrt(capacity / scales.capacity));
  const quantity = (value) => withUnit(value, plain(network.unit)), supply = sites.names.map(() => []);
  inbound.site.forEach((site, row) => {
    supply[site].push(`${quantity(inbound.quantity[row])} from ${plain(sites.names[inbound.supplier[row]])}`);
    supply[inbound.supplier[row]].push(`${quantity(inbound.quantity[row])} to ${plain(sites.names[site])}`);
  });
  return sites.names.map((name, site) => {
    const isSupplier = site >= sites.firstSupplier, stock = sites.stock?.[site][at];
    const operating = sites.operating[site][at], built = sites.built[site][at], capacity = sites.capacity[site][at];
    const was = sites.today[site] || sites.built[site].slice(0, at).some(Boolean);
    const state = built ? "built" : was ? "closed" : "candidate", core = isSupplier ? Math.max(13, 0.7 * widest) : across(capacity);
    const ring = built > operating ? Math.max(isSupplier ? 0 : across(sites.builtCapacity[site][at]), core + 5) : core;
    const use = capacity === null ? "No limit on its capacity" : `Capacity ${amount(capacity)}${sites.use ? `, ${sites.use[site][at]}% used` : ""}`;
    const facts = {
      built: built > operating ? `${operating} of ${count(built, "module")} operating` : `${count(built, "module")} operating`,
      closed: "No modules left",
      candidate: "Candidate, not open",
    };
    return {
      number: site, name, state, operating, built, core, isSupplier,
      place: sites.places[site],
      diameter: built ? ring : Math.min(state === "closed" ? 13 : 8, widest * (state === "closed" ? 0.6 : 0.3)),
      actions: actions.filter(([where]) => where === site).map(([, action]) => action),
      tooltip: [
        `${isSupplier ? "Supplier " : ""}<b>${plain(name)}</b>`,
        facts[state],
        ...(operating ? [use] : []),
        ...firstFew(supply[site]),
        ...(stock ? [`${quantity(stock)} in stock at the end`] : []),
      ].join("<br>"),
    };
  }).filter((site) => site.place).sort((a, b) => b.diameter - a.diameter);
}

function siteTraces(sites) {
  const layer = (name, shown, marker, size = "diameter") => points(
    name, shown.map((site) => site.place), { ...marker, size: shown.map((site) => site[size]) }, shown.map((site) => site.tooltip));
  const inState = (state) => sites.filter((site) => site.state === state), paused = sites.filter((site) => site.built > site.operating);
  const symbols = (shown) => shown.map((site) => (site.isSupplier ? "pentagon" : "circle"));
  const running = sites.filter((site) => site.operating), color = running.map((site) => (site.isSupplier ? "#1E6B45" : NAVY));
  return [
    layer("candidate", inState("candidate"), { symbol: "square", color: "#fff", line: { color: "#666", width: 1.2 } }),
    layer("closed", inState("closed"), { symbol: "x", color: "#333", line: { color: "#fff", width: 1 } }),
    layer("paused", paused, { symbol: symbols(paused), color: "#FCE4C4", line: { color: "#8A4B00", width: 2 } }),
    {
      ...layer("operating", running, { symbol: symbols(running), color, line: { color: "#fff", width: 1.2 } }, "core"),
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
