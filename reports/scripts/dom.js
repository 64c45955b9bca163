// Building elements. Text goes in as text nodes only, so nothing in a record is ever read as markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== null && value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter(Boolean));
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function put(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

export function svgLine(x1, y1, x2, y2, kind) {
  return svg("line", { x1, y1, x2, y2, class: kind });
}

export function svgText(x, y, text, kind) {
  return svg("text", { x, y, class: kind }, text);
}

export function svgBox(x, y, width, height, kind) {
  return svg("rect", { x, y, width: Math.max(width, 0), height, class: kind });
}

// What falls outside an inner svg element is not drawn.
export function clipped(x, y, width, height, ...children) {
  return svg("svg", { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` }, ...children);
}

// A path through points, broken at each one that is null or not finite.
export function svgPath(points, kind) {
  let [d, pen] = ["", "M"];
  for (const point of points) {
    const known = point && Number.isFinite(point[0] + point[1]);
    if (known) d += `${pen}${point[0].toFixed(1)} ${point[1].toFixed(1)}`;
    pen = known ? "L" : "M";
  }
  return svg("path", { d, class: kind });
}
