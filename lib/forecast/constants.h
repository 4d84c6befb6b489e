/*
 * The constants of the forecast's model, each with its unit and origin. docs/forecast-model.md has
 * the equations. Sizes of tables, and limits of work, stand beside what they bound.
 *
 * Units: "ln" is the natural logarithm of a number of LiDAR points, "objects" is weight of road
 * users, and "1" is a pure number. Origins: "paper" is C-MASS's, "lidar" was measured on Argoverse
 * 2, "fitted" was set on the simulator's first seeds, and "chosen" is a judgement.
 */
#ifndef LIB_FORECAST_CONSTANTS_H
#define LIB_FORECAST_CONSTANTS_H

/* clang-format off */

/* Sensors. Each one's gain over this nominal one is learned. */
#define COLUMNS_A_RADIAN        573.0F  /* 1/rad    paper: 0.1 degrees apart */
#define FAN_BEAMS               19.0F   /* beams    chosen: on either side of the level... */
#define FAN_SLOPE               0.11F   /* 1        chosen: ...and most within this slope */
#define MOUNT_M                 0.05F   /* m        chosen: over the roof */
#define PERSON_HEIGHT_M         1.7F    /* m        paper */
#define PERSON_WIDTH_M          0.6F    /* m        chosen */
#define VEHICLE_GAIN            1.6F    /* ln       chosen: a car has five times a person's points */
#define VEHICLE_REACH_M         2.3F    /* m        chosen: from a car's centre to its bumper */
#define PERSON_REACH_M          0.4F    /* m        chosen */

/* Occlusion */
#define FACE_DEPTH              0.25F   /* 1        chosen: of a box's depth, where its face is */
#define HIDDEN_SHARE            0.03F   /* 1        fitted: of all points, for one that is hidden */
#define MOSTLY_HIDDEN_SHARE     0.25F   /* 1        chosen: bounds of the classes of occlusion */
#define CLEAR_SHARE             0.75F   /* 1        chosen */
#define BLOCKING_M              2.0F    /* m        chosen: deviation of a track that hides nothing */
#define HIDDEN_CELL_VISIBLE     0.1F    /* 1        fitted: chance of seeing behind a vehicle */

/* Priors, which the reports soon outweigh */
#define PRIOR_DIFFICULTY        4.4F    /* ln       paper: V2V4Real's mean... */
#define PRIOR_DIFFICULTY_SD     0.6F    /* ln       paper: ...and about its deviation */
#define PRIOR_OTHER_DETECTOR    0.3F    /* 1        chosen: share that is spread over all levels */
#define PRIOR_DEVIATION         0.5F    /* ln       chosen: between no error and lidar's 1.1 */
#define OCCLUDED_SD             0.3F    /* ln       fitted: added to that for an occluded view */
#define PRIOR_GAIN_VARIANCE     0.3F    /* 1        fitted: of a new sensor, over the site's */
#define PRIOR_VISIBLE           {0.3F, 0.75F, 0.9F, 0.97F, 0.6F, 0.3F} /* 1  chosen: by enum occlusion */
#define PRIOR_VISITED_RATE      0.02F   /* objects  fitted: undetected in a cell, if nobody looks */
#define PRIOR_UNVISITED_RATE    0.01F   /* objects  fitted: the same where nobody has been seen */
#define PRIOR_BIRTHS            0.5F    /* births   fitted: what that prior counts for in a cell */

/* Prediction */
#define ERROR_FRAMES            35.0F   /* frames   lidar: a view's error lasts about 3 s */
#define VISIBLE_FRAMES          15.0F   /* frames   fitted: and its being blocked this long */
#define WHITE_SHARE             0.03F   /* 1        fitted: variance that is new in each frame */
#define VRU_SURVIVAL_S          20.0F   /* s        fitted: an undetected track keeps its line */
#define VEHICLE_SURVIVAL_S      10.0F   /* s        fitted */
#define VRU_REFILL_S            5.0F    /* s        fitted: the undetected return to a cell */
#define VEHICLE_REFILL_S        2.0F    /* s        fitted */
#define LIST_ARRIVAL            0.95F   /* 1        chosen: that a list comes, and is complete */
#define STRANGER_DROPS          0.2F    /* 1        chosen: that an unforeseen list loses a track */
#define LEAST_DELIVERY          0.3F    /* 1        chosen: so that a site finds that uploads work */

