// The page's frame: the header, the banners, the tabs and the section that is open.

import { guide } from "./guide.js";
import { attention } from "./lights/health.js";
import { master } from "./lights/master.js";
import { lightsSection } from "./lights/section.js";
import { stopTests } from "./lights/tester.js";
import { isUnlocked, setToken, unlock } from "./node/access.js";
import { contact } from "./node/watch.js";
import { recovery } from "./repair/recovery.js";
import { nodeSection } from "./repair/section.js";
import { setupSection } from "./setup/section.js";
import { showSection } from "./show/section.js";
import { icon } from "./ui/icons.js";
import { button } from "./ui/parts.js";
import { overlays } from "./ui/sheet.js";
import { h, mount, redraw } from "./ui/view.js";
import { duration } from "./ui/words.js";
import { xlightsSection } from "./xlights/section.js";

/** @import { Status } from "./node/status.js" */
/** @import { Icon } from "./ui/icons.js" */
/** @import { View } from "./ui/view.js" */

/** @type {{hash: string, label: string, icon: Icon, view: (status: Status) => View}[]} */
const SECTIONS = [
  { hash: "#lights", label: "Lights", icon: "bulb", view: (status) => [guide(status), lightsSection(status)] },
  { hash: "#set-up", label: "Set up", icon: "sliders", view: setupSection },
  { hash: "#xlights", label: "xLights", icon: "tree", view: xlightsSection },
  { hash: "#show", label: "Show", icon: "music", view: showSection },
  { hash: "#node", label: "Node", icon: "wrench", view: nodeSection },
];

function page() {
  const { status, lost } = contact;
  const open = SECTIONS.find(({ hash }) => hash === location.hash) ?? SECTIONS[0];
  document.title = status ? `${status.name} · pixelbridge` : "pixelbridge";
  document.body.classList.toggle("lost", lost !== "");
  return [
    header(status, lost),
    h("nav", SECTIONS.map((section) =>
      h("a", { href: section.hash, "aria-current": section === open ? "page" : null }, icon(section.icon), section.label))),
    h("div.banners", lost ? h("p#lost.banner.bad", { role: "alert" }, lost) : status && banner(status, open === SECTIONS[0])),
    status && h("main", { key: open.hash }, recovery(status), open.view(status)),
    overlays(),
  ];
}

/** @param {Status | null} status @param {string} lost */
function header(status, lost) {
  const about = lost ? "Not connected" : status ? `Up for ${duration(status.uptime_seconds)}` : "Connecting…";
  const lock = isUnlocked()
    ? button("Lock", () => setToken(null), { id: "lock", icon: "unlock" })
    : button(status?.read_only ? "Read-only" : "Unlock", unlock, { id: "lock", icon: "lock" });
  return h("header", h("div.bar",
    h("div.heading",
      h("img", { src: "page/icon.svg", alt: "", width: 44, height: 44 }),
      h("div.grow", h("h1.clipped", status?.name ?? "pixelbridge"), h("p.detail.clipped", about)),
      status && lock),
    status && master(status)));
}

/** @param {Status} status @param {boolean} showsFindings */
function banner(status, showsFindings) {
  if (status.strands.some(({ state }) => state === "test")) {
    return h("div.banner.info", h("span.grow", "A test is running."), button("Stop test", stopTests));
  }
  return !showsFindings && attention(status) &&
    h("a.banner.warn", { href: SECTIONS[0].hash }, icon("warning"), h("span.grow", attention(status)), icon("right"));
}

addEventListener("hashchange", () => {
  redraw();
  scrollTo(0, 0);
});
// A file that misses its box would otherwise replace the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => /** @type {DragEvent} */ (event).dataTransfer?.types.includes("Files") && event.preventDefault());
}
mount(document.body, page);
