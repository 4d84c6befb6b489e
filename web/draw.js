/* Draws one scene on a canvas. The map is in metres, with north up. */
/* global MARKS, grantColour */
/* exported drawScene, actorAt */
"use strict";

const GROUND = "#f7f8f9";
const SHORTEST_VEHICLE_M = 2.5;

function offset(pen, x, y) {
    return [x - pen.origin.x, y - pen.origin.y];
}

function traceBox(pen, x, y, heading, length, width, nose = 0) {
    const angle = (heading * Math.PI) / 180;
    const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
    const [a, b] = [length / 2, width / 2];
    const corners = [[-a, -b], [a - nose, -b], [a, -b + nose], [a, b - nose], [a - nose, b], [-a, b]];
    pen.beginPath();
    for (const [ahead, right] of corners) {
        pen.lineTo(...offset(pen, x + ahead * sin + right * cos, y + ahead * cos - right * sin));
    }
    pen.closePath();
}

function traceDisc(pen, x, y, radius) {
    pen.beginPath();
    pen.arc(...offset(pen, x, y), radius, 0, 2 * Math.PI);
}

/* Everything is painted as one of MARKS, so that the key can't lack one. */
function paint(pen, name, pixels, look = {}) {
    const { fill, line, shape = "", alpha = 1 } = { ...MARKS[name], ...look };
    Object.assign(pen, { fillStyle: fill, strokeStyle: line, lineWidth: pixels * pen.pixel,
        globalAlpha: alpha });
    pen.setLineDash(shape.includes("dashed") ? [4 * pen.pixel, 3 * pen.pixel] : []);
    pen.fill();
    pen.stroke();
    pen.marks.add(name);
}

function drawOutline(pen, corners, look) {
    pen.beginPath();
    for (let i = 0; i < corners.length; i += 2) {
        pen.lineTo(...offset(pen, corners[i], corners[i + 1]));
    }
    pen.closePath();
    paint(pen, "building", 1, look);
}

function drawRegion(pen, region) {
    if (region.disc) {
        traceDisc(pen, ...region.disc);
    } else {
        traceBox(pen, ...region.box);
    }
    paint(pen, "region", 1.2);
}

/* A diamond in each cell, larger where more are expected. */
function drawNewcomers(pen, { size_m: size, cells }) {
    for (let i = 0; i < cells.length; i += 3) {
        const side = 0.075 * size * cells[i + 2];
        traceBox(pen, cells[i], cells[i + 1], 45, side, side);
        paint(pen, "newcomers", 0.5);
    }
}

function drawCells(pen, name, { size_m: size, [name]: cells }) {
    pen.beginPath();
    for (let i = 0; i < cells.length; i += 2) {
        pen.rect(...offset(pen, cells[i] - size / 2, cells[i + 1] - size / 2), size, size);
    }
    if (cells.length > 0) {
        paint(pen, name, 1);
    }
}

function drawTiles(pen, { id, tiles }) {
    const [west, south, size, columns] = tiles.grid;
    let k = 0;
    pen.beginPath();
    tiles.runs.forEach((run, turn) => {
        for (let tile = k; turn % 2 === 1 && tile < k + run; tile++) {
            const [column, row] = [tile % columns, Math.floor(tile / columns)];
            pen.rect(...offset(pen, west + column * size, south + row * size), size, size);
        }
        k += run;
    });
    paint(pen, "tiles", 1, { fill: grantColour(id), line: grantColour(id), alpha: 0.25 });
}

function drawLink(pen, scene, { id, x, y, grant }) {
    pen.beginPath();
    pen.moveTo(...offset(pen, ...scene.antenna));
    pen.lineTo(...offset(pen, x, y));
    paint(pen, grant.lost ? "lost" : "link", 1 + 4 * grant.share, { line: grantColour(id), alpha: 0.6 });
}

/* To scale, a pedestrian would be a pixel or two, so it is a dot. 0 for what is drawn as a box. */
function dotRadius({ length }, pixel) {
    const isDot = length <= 1.05 || length < Math.min(7 * pixel, SHORTEST_VEHICLE_M);
    return isDot ? Math.max(length / 2, 3.2 * pixel) : 0;
}

