/* Draws one scene of web/scene.h on a canvas. The map is in metres, with north up. */
/* exported drawScene, actorsOf, homeOf, assignColours, grantColour, STATES, KINDS, GRANTED, NEWCOMERS */
"use strict";

const GROUND = "#f7f8f9";

/* By enum scene_state. The colours stay apart for the colour-blind, and the shapes differ too. */
const STATES = [
    { name: "cov", label: "CoV, not granted", fill: "#d6e6f7", line: "#1565c0" },
    { name: "user", label: "The user", fill: "#1d2733", line: "#1d2733" },
    { name: "beaconing", label: "Beacons only", fill: "#ffffff", line: "#5b6775" },
    { name: "seen", label: "Object, seen", fill: "#00a073", line: "#00694b" },
    { name: "missed", label: "Object, missed", fill: "#f0611a", line: "#a83800" },
    { name: "predicted", label: "Object, predicted", fill: "#d2efe6", line: "#00a073" },
    { name: "outside", label: "Object outside the region", fill: "#c3c9d0", line: "#a5adb7" },
];
const GRANTED = { name: "granted", label: "CoV, granted", fill: "#1565c0", line: "#0b3d78" };
const NEWCOMERS = { name: "newcomers", label: "Newcomers expected", fill: "#f2c200", line: "#b89300" };
const KINDS = ["object", "vehicle", "pedestrian", "cyclist"];

/* These tell one grant's link and tiles from another's. */
const GRANT_COLOURS = ["#1565c0", "#9c27b0", "#00acc1", "#e0408a", "#5e4bd8", "#7cb3f0",
    "#8d6e63", "#546e7a"];
let colours = new Map();

/* A station keeps its colour while it is granted, and a new one takes the least used. */
function assignColours(grants) {
    const kept = new Map([...colours].filter(([id]) => grants.some((grant) => grant.id === id)));
    for (const { id } of grants.filter((grant) => !kept.has(grant.id))) {
        const uses = (colour) => [...kept.values()].filter((taken) => taken === colour).length;
        const choices = [GRANT_COLOURS[Number(id) % 4], ...GRANT_COLOURS];
        kept.set(id, choices.reduce((best, colour) => (uses(colour) < uses(best) ? colour : best)));
    }
    colours = kept;
}

function grantColour(id) {
    return colours.get(id);
}

function actorsOf(scene) {
    const grants = new Map(scene.grants.map((grant) => [grant.id, grant]));
    return scene.actors.map(([id, state, kind, x, y, heading, length, width, name]) => {
        const grant = state === 0 ? grants.get(id) : undefined;
        const style = grant ? GRANTED : STATES[state];
        return { id, name: name || id, style, kind, x, y, heading, length, width, grant };
    });
}

/* The view that shows the region, and the CoVs that matter most around it. */
function homeOf(scene) {
    const { disc, box } = scene.region || {};
    const [x, y] = disc || box || scene.antenna;
    return { x, y, reach: disc ? disc[2] * 1.2 : 110 };
}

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

function paint(pen, fill, line, width) {
    Object.assign(pen, { fillStyle: fill, strokeStyle: line, lineWidth: width });
    pen.fill();
    pen.stroke();
}

function drawOutlines(pen, outlines, fill, pixel) {
    for (const corners of outlines) {
        pen.beginPath();
        for (let i = 0; i < corners.length; i += 2) {
            pen.lineTo(...offset(pen, corners[i], corners[i + 1]));
        }
        pen.closePath();
        paint(pen, fill, "#b9b2a6", pixel);
    }
}

function drawRegion(pen, region, pixel) {
    if (region.disc) {
        traceDisc(pen, ...region.disc);
    } else {
        traceBox(pen, ...region.box);
    }
    pen.setLineDash([6 * pixel, 5 * pixel]);
    paint(pen, "rgba(255, 255, 255, 0.35)", "#5b6775", 1.2 * pixel);
    pen.setLineDash([]);
}

/* A diamond in each cell, larger where more are expected. */
function drawNewcomers(pen, { size_m: size, cells }, pixel) {
    for (let i = 0; i < cells.length; i += 3) {
        const side = 0.075 * size * cells[i + 2];
        traceBox(pen, cells[i], cells[i + 1], 45, side, side);
        paint(pen, NEWCOMERS.fill, NEWCOMERS.line, pixel / 2);
    }
}

function drawTiles(pen, { id, tiles }, pixel) {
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
    pen.globalAlpha = 0.25;
    paint(pen, grantColour(id), grantColour(id), pixel);
    pen.globalAlpha = 1;
}

function drawLink(pen, scene, actor, pixel) {
    const share = actor.grant.hz / Math.max(scene.budget_hz, 1);
    pen.beginPath();
    pen.moveTo(...offset(pen, ...scene.antenna));
    pen.lineTo(...offset(pen, actor.x, actor.y));
    pen.strokeStyle = grantColour(actor.id);
    pen.lineWidth = (1 + 4 * share) * pixel;
    pen.globalAlpha = 0.6;
    pen.stroke();
    pen.globalAlpha = 1;
}

function drawActor(pen, { style, x, y, heading, length, width }, pixel) {
    if (style.name === "missed") {
        traceDisc(pen, x, y, length / 2 + 6 * pixel);
        paint(pen, "rgba(240, 97, 26, 0.12)", style.fill, pixel);
    }
    /* To scale, a pedestrian would be a pixel or two. */
    if (length < 7 * pixel || length <= 1.05) {
        traceDisc(pen, x, y, Math.max(length / 2, 3.2 * pixel));
    } else {
        const shown = Math.max(width, 4 * pixel);
        traceBox(pen, x, y, heading, length, shown, shown / 3);
    }
    paint(pen, style.fill, style.line, 1.2 * pixel);
}

function drawAntenna(pen, [x, y], pixel) {
    traceDisc(pen, x, y, 7 * pixel);
    paint(pen, "#ffffff", "#1d2733", 1.5 * pixel);
    traceDisc(pen, x, y, 3 * pixel);
    paint(pen, "#1d2733", "#1d2733", pixel);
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

/*
 * The view has the place at the canvas's middle, and the metres in a pixel. `only` is a grant whose
 * tiles alone are wanted, or undefined.
 */
function drawScene(canvas, site, scene, actors, { x, y, pixel }, only) {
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
    pen.origin = { x, y };
    drawOutlines(pen, site.buildings, "#e2ddd3", pixel);
    drawOutlines(pen, site.courtyards, GROUND, pixel);
    if (scene.region) {
        drawRegion(pen, scene.region, pixel);
    }
    scene.grants.filter((grant) => grant.tiles && (!only || grant === only))
        .forEach((grant) => drawTiles(pen, grant, pixel));
    if (scene.newcomers) {
        drawNewcomers(pen, scene.newcomers, pixel);
    }
    actors.filter((actor) => actor.grant).forEach((actor) => drawLink(pen, scene, actor, pixel));
    actors.forEach((actor) => drawActor(pen, actor, pixel));
    if (scene.region && scene.region.disc) {
        drawAntenna(pen, scene.antenna, pixel);
    }
    pen.restore();
    drawScale(pen, height, pixel);
}