/* Update. A step of 1 is Bayes' rule; less allows for errors that last from frame to frame. */
#define DIFFICULTY_STEP         0.8F    /* 1        fitted */
#define FUSION_STEP             0.5F    /* 1        fitted: of a fused outcome, on the difficulty */
#define FUSION_SD               0.05F   /* 1        fitted: of the sum of evidence, at least... */
#define FUSION_SD_A_LN          0.4F    /* 1/ln     fitted: ...and for the site's deviation */
#define MISSED_SHARE            0.9F    /* 1        chosen: most of the difficulty that a miss has */
#define PAIR_SHARE              0.72F   /* 1        fitted: least of the difficulty that one of a pair has */
#define EXISTENCE_STEP          0.2F    /* 1        fitted */
#define MOST_EXISTENCE          0.99F   /* 1        chosen */
#define LEAST_EXISTENCE         0.02F   /* 1        chosen: below it, a track is given up */
#define LEAST_LIKELIHOOD        1e-3F   /* 1        chosen: so that a track's belief can recover */
#define MOST_EXPLAINED          0.8F    /* 1        chosen: of the variance, by one outcome */
#define MOST_ODDS               20.0F   /* 1        chosen: of one frame, for a level of difficulty */
#define STRAY_HIT               1e-4F   /* 1        chosen: chance of a hit against all geometry */
#define MOST_BIAS               8.0F    /* ln       chosen: the whole range of difficulty */
#define LEAST_VISIBLE           0.02F   /* 1        chosen */
#define MOST_VISIBLE            0.998F  /* 1        chosen */
#define GAIN_STEP               1.5F    /* 1        fitted */
#define LEAST_GAIN_VARIANCE     0.02F   /* 1        chosen: so that a sensor can change */
#define LIST_THINNING           0.1F    /* 1/frame  fitted: share of a list's look that is new... */
#define UPLOAD_THINNING         0.7F    /* 1/frame  fitted: ...and of an upload's */
#define SURE_SHARE              0.9F    /* 1        chosen: the most that an upload thins away */
#define GATE_M                  1.0F    /* m        fitted: within this, a new track is a lost one... */
#define GATE_DEVIATIONS         2.0F    /* sd       chosen: ...and within these more */
#define LOST_S                  0.5F    /* s        chosen: undetected for so long, it is lost */

/* Learning the site, by gradient steps that shrink to 1 / MEMORY */
#define CLASS_PRIOR_LOOKS       30.0F   /* looks    chosen */
#define CLASS_MEMORY            500.0F  /* looks    chosen */
#define SITE_PRIOR_LOOKS        100.0F  /* looks    chosen */
#define SITE_MEMORY             2000.0F /* looks    chosen */
#define DIFFICULTY_PRIOR        20.0F   /* reports  chosen */
#define DIFFICULTY_MEMORY       600.0F  /* reports  chosen */
#define FULL_REPORT             10.0F   /* tracks   chosen: a report with fewer counts for less */
#define DIFFICULTY_BLUR         0.05F   /* 1        chosen: to each neighbouring level... */
#define DIFFICULTY_FLOOR        0.005F  /* 1        chosen: ...and to all, so that none dies out */
#define VISIBLE_RATE            2.0F    /* 1        fitted */
#define DEVIATION_RATE          12.0F   /* 1        fitted */
#define MOST_STRETCH            6.0F    /* 1        chosen: of that gradient; half that downwards */
#define MOST_DEVIATION          2.5F    /* ln       lidar: that of ln(points) with no model at all */
#define LEAST_DEVIATION         0.15F   /* ln       fitted */
#define CELL_MEMORY             5000.0F /* looks    chosen: past it, a cell's counts are halved */
#define CELL_CLASS_MEMORY       1e5F    /* looks    chosen */
#define LEAST_BIRTHS            0.01F   /* births   chosen: that halving leaves */
#define REACH_GROWTH            0.5F    /* 1/frame  fitted: of a cell's reach, towards a box... */
#define REACH_DECAY             0.002F  /* 1/frame  fitted: ...and back */
#define HINT_ODDS               3.0F    /* 1        chosen: what a hint multiplies a cell's rate by */
#define HINT_FRAMES             3.0F    /* frames   chosen: how long it does */

