/* What a frame's grants take of the radio, in each profile's own terms. */
/* global byId, element, setText, keepList, grantColour */
/* exported percent, grantText, showRadio */
"use strict";

function hertz(hz) {
    return hz >= 1e6 ? `${(hz / 1e6).toFixed(2)} MHz` : `${(hz / 1e3).toFixed(hz < 1e4 ? 1 : 0)} kHz`;
}

function percent(share) {
    return `${(100 * share).toFixed(share > 0 && share < 0.01 ? 1 : 0)}%`;
}

function size(bytes) {
    return bytes < 1000 ? `${bytes} B` : `${(bytes / 1000).toFixed(bytes < 1e5 ? 1 : 0)} kB`;
}

/* By the `radio` of a scene. `whole` is what a grant's share is of; without one, it is in hertz. */
const RADIOS = {
    bands: { title: "Spectrum" },
    slots: { title: "Spectrum, in turns", whole: "time" },
    ip: { title: "IP link", whole: "link" },
    "its-g5": { title: "ITS-G5 channel", whole: "channel",
        detail: ({ packets }) => `${packets} packet${packets === 1 ? "" : "s"}` },
    sidelink: { title: "Sidelink", whole: "channel", detail: ({ mcs }) => `MCS ${mcs}` },
};

function grantText(scene, grant) {
    const { whole, detail } = RADIOS[scene.radio];
    const parts = whole ? [percent(grant.share), size(grant.bytes)] : [hertz(grant.hz)];
    return [...parts, detail && detail(grant), grant.lost && "lost"].filter(Boolean).join(", ");
}

/* The grants are in the order of the list. */
function showRadio(scene, grants) {
    const { title, whole } = RADIOS[scene.radio];
    const sum = (member) => scene.grants.reduce((total, grant) => total + grant[member], 0);
    setText(byId("radio"), title);
    setText(byId("spectrum"), whole ? `${size(sum("bytes"))}, ${percent(sum("share"))} of the ${whole}`
        : `${hertz(sum("hz"))} of ${hertz(scene.budget_hz)}`);
    setText(byId("uploads"), `Uploads so far: ${scene.delivered} delivered, ${scene.lost} lost`);
    keepList(byId("band"), grants.map((grant) => ({ key: grant.id, grant })),
        () => element("span"), (span, { grant }) => Object.assign(span.style, {
            width: `${100 * grant.share}%`, background: grantColour(grant.id),
            opacity: grant.lost ? 0.3 : 1,
        }));
}
