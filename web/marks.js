/* What the marks on the map mean, and the road users of a scene of web/scene.h. */
/* exported MARKS, actorsOf, centreOf, assignColours, grantColour */
"use strict";

/*
 * In the order of the key, where `shape` is a class of map.css. The colours stay apart for the
 * colour-blind, and the shapes differ too.
 */
const MARKS = {
    granted: { label: "CoV, granted", fill: "#1565c0", line: "#0b3d78" },
    cov: { label: "CoV, not granted", fill: "#d6e6f7", line: "#1565c0" },
    user: { label: "The user", fill: "#1d2733", line: "#1d2733" },
    beaconing: { label: "Beacons only", fill: "#ffffff", line: "#5b6775" },
    seen: { label: "Object, seen", fill: "#00a073", line: "#00694b" },
    missed: { label: "Object, missed", fill: "#f0611a", line: "#a83800", shape: "ringed" },
    predicted: { label: "Object, predicted", fill: "#d2efe6", line: "#00a073" },
    stale: { label: "Object, stale", fill: "#e3d3b4", line: "#4a3b1c", shape: "dashed" },
    outside: { label: "Object outside the region", fill: "#c3c9d0", line: "#a5adb7" },
    bought: { label: "Found by uploads only", fill: "#ffffff00", line: "#7b1fa2", shape: "round" },
    small: { label: "Pedestrian or small object", fill: "#ffffff", line: "#1d2733", shape: "dot" },
    link: { label: "Upload, wider if dearer", fill: "#1565c0", line: "#1565c0", shape: "line" },
    lost: { label: "Upload, lost", fill: "#ffffff00", line: "#5b6775", shape: "line dashed" },
    tiles: { label: "Tiles asked for", fill: "#cfcdee", line: "#aaa7e0", shape: "square" },
    newcomers: { label: "Newcomers expected", fill: "#f2c200", line: "#b89300", shape: "diamond" },
    unasked: { label: "In sight, but not watched", fill: "#8a94a02e", line: "#8a94a000", shape: "square" },
    blind: { label: "Blind spot", fill: "#3d465273", line: "#3d465200", shape: "square" },
    neighbour: { label: "A neighbour's region", fill: "#00acc112", line: "#00838f", shape: "dashed round" },
    antenna: { label: "Roadside unit", fill: "#ffffff", line: "#1d2733", shape: "target" },
    region: { label: "Region", fill: "#ffffff59", line: "#5b6775", shape: "dashed round" },
    building: { label: "Building", fill: "#e2ddd3", line: "#b9b2a6", shape: "square" },
    chosen: { label: "Selected", fill: "#ffffff00", line: "#1d2733", shape: "round" },
};

/* By enum scene_state and enum cmass_kind. */
const STATES = ["cov", "user", "beaconing", "seen", "missed", "predicted", "outside", "stale"];
const STATION_STATES = 3;
const KINDS = ["object", "vehicle", "pedestrian", "cyclist"];

const byName = new Intl.Collator("en", { numeric: true }).compare;

/* In a steady order. A station and a track may have one id, but never one `key`. */
function actorsOf(scene, isOld) {
    const grants = new Map(scene.grants.map((grant) => [grant.id, grant]));
    return scene.actors.map(([id, number, kind, x, y, heading, length, width, name, why]) => {
        const isStation = number < STATION_STATES;
        const grant = isStation ? grants.get(id) : undefined;
        const state = isOld && !isStation ? "stale" : STATES[number];
        return { key: `${isStation ? "station" : "object"} ${id}`, id, name: name || id, isStation,
            state: grant ? "granted" : state, kind: KINDS[kind], x, y, heading, length, width,
            grant, why: why || "", isBought: state === "seen" && scene.uploads_only.includes(id) };
    }).sort((a, b) => byName(a.name, b.name) || byName(a.key, b.key));
}

/* Without a region, it is where a vehicle user was last. */
function centreOf({ region, antenna }, site) {
    return region ? region.disc || region.box : antenna || site.around;
}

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
