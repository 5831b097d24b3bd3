// The xLights section: letting xLights upload, what its last upload did, and importing files instead.

import { Draft } from "../form/draft.js";
import { fields } from "../form/fields.js";
import { openForm } from "../form/form.js";
import { saveAndTell } from "../node/settings.js";
import { watch } from "../node/watch.js";
import { icon } from "../ui/icons.js";
import { badge, button, card, fold, loaded, notice, toggle } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { duration, sentence, span } from "../ui/words.js";
import { changeList, remarkList } from "./changes.js";
import { importCard } from "./import.js";

/** @import { Watched } from "../node/watch.js" */
/** @import { Tone } from "../ui/parts.js" */
/** @import { LastUpload, Uploads } from "./xlights.js" */

/** @type {Record<LastUpload["outcome"], [string, Tone]>} */
const OUTCOMES = { applied: ["Applied", "good"], unchanged: ["No change", "plain"], refused: ["Refused", "bad"] };

/** @type {Watched<Uploads>} */
const uploads = watch("api/xlights", { seconds: 2 });

export function xlightsSection() {
  const { last_upload, files = [] } = uploads().answer ?? {};
  return [
    h("div.column", last_upload && lastUpload(last_upload), files.length > 0 && sentFiles(files), loaded(uploads(), uploadCard)),
    h("div.column", importCard()),
  ];
}

/** @param {Uploads} uploads */
function uploadCard({ upload, variant, port_map, last_upload }) {
  const set = (/** @type {boolean} */ isOn) => saveAndTell([{ op: "set", table: "xlights", values: { upload: isOn } }]);
  const bold = (/** @type {string} */ text) => h("b", text);
  return card("upload", "Upload from xLights", toggle("Let xLights upload", upload, set),
    h("p.detail", upload ? "Move a prop in xLights and press Upload, and this node follows." : "Switch this on, and xLights can find this node, set up its strands and send it sequences."),
    upload && [
      fold(h("span.grow", "What to do in xLights"), { open: last_upload === null }, h("ol.steps",
        h("li", "Copy this file into the ", bold("controllers"), " folder of xLights, and restart xLights.",
          h("a.button.soft", { href: "pixelbridge.xcontroller", download: "pixelbridge.xcontroller" }, icon("download"), "Download the definition")),
        h("li", "Press ", bold("Discover"), ". The user is ", bold("admin"), ", and the password is this node’s token. It appears as pixelbridge, Pi, ", bold(variant), "."),
        h("li", "Put your models on its ports, and press ", bold("Upload"), "."),
        h("li", bold("FPP Connect"), " sends the sequences and music. Its UDP Out, Models and Proxies are ignored."))),
      fold(h("span.grow", "Which port is which"), {}, h("div.stack",
        h("dl.pairs", port_map.map(({ output, first, last }) => [h("dt", `Port ${span(first, last)}`), h("dd", output)])),
        button("Change", openSettings))),
    ]);
}

function openSettings() {
  const draft = new Draft("xlights");
  return openForm({ title: "Ports for xLights", drafts: [draft], body: () => fields(draft, draft.keys(), { outputs: {}, listen: {} }) });
}

/** @param {LastUpload} upload */
function lastUpload({ seconds_ago, from, outcome, summary, changes, ignored, refusal }) {
  return card("last-upload", "Last upload", badge(...OUTCOMES[outcome]),
    h("div", !refusal && h("p", summary), h("p.detail", `${duration(seconds_ago)} ago, from ${from}`)),
    refusal && notice("bad", sentence(refusal), "\nNothing was changed, although xLights reports success."),
    changeList(changes),
    remarkList("Ignored", ignored));
}

/** @param {Uploads["files"]} files */
function sentFiles(files) {
  return card("sent-files", "Sent by FPP Connect", null, h("ul.rows.bounded", files.map(({ name, seconds_ago, refusal }) =>
    h("li",
      h("div.heading", h("span.title.grow", name), h("span.detail.figure", `${duration(seconds_ago)} ago`)),
      refusal && h("p.remark.bad", sentence(refusal))))));
}
