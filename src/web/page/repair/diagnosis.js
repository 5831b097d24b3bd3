// Finding out what is wrong: the doctor's checks of the Pi, and the node's log.

import { askIfUnlocked, unlockForSure } from "../node/access.js";
import { watch } from "../node/watch.js";
import { badge, button, loaded, notice } from "../ui/parts.js";
import { openSheet } from "../ui/sheet.js";
import { h } from "../ui/view.js";
import { count, sentence } from "../ui/words.js";

/** @import { Watched } from "../node/watch.js" */
/** @import { Tone } from "../ui/parts.js" */

/** @typedef {{verdict: "ok" | "note" | "problem", message: string, commands: string[], fixable: boolean}} Check */

/** The worst first. @type {[Check["verdict"], string, Tone][]} */
const VERDICTS = [["problem", "Problem", "bad"], ["note", "Note", "plain"], ["ok", "OK", "good"]];

export async function openChecks() {
  if (!(await unlockForSure())) return;
  /** @type {Watched<{checks: Check[]}>} */
  const doctor = watch("api/doctor", { seconds: 10, request: askIfUnlocked });
  openSheet({
    title: "Check this Pi",
    body: () => loaded(doctor(), ({ checks }) => {
      const problems = checks.filter(({ verdict }) => verdict === "problem");
      const fixable = problems.filter((check) => check.fixable).length;
      return [
        problems.length === 0 && notice("good", "Nothing is wrong with this Pi’s set-up."),
        fixable > 0 && notice("info", `One command on the Pi mends ${count(fixable, "problem")}:`, h("pre.command", "sudo pixelbridge doctor --fix")),
        h("ul#checks.rows", VERDICTS.map(([verdict, label, tone]) => checks.filter((check) => check.verdict === verdict).map((check) =>
          h("li", badge(label, tone), " ", sentence(check.message), !check.fixable && check.commands.length > 0 && h("pre.command", check.commands.join("\n")))))),
      ];
    }),
  });
}

export async function openLog() {
  if (!(await unlockForSure())) return;
  /** @type {Watched<{lines: string[]}>} */
  const log = watch("api/log", { seconds: 2, request: askIfUnlocked });
  let onlyTrouble = false;
  const download = () => {
    const href = URL.createObjectURL(new Blob([log().answer?.lines.join("\n") ?? ""], { type: "text/plain" }));
    Object.assign(document.createElement("a"), { href, download: "pixelbridge-log.txt" }).click();
  };
  openSheet({
    title: "Log, newest first",
    isWide: true,
    body: () => loaded(log(), ({ lines }) => {
      const shown = lines.map(logLine).filter(({ tone }) => !onlyTrouble || tone !== "plain").reverse();
      return [
        h("ul#log.rows", shown.map(({ line, time, tone, text }) => h("li", { key: line }, h("span.detail", time), h("p.remark", { class: tone === "plain" ? "" : tone }, text)))),
        shown.length === 0 && h("p.detail", "There is nothing to show."),
      ];
    }),
    footer: () => [
      button("Only warnings", () => (onlyTrouble = !onlyTrouble), { "aria-pressed": onlyTrouble }),
      button("Download", download, { icon: "download" }),
    ],
  });
}

const LOG_TIME = new Intl.DateTimeFormat([], { dateStyle: "medium", timeStyle: "medium" });

/** @param {string} line */
function logLine(line) {
  const [, stamp, level, text = line] = /^(\d{4}-\S+Z)\s+([A-Z]+) (.*)/s.exec(line) ?? [];
  return { line, time: stamp && LOG_TIME.format(new Date(stamp)), tone: level === "ERROR" ? "bad" : level === "WARN" ? "warn" : "plain", text };
}