function drawActor(pen, actor) {
    const { state, x, y, heading, length, width } = actor;
    if (state === "missed") {
        traceDisc(pen, x, y, length / 2 + 6 * pen.pixel);
        paint(pen, state, 1, { fill: `${MARKS.missed.fill}20`, line: MARKS.missed.fill });
    }
    if (actor.isBought) {
        traceDisc(pen, x, y, length / 2 + 6 * pen.pixel);
        paint(pen, "bought", 2);
    }
    const radius = dotRadius(actor, pen.pixel);
    if (radius) {
        traceDisc(pen, x, y, radius);
        pen.marks.add("small");
    } else {
        const shown = Math.max(width, 4 * pen.pixel);
        traceBox(pen, x, y, heading, Math.max(length, 8 * pen.pixel), shown, shown / 3);
    }
    paint(pen, state, 1.2);
}

/* From the edge of its mark, and 0 within. */
function gapTo(actor, east, north, pixel) {
    const [dx, dy] = [east - actor.x, north - actor.y];
    const radius = dotRadius(actor, pixel);
    if (radius) {
        return Math.max(Math.hypot(dx, dy) - radius, 0);
    }
    const angle = (actor.heading * Math.PI) / 180;
    const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
    return Math.hypot(Math.max(Math.abs(dx * sin + dy * cos) - actor.length / 2, 0),
        Math.max(Math.abs(dx * cos - dy * sin) - actor.width / 2, 0));
}

/* The nearest mark within so many pixels. Of two at one place, the smaller is on top. */
function actorAt(actors, { x, y, pixel }, pixels) {
    const gap = (actor) => gapTo(actor, x, y, pixel);
    return actors.filter((actor) => gap(actor) < pixels * pixel)
        .sort((a, b) => gap(a) - gap(b) || a.length - b.length)[0];
}

function drawAntenna(pen, [x, y]) {
    traceDisc(pen, x, y, 7 * pen.pixel);
    paint(pen, "antenna", 1.5);
    traceDisc(pen, x, y, 3 * pen.pixel);
    paint(pen, "antenna", 1, { fill: MARKS.antenna.line });
}

/* In the canvas's own pixels. */
function drawScale(pen, height, pixel) {
    const power = 10 ** Math.floor(Math.log10(120 * pixel));
    const metres = [5, 2, 1].map((n) => n * power).find((m) => m <= 120 * pixel);
    pen.fillStyle = "#1d2733";
    pen.font = "12px system-ui, sans-serif";
    pen.fillRect(16, height - 18, metres / pixel, 2);
    pen.fillText(`${metres} m`, 16, height - 24);
    pen.fillText("\u2191 N", 16, height - 44);
}

function drawMap(pen, { site, scene, actors, peers }, chosen, only) {
    if (scene.coverage) {
        ["unasked", "blind"].forEach((name) => drawCells(pen, name, scene.coverage));
    }
    site.buildings.forEach((corners) => drawOutline(pen, corners));
    site.courtyards.forEach((corners) => drawOutline(pen, corners, { fill: GROUND }));
    if (scene.region) {
        drawRegion(pen, scene.region);
    }
    for (const peer of peers.filter(({ east_m: x, radius_m: radius }) => x !== null && radius)) {
        traceDisc(pen, peer.east_m, peer.north_m, peer.radius_m);
        paint(pen, "neighbour", 1.2);
    }
    scene.grants.filter((grant) => grant.tiles && (!only || grant === only))
        .forEach((grant) => drawTiles(pen, grant));
    if (scene.newcomers) {
        drawNewcomers(pen, scene.newcomers);
    }
    actors.filter((actor) => actor.grant).forEach((actor) => drawLink(pen, scene, actor));
    if (scene.region && scene.region.disc) {
        drawAntenna(pen, scene.antenna);
    }
    [...actors].sort((a, b) => b.length - a.length).forEach((actor) => drawActor(pen, actor));
    if (chosen) {
        traceDisc(pen, chosen.x, chosen.y, chosen.length / 2 + 10 * pen.pixel);
        paint(pen, "chosen", 2);
    }
}

/*
 * The view has the place at the canvas's middle, and the metres in a pixel. `chosen` is an actor to
 * ring, and `only` a grant whose tiles alone are wanted. Returns the names of the marks drawn.
 */
function drawScene(canvas, picture, { x, y, pixel }, chosen, only) {
    const ratio = window.devicePixelRatio;
    const { clientWidth: width, clientHeight: height } = canvas;
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    pen.fillStyle = GROUND;
    pen.fillRect(0, 0, width, height);

    pen.save();
    pen.lineJoin = "round";
    pen.translate(width / 2, height / 2);
    pen.scale(1 / pixel, -1 / pixel);
    /* A canvas has single precision, too little for UTM coordinates, so it gets only offsets. */
    Object.assign(pen, { origin: { x, y }, pixel, marks: new Set() });
    drawMap(pen, picture, chosen, only);
    pen.restore();
    drawScale(pen, height, pixel);
    return pen.marks;
}
