// Drawing. A view is a function that describes elements with `h`, and `redraw` changes only what
// differs, so nothing is replaced under a finger. Text goes in only as text, never as markup.

/**
 * Attributes, and also: `key` tells siblings apart, `onEVENT` listens and then redraws, `vars` sets
 * CSS variables, and `drawn` is called with the element after each redraw.
 * @typedef {Record<string, any>} Props
 */
/** @typedef {{selector: string, props: Props, children: Piece[]}} Shape */
/** @typedef {Shape | string} Piece */
/** @typedef {Piece | number | false | null | undefined | Views} View */
/** @typedef {View[]} Views */

const SVG_TAGS = new Set(["svg", "path"]);
/** A person changes these, so the element is compared, and not what was last drawn. */
const LIVE_PROPERTIES = new Set(["value", "checked"]);
const NOT_ATTRIBUTES = new Set(["key", "vars", "drawn", "class", ...LIVE_PROPERTIES]);

/** @type {WeakMap<Node, Shape>} */
const shapes = new WeakMap();
/** @type {(() => void)[]} */
const afterDrawing = [];
let draw = () => {};
let isDue = false;

/**
 * @param {string} selector A tag with an id and classes, as in `button#save.primary`.
 * @param {Props | View} [first] Its props, if it has any.
 * @param {Views} rest
 * @returns {Shape}
 */
export function h(selector, first, ...rest) {
  const isProps = typeof first === "object" && first !== null && !Array.isArray(first) && !("selector" in first);
  if (isProps) return { selector, props: first, children: pieces(rest) };
  return { selector, props: {}, children: pieces([/** @type {View} */ (first), rest]) };
}

/** @param {View} view @returns {Piece[]} */
function pieces(view) {
  if (Array.isArray(view)) return view.flatMap(pieces);
  if (typeof view === "number") return [String(view)];
  return view ? [view] : [];
}

/** @param {Element} root @param {() => View} view */
export function mount(root, view) {
  draw = () => {
    isDue = false;
    patchChildren(root, pieces(view()));
    for (const call of afterDrawing.splice(0)) call();
  };
  draw();
}

/** Draws once the code that is running has finished. */
export function redraw() {
  if (!isDue) queueMicrotask(draw);
  isDue = true;
}

/** @param {Piece | undefined} piece */
function identity(piece) {
  return typeof piece === "object" ? `${piece.selector} ${piece.props.key}` : "text";
}

/** @param {Element} parent @param {Piece[]} children */
function patchChildren(parent, children) {
  /** @type {Map<string, ChildNode[]>} */
  const unused = new Map();
  for (const node of parent.childNodes) {
    const name = node instanceof Element && !shapes.has(node) ? "foreign" : identity(shapes.get(node));
    if (!unused.get(name)?.push(node)) unused.set(name, [node]);
  }
  const nodes = children.map((child) => unused.get(identity(child))?.shift() ?? create(child));
  for (const node of [...unused.values()].flat()) node.remove();
  let next = parent.firstChild;
  nodes.forEach((node, index) => {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    const child = children[index];
    if (typeof child !== "string") patch(/** @type {HTMLElement} */ (node), child);
    else if (node.nodeValue !== child) node.nodeValue = child;
  });
}

/** @param {Piece} piece @returns {ChildNode} */
function create(piece) {
  if (typeof piece === "string") return document.createTextNode(piece);
  const [tag, id] = piece.selector.split(".")[0].split("#");
  const element = SVG_TAGS.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  if (id) element.id = id;
  return element;
}

/** @param {HTMLElement} element @param {Shape} shape */
function patch(element, shape) {
  const [before, { props }] = [shapes.get(element)?.props, shape];
  shapes.set(element, shape);
  if (!before || before.class !== props.class) {
    const classes = [...shape.selector.split(".").slice(1), props.class].filter(Boolean).join(" ");
    setAttribute(element, "class", classes || null);
  }
  for (const name of Object.keys({ ...before, ...props })) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), dispatch);
    else if (!NOT_ATTRIBUTES.has(name) && props[name] !== before?.[name]) setAttribute(element, name, props[name]);
  }
  for (const [name, value] of Object.entries(props.vars ?? {})) element.style.setProperty(`--${name}`, String(value));
  patchChildren(element, shape.children);
  // A list's value needs its options first.
  for (const name of LIVE_PROPERTIES) {
    const isStale = name in props && String(Reflect.get(element, name)) !== String(props[name]);
    if (isStale || (name in props && !before)) Reflect.set(element, name, props[name]);
  }
  if (props.drawn) afterDrawing.push(() => props.drawn(element));
}

/** @param {Element} element @param {string} name @param {unknown} value */
function setAttribute(element, name, value) {
  const isFlag = typeof value === "boolean" && !name.startsWith("aria-");
  if (isFlag) element.toggleAttribute(name, value);
  else if (value === null || value === undefined) element.removeAttribute(name);
  else element.setAttribute(name, String(value));
}

/** @param {Event} event */
function dispatch(event) {
  const result = shapes.get(/** @type {Node} */ (event.currentTarget))?.props[`on${event.type}`]?.(event);
  redraw();
  if (result instanceof Promise) result.finally(redraw);
}

/** A listener that is given what its field now holds. @param {(value: string) => unknown} take */
export function withValue(take) {
  return (/** @type {Event} */ event) => take(/** @type {HTMLInputElement} */ (event.currentTarget).value);
}
