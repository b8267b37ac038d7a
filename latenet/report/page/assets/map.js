// The map's view and controls: the period slider, zoom, and the switches for flows.

const KM_PER_DEGREE = 111.195, KM_PER_MILE = 1.609344, DEEPEST_ZOOM = 256, EDGE = 34, PLAY_MS = 900;

/** The part of the map that a box of this width shows. */
function viewOf(network, centre, zoom, width, onPaper) {
  const [across, down] = network.size;
  const tallest = onPaper ? 520 : Math.max(320, Math.min(620, 1.15 * width, innerHeight - 150));
  const height = Math.round(Math.min(tallest, Math.max(0.5 * width, 280, (width * down) / across)));
  const degrees = Math.max(across / (width - 2 * EDGE), down / (height - 2 * EDGE)) / zoom;
  const pixel = ([x, y]) => ({ x: width / 2 + (x - centre[0]) / degrees, y: height / 2 - (y - centre[1]) / degrees });
  return {
    width, height, zoom, degrees, pixel,
    side: Math.min(width, height),
    holds: ([x, y]) => 2 * Math.abs(x - centre[0]) < width * degrees && 2 * Math.abs(y - centre[1]) < height * degrees,
    ranges: [width, height].map((pixels, axis) => [-0.5, 0.5].map((half) => centre[axis] + half * pixels * degrees)),
  };
}

/** A round distance, true at the middle of the map. A map of continents has no one scale. */
function drawScale(element, view, { centre, onPlane, distanceUnit }) {
  const inMiles = distanceUnit === "miles";
  const stretch = onPlane ? 1 : Math.cosh((centre[1] * Math.PI) / 180);
  const perPixel = (view.degrees * KM_PER_DEGREE) / stretch / (inMiles ? KM_PER_MILE : 1);
  const power = 10 ** Math.floor(Math.log10(110 * perPixel));
  const length = power * ([5, 2].find((times) => times * power <= 110 * perPixel) ?? 1);
  element.hidden = !onPlane && view.degrees * view.height > 60;
  element.style.width = `${length / perPixel}px`;
  element.textContent = length < 1 && !inMiles ? `${amount(1000 * length)} m` : `${amount(length)} ${distanceUnit}`;
}

function periodFacts(network, at) {
  const period = network.periods[at], [delivered, late] = period.delivered;
  const { operating, firstSupplier, stock } = network.sites, quantity = (value) => withUnit(value, network.unit);
  const [running, suppliers] = [operating.slice(0, firstSupplier), operating.slice(firstSupplier)]
    .map((rows) => rows.map((modules) => modules[at]).filter(Boolean));
  const held = stock?.reduce((sum, own) => sum + own[at], 0);
  const modules = running.reduce((sum, number) => sum + number, 0);
  return `${count(running.length, "site")} with ${count(modules, "module")} operating${suppliers.length ? `, and ${count(suppliers.length, "supplier")}` : ""}. ` +
    `Delivered: ${quantity(delivered)}${late ? `, of which ${amount(late)} late` : ""}. ` +
    (held ? `In stock at the end: ${quantity(held)}. ` : "") +
    (period.changes ? `${period.changes}.` : "No change to the network.");
}

function startMap(element) {
  const byId = (id) => document.getElementById(id);
  const network = dataOf(element), land = landShape(network), slider = byId("period"), maps = new Map([[element, network]]);
  if (network.today) maps.set(byId("map-today"), { ...network, ...network.today, sites: { ...network.sites, ...network.today.sites } });
  const scales = mapScales([...maps.values()]);
  let centre = network.centre, zoom = 1, width, onPaper, playing, waiting;

  function drawOne(element, network, at, view) {
    const period = network.periods[at], sites = siteStates(network, at, scales, view);
    const showLate = byId("show-late")?.checked;
    const shapes = [
      land,
      ...(byId("show-inbound")?.checked ? flowShapes(network, period.inbound, "inbound", scales, view) : []),
      ...(byId("show-on-time")?.checked ? flowShapes(network, period.onTime, "on time", scales, view) : []),
      ...(showLate ? flowShapes(network, period.late, "late", scales, view) : []),
    ].filter((shape) => shape.path);
    const labels = labelTrace(sites, customerDots(network, period, view), view);
    Plotly.react(element, [...customerTraces(network, period, showLate, sites, view), ...siteTraces(sites), labels], {
      width,
      height: view.height,
      font: { ...FONT },
      margin: { l: 0, r: 0, t: 0, b: 0 },
      plot_bgcolor: network.inland ? "#FAF9F5" : "#E4EDF5",
      showlegend: false,
      hovermode: "closest",
      hoverlabel: TOOLTIP,
      // Until the reader zooms in, a finger on the map scrolls the page.
      dragmode: zoom > 1 && "pan",
      xaxis: { visible: false, range: view.ranges[0] },
      yaxis: { visible: false, range: view.ranges[1] },
      shapes,
      annotations: moveArrows(network, period),
    }, CONFIG);
  }

  function draw() {
    const at = slider.valueAsNumber, period = network.periods[at], view = viewOf(network, centre, zoom, width, onPaper);
    maps.forEach((own, element) => drawOne(element, own, at, view));
    drawScale(byId("scale"), view, network);
    byId("period-name").textContent = period.phrase;
    byId("period-facts").textContent = periodFacts(network, at);
    slider.setAttribute("aria-valuetext", period.label);
    byId("zoom-out").disabled = zoom === 1;
    byId("zoom-in").disabled = zoom === DEEPEST_ZOOM;
  }

  /** A large map draws more slowly than a slider moves, so only the latest wish is drawn. */
  function drawSoon() {
    cancelAnimationFrame(waiting);
    waiting = requestAnimationFrame(draw);
  }

  function look(at, closer) {
    zoom = closer;
    centre = network.centre.map((middle, axis) => {
      const room = zoom > 1 ? network.size[axis] / 2 : 0;
      return Math.min(middle + room, Math.max(middle - room, at[axis]));
    });
    drawSoon();
  }

  function play(on) {
    clearInterval(playing);
    playing = on && setInterval(() => {
      slider.stepUp();
      if (slider.value === slider.max) play(false);
      draw();
    }, PLAY_MS);
    byId("play").textContent = on ? "Stop" : "Play";
  }

  byId("network").hidden = false;
  slider.parentElement.hidden = network.periods.length === 1;
  keepDrawn(element, (pixels, paper) => {
    [width, onPaper] = [paper && network.today ? pixels / 2 - 7 : pixels, paper];
    draw();
  });
  slider.addEventListener("input", () => {
    play(false);
    drawSoon();
  });
  byId("play").addEventListener("click", () => {
    if (!playing && slider.value === slider.max) slider.value = 0;
    play(!playing);
    drawSoon();
  });
  for (const id of ["show-inbound", "show-on-time", "show-late"]) byId(id)?.addEventListener("change", drawSoon);
  byId("zoom-in").addEventListener("click", () => look(centre, zoom * 2));
  byId("zoom-out").addEventListener("click", () => look(centre, zoom / 2));
  for (const map of maps.keys()) {
    map.on("plotly_relayout", () => look([map.layout.xaxis, map.layout.yaxis].map(({ range }) => (range[0] + range[1]) / 2), zoom));
  }
}

if (document.getElementById("map")) startMap(document.getElementById("map"));
