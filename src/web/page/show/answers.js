// The player's routes, which several parts of the Show section read.

import { watch } from "../node/watch.js";

/** @import { Watched } from "../node/watch.js" */
/** @import { Library, Player } from "./player.js" */

/** @type {Watched<Player>} */
export const player = watch("api/player", { seconds: 1 });
/** @type {Watched<Library>} */
export const library = watch("api/files", { seconds: 5 });
