// Sending files to the library, one after another, with progress.

import { authorization, unlockForSure } from "../node/access.js";
import { Refusal, explain } from "../node/request.js";
import { refresh } from "../node/watch.js";
import { iconButton, meter } from "../ui/parts.js";
import { h, redraw } from "../ui/view.js";
import { size } from "../ui/words.js";
import { library } from "./answers.js";

/** @typedef {{file: File, sent: number, failure: string, request: XMLHttpRequest | null}} Upload */

/** Those that wait, run or have failed. One that is done is in the library. @type {Upload[]} */
let uploads = [];

const unfinished = () => uploads.filter(({ failure }) => failure === "");

/** @param {File[]} files */
export async function upload(files) {
  // A stale token is better found out before a gigabyte is sent with it.
  if (files.length === 0 || !(await unlockForSure())) return;
  const isRunning = unfinished().length > 0;
  uploads = uploads.filter(({ file, failure }) => !failure || !files.some(({ name }) => name === file.name));
  uploads.push(...files.map((file) => ({ file, sent: 0, failure: "", request: null })));
  if (isRunning) return;
  for (let next; (next = unfinished()[0]);) {
    next.failure = await send(next);
    if (!next.failure) forget(next);
    refresh();
  }
}

/** @param {Upload} one */
function forget(one) {
  uploads = uploads.filter((other) => other !== one);
}

/** Gives why it failed, or nothing. `fetch` would not tell the progress. @param {Upload} one @returns {Promise<string>} */
async function send(one) {
  const room = library().answer?.room_bytes ?? Infinity;
  // A browser may not show a refusal that comes while it is still sending.
  if (one.file.size > room) return `The node has room for only ${size(room)}. Delete some files first.`;
  const request = (one.request = new XMLHttpRequest());
  request.open("PUT", `api/files/${encodeURIComponent(one.file.name)}`);
  request.setRequestHeader("Authorization", authorization().Authorization);
  request.responseType = "json";
  request.upload.onprogress = ({ loaded }) => [(one.sent = loaded), redraw()];
  await new Promise((resolve) => {
    request.onloadend = resolve;
    request.send(one.file);
  });
  if (request.response?.error) return explain(new Refusal(request.status, request.response));
  return request.status === 204 ? "" : "The upload was cut off, and the library is as it was. Try again.";
}

export function uploadList() {
  return h("ul#uploads.rows", uploads.map((one) => {
    const { file, sent, failure, request } = one;
    return h("li.heading",
      h("div.grow.stack.tight",
        h("div.heading", h("span.title.grow.clipped", file.name), !failure && h("span.detail.figure", request ? `${size(sent)} of ${size(file.size)}` : "Waiting")),
        failure ? h("p.notice.bad", { role: "alert" }, failure) : meter(sent / file.size, `Sending ${file.name}`, "info")),
      iconButton("close", `${failure ? "Dismiss" : "Cancel"} ${file.name}`, () => [forget(one), request?.abort()]));
  }));
}

addEventListener("beforeunload", (event) => {
  if (unfinished().length > 0) event.preventDefault();
});
