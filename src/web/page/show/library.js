// The sequences, playlists and songs that are on the node.

import { command, unlock } from "../node/access.js";
import { icon } from "../ui/icons.js";
import { badge, card, dropZone, fold, iconButton, loaded } from "../ui/parts.js";
import { confirmed } from "../ui/sheet.js";
import { h } from "../ui/view.js";
import { count, facts, minutes, rate, sentence, size } from "../ui/words.js";
import { library } from "./answers.js";
import { upload, uploadList } from "./uploads.js";

/** @import { Status } from "../node/status.js" */
/** @import { LibraryFile } from "./player.js" */

/** A sequence's name without its ending. @param {string} name */
export function title(name) {
  return name.replace(/\.fseq$/i, "");
}

/** @param {Status} status */
export function libraryCard({ player }) {
  const room = library().answer?.room_bytes;
  return card("library", "Library", typeof room === "number" && h("span.detail", `Room for ${size(room)}`),
    dropZone("library-files", "Add sequences and music", "FSEQ, MP3, M4A, WAV, FLAC or Ogg", upload),
    uploadList(),
    loaded(library(), ({ files }) => {
      const songs = files.filter(({ kind }) => kind === "audio");
      const rows = (/** @type {LibraryFile[]} */ some) => h("ul.rows", some.map((file) => row(file, file.name === player?.file)));
      return [
        rows(files.filter(({ kind }) => kind !== "audio")),
        songs.length > 0 && fold(h("span.grow", count(songs.length, "music file")), { open: songs.length === files.length }, rows(songs)),
      ];
    }));
}

/** @param {LibraryFile} file @param {boolean} isPlaying */
function row({ name, kind, bytes, seconds, fps, song, song_file, channels, sequences, problem }, isPlaying) {
  const remove = async () => {
    if ((await unlock()) && (await confirmed(`Delete ${name}?`, "This cannot be undone.", "Delete"))) {
      await command("DELETE", `api/files/${encodeURIComponent(name)}`);
    }
  };
  return h("li.heading", { key: name },
    kind === "audio"
      ? h("span.tile.plain", icon("music"))
      : iconButton("play", `Play ${name}`, () => command("POST", "api/play", { file: name }), { class: "soft", disabled: problem !== null }),
    h("div.grow",
      h("span.title", title(name), " ", isPlaying && badge("Playing", "good")),
      h("p.detail", facts([seconds !== null && minutes(seconds), fps !== null && rate(fps), sequences ? count(sequences.length, "sequence") : size(bytes)]),
        song_file && ` · ♪\u00a0${song_file}`),
      song && !song_file && h("p.remark.warn", `Its song is missing: add ${song}.`),
      channels === "none" && h("p.remark.bad", "It has none of this node’s channels."),
      channels === "some" && h("p.remark.warn", "It has only some of this node’s channels."),
      problem && h("p.remark.bad", sentence(problem))),
    iconButton("remove", `Delete ${name}`, remove));
}