/* The cost of tiles */
#define AIMED_USE               0.87F   /* 1        chosen: of the granted bytes */
#define COST_RATE               0.4F    /* 1/grant  chosen: stable with reports 3 frames late */
#define SITE_COST_RATE          0.02F   /* 1/grant  chosen */
#define LEAST_COST              0.004F  /* 1        chosen: of payload.bytes_per_m2 */

/* Objective */
#define MODEL_DOUBT             0.03F   /* 1        fitted: value kept for a model that is wrong... */
#define DOUBT_EARNED            0.5F    /* 1        fitted: ...and what a full view earns of it */
#define LEAST_STRENGTH          0.02F   /* 1        chosen: mean evidence of a view that counts */
#define LEAST_VALUE             5e-6F   /* objects  chosen: of a target */
#define LEAST_REGION_VALUE      2e-4F   /* objects  chosen: of a cell, with whole regions */
#define MOST_STRAY_M            3.0F    /* m        fitted: a vaguer track is left to the search */
#define STRAY_DEVIATIONS        1.8F    /* sd       fitted: of its place, that a track's tiles hold */
#define VRU_SIDESTEP            0.6F    /* 1        fitted: of its deviation, across its heading */
#define VEHICLE_SIDESTEP        0.3F    /* 1        fitted */
#define FIND_FRAMES             2.0F    /* frames   fitted: of detection, that a find is worth... */
#define TILE_AGING              0.2F    /* 1        fitted: ...and more for each frame unseen */
#define REGION_AGING            0.05F   /* 1        fitted */
#define AMPLE_EVIDENCE          1.5F    /* 1        chosen: of three views, for a cell's full score */
#define LUCKIEST_RANK           0.1F    /* 1        chosen: chance scales a crowd's distances by this to 1... */
#define ASKED_RANK              0.5F    /* 1        chosen: ...and having just been asked by this */
#define CELL_SD                 0.15F   /* ln       fitted: added, as the place in a cell is unknown */

/* Spending */
#define THRESHOLD_FALL          0.5F    /* 1/pass   chosen */
#define EARLY_RETRY             3.0F    /* 1        fitted: as neighbours make a target cheaper */
#define LEAST_PRICE             0.02F   /* tiles    chosen: so that free views of no worth are left */
#define LEAST_TILE_VALUE        1e-5F   /* objects  chosen: for 16 m^2, or the budget is left */
#define WATCH_TILE_VALUE        3e-3F   /* objects  fitted: what a tile of the watch is worth */
#define WATCH_FIRST_SHARE       0.33F   /* 1        chosen: of the budget and of each link, first */
#define WATCH_MERIT             0.7F    /* 1        chosen: of the best view, to count as the watch */
#define WATCH_PACE              1.5F    /* 1        chosen: over the mean, when many cells fall due */
#define WATCH_EARLY             0.9F    /* 1        chosen: of watch_ms, that is aimed at */
#define USUAL_MASK_SHARE        0.3F    /* 1        fitted: of the square, that a mask spans */
#define SYNERGY                 1.05F   /* 1        fitted: a set's gain over the sum of its parts... */
#define LISTED_SYNERGY          10.0F   /* 1        chosen: ...and the same among those who list */
#define BUNDLE                  4       /* views    fitted: the most that are weighed together */
#define CELL_TARGETS            192     /* targets  fitted: the best cells, that tiles are weighed for */

/* clang-format on */

#endif
