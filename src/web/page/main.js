// Keeps the page up to date, and says when it cannot.

import { showAccess } from "./access.js";
import { find, say } from "./dom.js";
import { showConfiguration } from "./editor.js";
import { showHealth } from "./health.js";
import { refreshLights } from "./lights.js";
import { Refusal, ask, keepPolling } from "./node.js";
import { showStrands } from "./strands.js";
import { showTests } from "./tester.js";
import { showOutputs, showSources } from "./traffic.js";
import { duration } from "./words.js";

/** @import { Status } from "./status.js" */

const STATUS_MS = 1000;

/** @type {Date | null} */
let lastHeard = null;

async function refreshStatus() {
  const status = await fetchStatus();
  if (status) {
    show(status);
    await showConfiguration(status);
  }
  return STATUS_MS;
}

/** @returns {Promise<Status | null>} */
async function fetchStatus() {
  try {
    const status = await (await ask("api/status")).json();
    lastHeard = new Date();
    showConnection("");
    return status;
  } catch (error) {
    const time = lastHeard?.toLocaleTimeString([], { timeStyle: "short" });
    const age = time ? ` This is how it was at ${time}.` : "";
    showConnection(error instanceof Refusal ? error.message : `Lost contact with the node.${age} Still trying…`);
    return null;
  }
}

/** @param {string} trouble */
function showConnection(trouble) {
  say(find("#lost"), trouble);
  document.body.classList.toggle("lost", trouble !== "");
  if (trouble) say(find("#about"), "Not connected");
}

/** @param {Status} status */
function show(status) {
  document.title = `${status.name} · pixelbridge`;
  say(find("#name"), status.name);
  say(find("#about"), `Up for ${duration(status.uptime_seconds)}`);
  say(find("#version"), `pixelbridge ${status.version}`);
  find("main").hidden = false;
  for (const part of [showAccess, showHealth, showStrands, showTests, showSources, showOutputs]) part(status);
}

document.addEventListener("node-changed", keepPolling(refreshStatus));
keepPolling(refreshLights);
