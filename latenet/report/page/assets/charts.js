// Draws the charts that charts.py describes. Series differ in shape or pattern, and not in colour alone.

const LOOKS = {
  capacity: { type: "bar", marker: { color: "#C5D6EE" } },
  demand: { type: "scatter", line: { color: NAVY, width: 2.5 }, marker: { size: 7 } },
  delivered: { type: "scatter", line: { color: ORANGE, width: 2, dash: "5px,3px" }, marker: { size: 7, symbol: "diamond" } },
  late: { type: "bar", marker: { color: ORANGE } },
  stock: { type: "bar", marker: { color: BLUE, pattern: { shape: "/", fillmode: "overlay", size: 6, solidity: 0.25 } } },
  amount: { type: "bar", marker: { color: BLUE } },
  steps: { type: "bar" },
};
const PARTS = [[NAVY, ""], ["#9DB9E0", "/"], [ORANGE, ""], ["#DDE7F5", "."], ["#3E8E5A", "x"], ["#D5D8DD", ""]];
const AXIS = { automargin: true, fixedrange: true };

function lookOf(series, index) {
  if (!["part", "rival"].includes(series.look)) return structuredClone(LOOKS[series.look]);
  const [color, shape] = PARTS[index];
  const pattern = { shape, fillmode: "overlay", size: 6, solidity: 0.25 };
  return { type: "bar", marker: { color, pattern, line: { color: "#fff", width: 1 } } };
}

/** A waterfall: the totals at both ends stand on the floor, and each step between them starts where the last ended. */
function stepBars({ values, texts }, floor) {
  const isTotal = (at) => at === 0 || at === values.length - 1;
  let level = 0;
  return {
    base: values.map((value, at) => ((level += value), isTotal(at) ? floor : level - value)),
    x: values.map((value, at) => (isTotal(at) ? value - floor : value)),
    marker: { color: values.map((value, at) => (isTotal(at) ? NAVY : value > 0 ? ORANGE : BLUE)) },
    text: texts.map((text, at) => (!isTotal(at) && values[at] > 0 ? `+${text}` : text)),
    textposition: "outside",
    constraintext: "none",
  };
}

/** An upright line with a label, at one of the positions. */
function markAt({ at, text }, positions) {
  const place = { xref: "x", yref: "paper" };
  return {
    shapes: [{ ...place, type: "line", x0: at, x1: at, y0: 0, y1: 1, line: { color: NAVY, width: 1.5, dash: "4px,3px" } }],
    annotations: [{ ...place, x: at, y: 1, text: `<b>${text}</b>`, font: { color: NAVY }, showarrow: false, xanchor: 2 * at > positions ? "right" : "left" }],
  };
}

function chartTrace({ labels, series, lying, floor }, index, width) {
  const one = series[index], look = lookOf(one, index), room = (width - 50) / labels.length;
  if (one.look === "amount") look.marker.color = one.values.map((value) => (value < 0 ? ORANGE : BLUE));
  const longest = Math.max(...one.texts.map((text) => text.length)), positions = [...labels.keys()];
  const labelled = ["late", "stock", "amount", "rival"].includes(one.look) && (lying || room > 7.5 * longest * series.length);
  return {
    ...look,
    ...(look.type === "scatter" && { mode: room > 16 ? "lines+markers" : "lines" }),
    ...(labelled && { text: one.texts.map((text, at) => (lying || one.values[at] ? text : "")), textposition: lying && one.look !== "rival" ? "auto" : "outside", ...(one.look === "rival" && { constraintext: "none", textfont: { size: 11 } }) }),
    ...(lying ? { orientation: "h", x: one.values, y: positions } : { x: positions, y: one.values }),
    ...(one.look === "steps" && stepBars(one, floor)),
    name: plain(one.name),
    hovertext: labels.map((label, at) =>
      [`<b>${plain(label)}</b>`, ...series.map(({ name, texts }) => `${plain(name)}: ${plain(texts[at])}`)].join("<br>")),
    hoverinfo: "text",
    cliponaxis: false,
  };
}

/** Along the foot, as many labels as fit side by side. */
function footAxis(labels, width) {
  const shown = labels.map((label) => shortened(label, 18));
  const fitting = Math.max(1, Math.floor((width - 50) / (14 + 7 * Math.max(...shown.map((label) => label.length)))));
  const tickvals = [...labels.keys()].filter((at) => at % Math.ceil(labels.length / fitting) === 0);
  const ticktext = tickvals.map((at) => plain(shown[at]));
  return { tickvals, ticktext, tickangle: 0, ticks: "outside", tickcolor: "#C9D1DC", range: [-0.6, labels.length - 0.4] };
}

/** Down the side, every label, on two lines if need be. Variants often differ only in how their names end. */
function sideAxis(labels, width) {
  const most = Math.floor(width / 22);
  const ticktext = labels.map((label) => {
    const letters = [...label];
    if (letters.length <= most) return plain(label);
    const cut = letters.lastIndexOf(" ", most) + 1 || most, rest = letters.slice(cut);
    return `${plain(letters.slice(0, cut).join(""))}<br>${plain(rest.length > most ? `…${rest.slice(1 - most).join("")}` : rest.join(""))}`;
  });
  return { tickvals: [...labels.keys()], ticktext, ticklabelstandoff: 6, range: [labels.length - 0.5, -0.5] };
}

function drawChart(element, chart, width, onPaper) {
  const { labels, series, lying } = chart, legend = series.length > 1;
  const names = { ...AXIS, ...(lying ? sideAxis : footAxis)(labels, width), showgrid: false, zeroline: false };
  const values = { ...AXIS, rangemode: "tozero", tickformat: ",~r", gridcolor: "#E8EBF0", zerolinecolor: GREY };
  const whole = series.every((one) => one.values.every((value) => value === null || (Number.isInteger(value) && Math.abs(value) < 6)));
  if ("floor" in chart) values.range = [chart.floor, chart.top + (100 / width) * 1.6 * (chart.top - chart.floor)];
  if (chart.shares) values.tickformat = ".0%";
  else if (whole) values.dtick = 1;
  const areRivals = series[0].look === "rival", band = areRivals ? Math.max(34, 19 * series.length) : 34;
  const height = lying ? 50 + band * labels.length + legend * (width < 600 ? 110 : 30) : onPaper ? 230 : 300;
  Plotly.react(element, series.map((_, index) => chartTrace(chart, index, width)), {
    width,
    height,
    font: { ...FONT },
    margin: { l: 10, r: areRivals ? 70 : lying ? 30 : 10, t: lying ? 5 : 20, b: 10 },
    barmode: areRivals || series[0].look === "stock" ? "group" : "relative",
    bargap: lying ? 0.3 : labels.length < 6 ? 0.45 : 0.15,
    dragmode: false,
    hovermode: "closest",
    hoverlabel: TOOLTIP,
    showlegend: legend,
    legend: { orientation: "h", traceorder: "normal", x: 0, y: 1, yanchor: "bottom", maxheight: 200, itemclick: false, itemdoubleclick: false },
    xaxis: lying ? { ...values, tickangle: 0, nticks: Math.max(3, Math.floor(width / 150)) } : names,
    yaxis: lying ? names : values,
    ...(chart.mark && markAt(chart.mark, labels.length)),
  }, CONFIG);
}

for (const element of document.querySelectorAll(".chart")) {
  const chart = dataOf(element);
  keepDrawn(element, (width, onPaper) => drawChart(element, chart, width, onPaper));
}
