"use strict";
// Zooming, moving and following the run. Without this script each figure shows its whole net.
const READABLE = 0.85;
const LEGIBLE = 0.6;

function explore(figure) {
  const canvas = figure.querySelector(".canvas");
  const overview = figure.querySelector(".overview");
  const steps = [...figure.querySelectorAll(".strip button")];
  const [left, top, width, height] = canvas.getAttribute("viewBox").split(" ").map(Number);
  const view = { x: 0, y: 0, scale: 1 };
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const fitting = () => Math.min(canvas.clientWidth / width, canvas.clientHeight / height, 1.25);
  let current = -1;

  function show(x, y, scale = view.scale) {
    view.scale = clamp(scale, fitting(), 3);
    canvas.classList.toggle("distant", view.scale < LEGIBLE);
    const across = canvas.clientWidth / view.scale, down = canvas.clientHeight / view.scale;
    const within = (centre, start, size, seen) =>
      seen >= size ? start + size / 2 : clamp(centre, start + seen / 2, start + size - seen / 2);
    view.x = within(x, left, width, across);
    view.y = within(y, top, height, down);
    const box = { x: view.x - across / 2, y: view.y - down / 2, width: across, height: down };
    canvas.setAttribute("viewBox", Object.values(box).join(" "));
    for (const [name, value] of Object.entries(box)) overview.querySelector(".window").setAttribute(name, value);
  }

  function zoom(factor, about = view) {
    const kept = view.scale / clamp(view.scale * factor, fitting(), 3);
    show(about.x + (view.x - about.x) * kept, about.y + (view.y - about.y) * kept, view.scale / kept);
  }

  const nodeOf = (step) => canvas.querySelector(`.run [data-node="${step.dataset.target}"]`);
  const pointAt = (svg, event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

  function centreOn(node) {
    const { e, f } = node.transform.baseVal.getItem(0).matrix;
    show(e, f, view.scale < LEGIBLE ? READABLE : view.scale);
  }

  function follow(index) {
    if (!steps.length) return;
    current = (index + steps.length) % steps.length;
    for (const marked of figure.querySelectorAll(".current")) marked.classList.remove("current");
    for (const marked of [nodeOf(steps[current]), steps[current]]) marked.classList.add("current");
    centreOn(nodeOf(steps[current]));
    figure.querySelector("output").textContent = `Step ${steps[current].dataset.number}`;
  }

  const move = (right, down) => show(view.x + right / view.scale, view.y + down / view.scale);
  const actions = {
    in: () => zoom(1.4),
    out: () => zoom(1 / 1.4),
    fit: () => show(view.x, view.y, 0),
    next: () => follow(current + 1),
    previous: () => follow(Math.max(current, 0) - 1),
  };
  const keys = {
    "+": actions.in, "=": actions.in, "-": actions.out, 0: actions.fit,
    ArrowLeft: () => move(-80, 0), ArrowRight: () => move(80, 0), ArrowUp: () => move(0, -80), ArrowDown: () => move(0, 80),
  };

  function onDrag(svg, handle) {
    let last;
    svg.addEventListener("pointerdown", (event) => {
      svg.setPointerCapture(event.pointerId);
      handle(event, (last = event));
    });
    svg.addEventListener("pointermove", (event) => {
      if (svg.hasPointerCapture(event.pointerId)) handle(event, last);
      last = event;
    });
  }

  onDrag(canvas, (event, last) => move(last.clientX - event.clientX, last.clientY - event.clientY));
  onDrag(overview, (event) => {
    const { x, y } = pointAt(overview, event);
    show(x, y, view.scale < LEGIBLE ? READABLE : view.scale);
  });
  canvas.addEventListener("dblclick", (event) => zoom(2, pointAt(canvas, event)));
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 150), pointAt(canvas, event));
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  for (const button of figure.querySelectorAll("[data-do]")) button.addEventListener("click", actions[button.dataset.do]);
  steps.forEach((step, index) => step.addEventListener("click", () => follow(index)));
  addEventListener("resize", () => canvas.clientWidth && move(0, 0));

  // A net that would be too small to read opens at the start of its run, above an overview of the whole.
  figure.querySelector(".controls").hidden = false;
  canvas.style.height = `${clamp(height * clamp(canvas.clientWidth / width, READABLE, 1.25), 160, 520)}px`;
  actions.fit();
  if (view.scale < LEGIBLE) {
    figure.classList.add("large");
    centreOn(steps.length ? nodeOf(steps[0]) : document.querySelector("#net .node"));
  }
}

document.querySelectorAll("section > figure").forEach(explore);
for (const excerpt of document.querySelectorAll(".excerpt")) {
  excerpt.addEventListener("toggle", () => explore(excerpt.querySelector("figure")), { once: true });
}
for (const button of document.querySelectorAll("[data-step]")) {
  button.addEventListener("click", () => {
    const section = button.closest("section");
    const figure = section.querySelector(".excerpt[open] figure") ?? section.querySelector("figure");
    figure?.querySelector(`[data-number="${button.dataset.step}"]`)?.click();
    figure?.scrollIntoView({ block: "nearest" });
  });
}
