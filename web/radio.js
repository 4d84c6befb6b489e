/* What a frame's grants take of the radio. */
/* global byId, element, setText, keepList, grantColour */
/* exported shareOf, grantText, showRadio */
"use strict";

function hertz(hz) {
    return hz >= 1e6 ? `${(hz / 1e6).toFixed(2)} MHz` : `${(hz / 1e3).toFixed(hz < 1e4 ? 1 : 0)} kHz`;
}

/* Of the budget. */
function shareOf(scene, grant) {
    return Math.min(grant.hz / Math.max(scene.budget_hz, 1), 1);
}

function grantText(scene, grant) {
    return hertz(grant.hz);
}

/* The grants are in the order of the list. */
function showRadio(scene, grants) {
    const granted = grants.reduce((sum, { hz }) => sum + hz, 0);
    setText(byId("spectrum"), `${hertz(granted)} of ${hertz(scene.budget_hz)}`);
    keepList(byId("band"), grants.map((grant) => ({ key: grant.id, grant })),
        () => element("span"), (span, { grant }) => Object.assign(span.style, {
            width: `${100 * shareOf(scene, grant)}%`, background: grantColour(grant.id),
        }));
}
