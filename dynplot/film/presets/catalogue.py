"""The scenes' names and what they show. Importing this loads none of them."""

SCENES = {
    "decomposition": "Strips with a sliding window, and each channel's Poincaré plot with SD, SD1 and SD2",
    "wave": "The ECG or pulse wave running by in real time, each beat landing on the strip and in the plot",
    "buildup": "The plot growing beat by beat, the newest points bright and the older ones fading",
    "filters": "Raw and filtered plots side by side, and what each rule does to SD1 and SD2",
    "phases": "Each phase's plot grows and is left standing, so that the film ends on the comparison",
    "asymmetry": "Decelerations and accelerations, the centroid's trail, C1d, C2d and Porta's index",
    "trends": "Descriptors over time for all channels, and which channel leads by how long",
    "lag": "The cloud through lags 1 to 20, with r, SD1, SD2 and partial autocorrelation",
    "ccm": "The three-point triangle and CCM over time, beside the same points in another order",
    "sppa": "The turned cloud on its 12 × 12 grid, with row and column shares",
    "sppa3": "Three channels in a turning 12 × 12 × 12 box, shaded by probability",
    "triangle": "The extended triangle mapping, with the points in, on and out of the triangle",
}
