// Puts the sites' names where they cover neither a site nor another name, and as few of other sites' customers as can be.
// A name without room waits for a closer zoom.

const SIDES = { "middle right": [1, 0], "middle left": [-1, 0], "top center": [0, -1], "bottom center": [0, 1],
  "top right": [1, -1], "top left": [-1, -1], "bottom right": [1, 1], "bottom left": [-1, 1] };
const OWN_CUSTOMER = 0.05; // what it counts to cover one, against a customer of another site
const MOST_LABELS = 30;
const DONE = { open: "opens", close: "closes", expand: "expands", contract: "contracts", pause: "pauses", reopen: "reopens", relocate: "moves" };

const RULER = document.createElement("canvas").getContext("2d");
RULER.font = `bold ${FONT.size}px ${FONT.family}`;

function overlap(one, other) {
  return Math.abs(one.x - other.x) < one.across + other.across && Math.abs(one.y - other.y) < one.down + other.down;
}

/** The customers in view, each with the sites that serve it in the period. */
function customerDots({ customers }, period, view) {
  const dots = customers.places.map((place) => place && view.holds(place) && { ...view.pixel(place), across: 3, down: 3, from: [] });
  for (const flows of [period.onTime, period.late]) flows.customer.forEach((customer, at) => dots[customer]?.from?.push(flows.site[at]));
  return dots.filter(Boolean);
}

/** `sites` are those of siteStates. The ones that change come first, then the largest. */
function labelTrace(sites, dots, view) {
  const seen = sites
    .map((site) => ({ site, ...view.pixel(site.place), across: site.diameter / 2, down: site.diameter / 2 }))
    .filter(({ x, y }) => x > 0 && x < view.width && y > 0 && y < view.height)
    .sort((a, b) => (b.site.actions.length > 0) - (a.site.actions.length > 0) || b.across - a.across);
  const crowded = seen.length > MOST_LABELS;
  const marks = seen.filter(({ site }) => !crowded || site.state !== "candidate");
  const buttons = { x: view.width - 25, y: 44, across: 20, down: 40 }, scale = { x: 65, y: view.height - 18, across: 60, down: 12 };
  const taken = [...marks, buttons, scale], labels = [];
  for (const mark of marks) {
    if (labels.length === Math.min(MOST_LABELS, Math.floor((view.width * view.height) / (crowded ? 22000 : 7000)))) break;
    const { site } = mark, name = shortened(site.name, 24);
    const share = site.built > site.operating ? ` ${site.operating}/${site.built}` : "";
    const news = site.actions.map((action) => DONE[action] ?? action).join(", ");
    const covered = (box) => dots.reduce((sum, dot) => sum + overlap(box, dot) * (dot.from.includes(site.number) ? OWN_CUSTOMER : 1), 0);
    const choices = [
      [`<b>${plain(name)}</b>${share} <i>${news}</i>`, `${name}${share} ${news}`],
      [`<b>${plain(name)}</b>${share}`, name + share],
    ].slice(news && !crowded ? 0 : 1).flatMap(([text, words], shorter) => {
      const across = RULER.measureText(words).width / 2 + 2, down = 7;
      return Object.entries(SIDES)
        .map(([side, [right, below]]) => (
          { text, side, across, down, x: mark.x + right * (mark.across + across + 2), y: mark.y + below * (mark.down + down + 2) }))
        .filter((box) => box.x > across && box.x < view.width - across && box.y > down && box.y < view.height - down &&
          !taken.some((other) => overlap(box, other)))
        .map((box) => ({ ...box, harm: covered(box) + 0.9 * shorter }));
    });
    const box = choices.sort((a, b) => a.harm - b.harm)[0];
    // A site that stands idle is not worth hiding a customer for.
    if (box && (box.harm < 1 || site.state !== "candidate")) {
      taken.push(box);
      labels.push({ site, side: box.side, text: site.state === "candidate" ? plain(name) : box.text });
    }
  }
  return {
    ...points("names", labels.map(({ site }) => site.place), { size: labels.map(({ site }) => site.diameter), opacity: 0 }),
    mode: "markers+text",
    text: labels.map(({ text }) => text),
    textposition: labels.map(({ side }) => side),
    textfont: {
      color: labels.map(({ site }) => (site.built ? "#14213D" : GREY)),
      shadow: "1px 1px 0 #fff, -1px 1px 0 #fff, 1px -1px 0 #fff, -1px -1px 0 #fff",
    },
  };
}
