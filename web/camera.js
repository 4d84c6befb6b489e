/* Moving about the map, by mouse, touch and keyboard. */
/* global byId, onKeys, centreOf, redraw, pointAt, tapAt */
/* exported map, follow, placeAt, bringIntoView */
"use strict";

const LEAST_ZOOM = 0.3;
const MOST_ZOOM = 20;
const ZOOM_STEP = 1.5;
const PAN_PIXELS = 60;
const TAP_PIXELS = 8; /* A finger that moves less has tapped. */

const map = byId("map");
const home = { x: 0, y: 0, reach: 110 };
const camera = { east: 0, north: 0, zoom: 1 }; /* Relative to home, which follows a vehicle user. */
const pressed = new Map(); /* Where each finger or button is, by its id. */
let tapStart = null;

/* Home shows the region, and the CoVs that matter most around it. */
function follow(scene, site) {
    const { disc } = scene.region || {};
    const [x, y] = centreOf(scene, site);
    Object.assign(home, { x, y, reach: disc ? disc[2] * 1.2 : 110 });
}

/* The place at a point of the canvas, or else at its middle, and the metres in a pixel. */
function placeAt({ x, y } = { x: map.clientWidth / 2, y: map.clientHeight / 2 }) {
    const side = Math.max(Math.min(map.clientWidth, map.clientHeight), 1);
    const pixel = (2 * home.reach) / side / camera.zoom;
    return { x: home.x + camera.east + (x - map.clientWidth / 2) * pixel,
        y: home.y + camera.north - (y - map.clientHeight / 2) * pixel, pixel };
}

/* Zooms, and puts the place at a point of the canvas. */
function pin(place, point, factor = 1) {
    camera.zoom = Math.min(Math.max(camera.zoom * factor, LEAST_ZOOM), MOST_ZOOM);
    const there = placeAt(point);
    camera.east += place.x - there.x;
    camera.north += place.y - there.y;
    redraw();
}

function pan(east, north) {
    const { x, y, pixel } = placeAt();
    pin({ x: x + east * PAN_PIXELS * pixel, y: y + north * PAN_PIXELS * pixel });
}

function goHome() {
    pin(home, undefined, 1 / camera.zoom);
}

function bringIntoView(place) {
    const { x, y, pixel } = placeAt();
    if (Math.abs(place.x - x) > 0.45 * map.clientWidth * pixel ||
        Math.abs(place.y - y) > 0.45 * map.clientHeight * pixel) {
        pin(place);
    }
}

function pointOf(event) {
    const { left, top } = map.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
}

/* The middle of the first two fingers, and how far apart they are. */
function grip() {
    const [a, b = a] = pressed.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) || 1 };
}

function drag(id, point) {
    if (tapStart && Math.hypot(point.x - tapStart.x, point.y - tapStart.y) < TAP_PIXELS) {
        return;
    }
    tapStart = null;
    const before = grip();
    pressed.set(id, point);
    pin(placeAt(before), grip(), grip().span / before.span);
}

map.addEventListener("pointerdown", (event) => {
    if (event.button === 0) {
        map.setPointerCapture(event.pointerId);
        pressed.set(event.pointerId, pointOf(event));
        tapStart = pressed.size === 1 ? pointOf(event) : null;
    }
});
map.addEventListener("pointermove", (event) => {
    if (pressed.has(event.pointerId)) {
        drag(event.pointerId, pointOf(event));
    }
    if (event.pointerType !== "touch") {
        pointAt(pointOf(event));
    }
});
map.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && tapStart) {
        tapAt(tapStart, event.pointerType === "touch");
    }
});
map.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
map.addEventListener("pointerleave", () => pointAt(null));
map.addEventListener("wheel", (event) => {
    event.preventDefault();
    /* A notch is 100 pixels or 3 lines. A touchpad's pinch comes in small steps, with Ctrl. */
    const notches = event.deltaY / (event.deltaMode ? 3 : event.ctrlKey ? 15 : 100);
    pin(placeAt(pointOf(event)), pointOf(event), 1.15 ** -Math.min(Math.max(notches, -3), 3));
}, { passive: false });
map.addEventListener("dblclick", goHome);

const zoomIn = () => pin(placeAt(), undefined, ZOOM_STEP);
const zoomOut = () => pin(placeAt(), undefined, 1 / ZOOM_STEP);
byId("zoom-in").addEventListener("click", zoomIn);
byId("zoom-out").addEventListener("click", zoomOut);
byId("home").addEventListener("click", goHome);

onKeys(document, { "+": zoomIn, "=": zoomIn, "-": zoomOut, "0": goHome });
onKeys(map, { ArrowLeft: () => pan(-1, 0), ArrowRight: () => pan(1, 0), ArrowUp: () => pan(0, 1),
    ArrowDown: () => pan(0, -1) });
